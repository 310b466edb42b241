package limits

// A limit on address space (ulimit -v, Grid Engine's h_vmem) counts what is only
// reserved. Go's runtime reserves 0.7 to 1.3 GB before main starts, and dies if a
// later reservation fails. A program that is linked with the C library reserves
// more for each thread: a stack, and 64 MB for malloc, which we never call.

import (
	"math"
	"os"
	"runtime/debug"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"
)

// softLimit returns a resource's limit, or 0 if it has none.
func softLimit(resource int) int64 {
	var limit unix.Rlimit
	if unix.Getrlimit(resource, &limit) != nil || limit.Cur >= math.MaxInt64 {
		return 0
	}
	return int64(limit.Cur)
}

func linkedWithC() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "CGO_ENABLED", Value: "1"})
}

func currentAddressSpace() addressSpace {
	space := addressSpace{limit: softLimit(unix.RLIMIT_AS)}
	if space.limit > 0 && linkedWithC() {
		space.perThread = max(softLimit(unix.RLIMIT_STACK), 2<<20)
	}
	return space
}

// SpareAddressSpace starts the program again with one malloc arena for all
// threads, if its address space is limited and it is linked with the C library.
// It must be called before anything is read or written.
func SpareAddressSpace() {
	const arenas = "MALLOC_ARENA_MAX"
	if _, set := os.LookupEnv(arenas); set || currentAddressSpace().perThread == 0 {
		return
	}
	if self, err := os.Executable(); err == nil {
		syscall.Exec(self, os.Args, append(os.Environ(), arenas+"=1")) // on failure, carry on as we are
	}
}
