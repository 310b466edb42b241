package job

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"ldblocks/cmd/ldblocks/internal/console"
	"ldblocks/report"
)

// A trial is an Env whose log can be read.
type trial struct {
	*Env
	t   *testing.T
	log strings.Builder
}

// inEmptyFolder moves the test to a new folder, and returns a trial there.
func inEmptyFolder(t *testing.T) *trial {
	t.Chdir(t.TempDir())
	s := &trial{t: t}
	s.Env = &Env{Version: "1", Stdout: io.Discard, Log: console.New(&s.log)}
	t.Cleanup(s.Close)
	return s
}

func (s *trial) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *trial) write(name, text string) { s.must(os.WriteFile(name, []byte(text), 0o666)) }

func (s *trial) read(name string) string {
	text, err := os.ReadFile(name)
	s.must(err)
	return string(text)
}

// start begins a run, and writes its command's name to a table for each suffix.
func (s *trial) start(command, prefix string, suffixes ...string) (*Run, error) {
	r, err := s.Begin(command, Target{Prefix: prefix, NoReport: true, Resume: true}, suffixes...)
	if err != nil {
		return nil, err
	}
	for _, suffix := range suffixes {
		w, err := r.Create(suffix)
		if err != nil {
			return nil, err
		}
		io.WriteString(w, command)
	}
	return r, nil
}

// run makes a whole run.
func (s *trial) run(command, prefix string, suffixes ...string) error {
	r, err := s.start(command, prefix, suffixes...)
	if err != nil {
		return err
	}
	return r.Finish(context.Background())
}

func (s *trial) holds(want ...string) {
	s.t.Helper()
	entries, err := os.ReadDir(".")
	s.must(err)
	var got []string
	for _, e := range entries {
		got = append(got, e.Name())
	}
	if slices.Sort(want); !slices.Equal(got, want) {
		s.t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func (s *trial) refused(err error, want string) {
	s.t.Helper()
	if _, usage := errors.AsType[UsageError](err); !usage || !strings.Contains(err.Error(), want) {
		s.t.Errorf("error = %v, want one of usage with %q", err, want)
	}
}

func TestWhichRunMayReplaceWhich(t *testing.T) {
	for earlier, allowed := range map[string]string{
		"call": "call merge", "merge": "call merge", "fit": "fit",
		"cluster": "call merge cluster fit", "ld": "call merge cluster fit ld",
	} {
		for command := range strings.FieldsSeq("call merge cluster fit ld") {
			s := inEmptyFolder(t)
			s.must(s.run(earlier, "p", ".table"))
			if err := s.run(command, "p", ".table"); strings.Contains(allowed, command) {
				s.must(err)
			} else {
				s.refused(err, "holds a finished run of "+earlier)
				command = earlier
			}
			if got := s.read("p.table"); got != command {
				t.Errorf("after %s the table is that of %s, want %s", earlier, got, command)
			}
		}
	}
}

func TestUnreadableSummaryGuardsItsRun(t *testing.T) {
	s := inEmptyFolder(t)
	s.must(s.run("call", "p", report.PopulationsFile, ".EUR"+report.BlocksBED))
	whole := s.read("p.summary.json")
	under, err := s.start("call", "p", report.PopulationsFile)
	s.must(err)
	for text, want := range map[string]string{
		"":                   "is damaged",
		whole[:len(whole)/2]: "is damaged",
		strings.Replace(whole, `"format_version": 1`, `"format_version": 2`, 1): "format version 2",
	} {
		s.write("p.summary.json", text)
		s.refused(s.run("cluster", "p", report.PopulationsFile), want)
		s.refused(s.run("call", "p", report.PopulationsFile), want)
		s.refused(s.run("call", "p.EUR", report.BlocksBED), "may belong to the run p")
	}
	s.refused(under.Finish(t.Context()), "may hold a finished run") // it was spoilt while this one ran
	s.Close()
	s.holds("p.summary.json", "p.populations.tsv", "p.EUR.blocks.bed")
}

func TestEarlierFilesGoUnlessTheUserChangedThem(t *testing.T) {
	s := inEmptyFolder(t)
	s.must(s.run("call", "p", ".both", ".old", ".edited"))
	s.write("p.edited", "mine")
	s.must(s.run("merge", "p", ".both"))
	s.holds("p.summary.json", "p.both", "p.edited")
	if !strings.Contains(s.log.String(), "p.edited is left from an earlier run") {
		t.Errorf("no warning in:\n%s", &s.log)
	}
}

func TestInterruptedRunWritesNothing(t *testing.T) {
	s := inEmptyFolder(t)
	r, err := s.start("call", "p", ".table")
	s.must(err)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := r.Finish(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v", err)
	}
	s.Close()
	s.holds()
}

func TestResumeNeedsEverythingAsItWas(t *testing.T) {
	for why, change := range map[string]func(s *trial, r *Run){
		"skipped":              func(_ *trial, r *Run) { r.Summary.Options.Threads = 64 },
		"made by version 1":    func(_ *trial, r *Run) { r.Summary.Version = "2" },
		"options have changed": func(_ *trial, r *Run) { r.Summary.Options.MinDP = 5 },
		"inputs have changed":  func(s *trial, r *Run) { s.must(r.Reads("in")) },
		"in has changed":       func(_ *trial, r *Run) { r.Summary.Inputs[0].SHA256 = "other" },
		"missing or altered":   func(s *trial, _ *Run) { s.write("p.table", "edit") },
	} {
		s := inEmptyFolder(t)
		s.write("in", "genotypes")
		begin := func() *Run {
			r, err := s.start("call", "p", ".table")
			s.must(err)
			s.must(r.Reads("in"))
			return r
		}
		s.must(begin().Finish(t.Context()))
		again := begin()
		change(s, again)
		if resumed := again.Resumed(); resumed != (why == "skipped") || !strings.Contains(s.log.String(), why) {
			t.Errorf("resumed is %v, want %q in:\n%s", resumed, why, &s.log)
		}
	}
}
