// Package limits finds the CPUs and memory granted to this process, and keeps
// the Go runtime within a budget.
package limits

import (
	"cmp"
	"io/fs"
	"math"
	"os"
	"path"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
)

// A Grant is what the process may use.
type Grant struct {
	CPUs   int
	Memory int64 // bytes; math.MaxInt64 if no limit is known
	// AddressSpace is the limit on address space in bytes, if that is what sets Memory.
	AddressSpace int64
}

// Granted returns the least that CPU affinity, control groups (v1 and v2), a
// scheduler's variables, the limit on address space and the machine's memory allow.
func Granted() Grant {
	root := os.DirFS("/")
	g := granted(root, os.Getenv, runtime.NumCPU())
	g.limitToAddressSpace(currentAddressSpace(), kilobytes(root, "proc/self/status", "VmSize:")<<10)
	return g
}

func granted(root fs.FS, getenv func(string) string, cpus int) Grant {
	g := Grant{CPUs: cpus, Memory: math.MaxInt64}
	g.limitMemory(kilobytes(root, "proc/meminfo", "MemTotal:"), 1<<10)
	for _, dir := range controlGroups(root) {
		read := func(name string) string {
			text, _ := fs.ReadFile(root, path.Join(dir, name)) // most do not exist
			return string(text)
		}
		for _, name := range []string{"memory.max", "memory.high", "memory.limit_in_bytes"} {
			g.limitMemory(number(read(name)), 1)
		}
		quota, period, _ := strings.Cut(read("cpu.max"), " ")
		g.limitCPUs(number(quota), number(period))
		g.limitCPUs(number(read("cpu.cfs_quota_us")), number(read("cpu.cfs_period_us")))
	}
	g.limitToScheduler(getenv)
	return g
}

func (g *Grant) limitToScheduler(getenv func(string) string) {
	// Slurm, Grid Engine, LSF, PBS Pro and Torque. The first that is set decides, since a job inherits
	// its submitter's variables, and NCPUS is also a name that people give to their own.
	var cpus int64
	for _, name := range []string{
		"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE", "NSLOTS", "LSB_DJOB_NUMPROC", "NCPUS", "PBS_NUM_PPN",
	} {
		cpus = cmp.Or(cpus, number(getenv(name)))
	}
	g.limitCPUs(cpus, 1)

	// Slurm sets one of these for a job. If both are here, the other is from the job that submitted it:
	// as a rule a small one with the site's default memory a CPU.
	if perNode := getenv("SLURM_MEM_PER_NODE"); perNode != "" {
		g.limitMemory(number(perNode), 1<<20)
	} else {
		g.limitMemory(number(getenv("SLURM_MEM_PER_CPU"))*max(cpus, 1), 1<<20)
	}
}

// An addressSpace is a limit on the bytes that a process may reserve.
type addressSpace struct {
	limit     int64 // 0 for none
	perThread int64 // what each new thread takes of it
}

// limitToAddressSpace fits the threads and the heap into what is not yet reserved.
func (g *Grant) limitToAddressSpace(space addressSpace, reserved int64) {
	if space.limit == 0 {
		return
	}
	const (
		spareThreads = 4        // for the collector and for blocking calls
		arena        = 64 << 20 // the heap grows by this much at a time, and has its first already
		program      = 24 << 20 // the program's own pages, which are memory too and have their addresses
	)
	free := max(space.limit-reserved, 0)
	if space.perThread > 0 {
		g.limitCPUs(max(free/4/space.perThread, 1), 1)
		free = max(free-int64(g.CPUs+spareThreads)*space.perThread, 0)
	}
	// Freed memory keeps its addresses, and a larger array cannot use them, so a quarter is held back.
	if heap := program + arena + free/arena*arena/4*3; heap < g.Memory {
		g.Memory, g.AddressSpace = heap, space.limit
	}
}

func (g *Grant) limitCPUs(quota, period int64) {
	if quota > 0 && period > 0 {
		g.CPUs = int(min(int64(g.CPUs), (quota-1)/period+1))
	}
}

func (g *Grant) limitMemory(n, unit int64) {
	if n > 0 && n <= g.Memory/unit {
		g.Memory = n * unit
	}
}

// number returns a positive integer, or 0 for anything else, such as "max" or -1.
func number(text string) int64 {
	n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return 0
	}
	return max(n, 0)
}

// kilobytes returns the value of a line such as "MemTotal: 1024 kB", or 0.
func kilobytes(root fs.FS, file, key string) int64 {
	text, _ := fs.ReadFile(root, file)
	for line := range strings.Lines(string(text)) {
		if f := strings.Fields(line); len(f) == 3 && f[0] == key {
			return number(f[1])
		}
	}
	return 0
}

// controlGroups returns the folders of the process's CPU and memory groups and
// of their ancestors, any of which may set the limit. In a container only the
// topmost may exist.
func controlGroups(root fs.FS) []string {
	text, _ := fs.ReadFile(root, "proc/self/cgroup")
	var dirs []string
	for line := range strings.Lines(string(text)) {
		f := strings.SplitN(strings.TrimSpace(line), ":", 3) // id:controllers:group
		if len(f) < 3 {
			continue
		}
		controllers := strings.Split(f[1], ",")
		if f[1] != "" && !slices.Contains(controllers, "cpu") && !slices.Contains(controllers, "memory") {
			continue
		}
		for group := path.Clean("/" + f[2]); ; group = path.Dir(group) {
			dirs = append(dirs, path.Join("sys/fs/cgroup", f[1], group))
			if group == "/" {
				break
			}
		}
	}
	return dirs
}

// The ballast is never touched, and so never resident. The collector counts it as
// live, and does not then run every few megabytes while the heap is small.
//
//lint:ignore U1000 only the collector reads it
var ballast []byte

const ballastBytes = 24 << 20

// Apply holds the runtime to the given threads, and has it collect garbage
// before resident memory reaches the given bytes. The margin is for the
// program's own pages and for the collector's lag.
func Apply(threads int, memory int64) {
	runtime.GOMAXPROCS(threads)
	if ballast = nil; memory >= 16*ballastBytes {
		ballast = make([]byte, ballastBytes)
	}
	debug.SetGCPercent(50) // the heap is mostly large arrays without pointers, cheap to collect
	debug.SetMemoryLimit(max(memory/10*9-24<<20, memory/2))
}

// PeakMemory returns the most bytes that have been resident. Where the system
// does not tell, it returns the bytes that the runtime has obtained from it.
func PeakMemory() int64 {
	if kb := kilobytes(os.DirFS("/"), "proc/self/status", "VmHWM:"); kb > 0 {
		return kb << 10
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.Sys)
}
