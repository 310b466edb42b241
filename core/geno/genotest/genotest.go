// Package genotest helps to test code that reads or analyses genotypes.
//
// Deprecated: it serves this module's own tests, whose needs may change. To test
// other code, implement geno.Source.
package genotest

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"ldblocks/core/geno"
)

// Data returns the path of a file of real data under $LDBLOCKS_TEST_DATA, and
// skips the test if that is not set.
func Data(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("LDBLOCKS_TEST_DATA")
	if dir == "" {
		t.Skip("set LDBLOCKS_TEST_DATA to the absolute path of the real data to run this test")
	}
	return filepath.Join(dir, name)
}

// Lacks skips a test that needs something not installed, or fails it if
// LDBLOCKS_TEST_TOOLS is "required".
func Lacks(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("LDBLOCKS_TEST_TOOLS") == "required" {
		t.Fatalf("%s is not installed", what)
	}
	t.Skipf("install %s to run this test", what)
}

// Run runs an outside program and returns its standard output. It calls Lacks
// if there is no such program, and fails the test if the program fails.
func Run(t testing.TB, program string, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		Lacks(t, program)
	}
	var stderr strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s%s", program, args, err, out, &stderr)
	}
	return string(out)
}

// ReadAll returns the remaining variants of src.
func ReadAll(t testing.TB, src geno.Source) []geno.Variant {
	t.Helper()
	var all []geno.Variant
	for {
		var v geno.Variant
		if err := src.Read(&v); errors.Is(err, io.EOF) {
			return all
		} else if err != nil {
			t.Fatal(err)
		}
		all = append(all, v)
	}
}

// Source returns a source that yields the given variants.
func Source(samples []geno.Sample, variants []geno.Variant) geno.Source {
	return &source{samples: samples, variants: variants}
}

type source struct {
	samples  []geno.Sample
	variants []geno.Variant
	read     int
}

func (s *source) Samples() []geno.Sample { return s.samples }

func (s *source) Where() string { return fmt.Sprintf("variant %d", s.read) }

func (s *source) Read(v *geno.Variant) error {
	if s.read == len(s.variants) {
		return io.EOF
	}
	v.CopyFrom(&s.variants[s.read])
	s.read++
	return nil
}
