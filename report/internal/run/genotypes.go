package run

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"ldblocks/report/internal/words"
)

// Genotypes is one input flag, such as "--vcf", with its value.
type Genotypes struct {
	Flag string `json:"flag"`
	Path string `json:"path"`
	// Sample is the --sample file of a BGEN file, if it has one.
	Sample string `json:"sample,omitempty"`
}

// Piped reports whether the genotypes came through a pipe, so that Path cannot
// be read again.
func (g Genotypes) Piped() bool {
	return g.Path == "-" || g.Path == "/dev/stdin" ||
		strings.HasPrefix(g.Path, "/dev/fd/") || strings.HasPrefix(g.Path, "/proc/")
}

// String returns the flags as they are typed in a POSIX shell.
func (g Genotypes) String() string {
	if g.Sample == "" {
		return words.Shell(g.Flag, g.Path)
	}
	return words.Shell(g.Flag, g.Path, "--sample", g.Sample)
}

// GenotypeFlags returns the flags that named the run's genotypes, each once.
func (s *Summary) GenotypeFlags() []Genotypes {
	if s.Genotypes != nil {
		return s.Genotypes
	}
	var flags []Genotypes
	for _, g := range s.typedGenotypes() {
		g.Path = s.locate(g.Path)
		if !slices.Contains(flags, g) {
			flags = append(flags, g)
		}
	}
	return flags
}

// typedGenotypes is the migration for summaries that lack the genotypes key. The
// program that wrote those knew only --vcf and --bfile, and read the VCFs first.
func (s *Summary) typedGenotypes() []Genotypes {
	lines := [][]string{s.CommandLine}
	for _, part := range s.Merged {
		lines = append(lines, part.CommandLine)
	}
	var flags []Genotypes
	for _, args := range lines {
		for _, flag := range []string{"--vcf", "--bfile"} {
			for i, arg := range args {
				if path, joined := strings.CutPrefix(arg, flag+"="); joined {
					flags = append(flags, Genotypes{Flag: flag, Path: path})
				} else if arg == flag && i+1 < len(args) {
					flags = append(flags, Genotypes{Flag: flag, Path: args[i+1]})
				}
			}
		}
	}
	return flags
}

// locate returns a name that leads from the working folder to a file or fileset
// that the run was given as typed. Inputs holds the files' absolute paths.
func (s *Summary) locate(typed string) string {
	here, err := filepath.Abs(typed)
	if typed == "" || typed == "-" || filepath.IsAbs(typed) || err != nil {
		return typed
	}
	tail := filepath.Clean(string(filepath.Separator) + typed) // which drops any leading ".."
	var found []string
	for _, in := range s.Inputs {
		for _, there := range []string{in.Path, strings.TrimSuffix(in.Path, filepath.Ext(in.Path))} {
			if _, err := os.Stat(in.Path); err == nil && strings.HasSuffix(there, tail) {
				found = append(found, there)
			}
		}
	}
	if found = slices.Compact(found); len(found) != 1 || found[0] == here {
		return typed
	}
	return found[0]
}
