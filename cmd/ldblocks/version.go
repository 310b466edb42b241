package main

import (
	"crypto/rand"
	"crypto/sha256"
	"debug/elf"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
)

// version is set by a release build: -ldflags "-X main.version=1.2.3".
var version string

// buildVersion returns a version that no other code has, since --resume and
// merge trust equal versions to give equal results. A build that is not of one
// release or commit gets a fingerprint of the program.
func buildVersion() string {
	name := version
	if info, ok := debug.ReadBuildInfo(); ok && name == "" {
		name = info.Main.Version
	}
	switch {
	case name == "" || name == "(devel)":
		return "devel+" + fingerprint()
	case strings.HasSuffix(name, "dirty"): // as Go and git mark uncommitted changes
		return name + "." + fingerprint()
	}
	return name
}

// fingerprint hashes the program's build ID, which Go derives from its contents,
// or failing that the whole program. If it cannot be read, no two starts agree.
func fingerprint() string {
	sum := sha256.New()
	if err := hashProgram(sum); err != nil {
		return "unknown." + strings.ToLower(rand.Text()[:8])
	}
	return fmt.Sprintf("%.6x", sum.Sum(nil))
}

func hashProgram(sum io.Writer) error {
	f, err := os.Open("/proc/self/exe") // which is this program even if its file has been replaced
	if err != nil {
		path, _ := os.Executable()
		if f, err = os.Open(path); err != nil {
			return err
		}
	}
	defer f.Close()
	var content io.Reader = f
	if program, err := elf.NewFile(f); err == nil {
		const shortestID = 64 // a packager may have replaced it by a constant
		if id := program.Section(".note.go.buildid"); id != nil && id.Size >= shortestID {
			content = id.Open()
		}
	}
	_, err = io.Copy(sum, content)
	return err
}
