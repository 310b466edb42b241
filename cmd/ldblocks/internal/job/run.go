package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"ldblocks/cmd/ldblocks/internal/limits"
	"ldblocks/cmd/ldblocks/internal/stage"
	"ldblocks/cmd/ldblocks/internal/units"
	"ldblocks/report"
)

// A Target says where a run goes, and what is wanted of it.
type Target struct {
	Prefix                   string
	NoReport, Resume, DryRun bool
}

// A Run is a set of tables and their summary, in the making. A command calls
// Env.Begin, Reads, Create for each table, and Finish, and fills in Summary on
// the way.
type Run struct {
	Summary report.Summary
	// Page is the run's report, if its command has one.
	Page *report.Page

	env      *Env
	target   Target
	suffixes []string
	files    *stage.Set
	start    time.Time
}

// Begin starts a run of the named command. It checks that the summary and files
// with the given suffixes can be written, and would spoil no other kind of run.
func (e *Env) Begin(command string, target Target, suffixes ...string) (*Run, error) {
	r := &Run{env: e, target: target, suffixes: append([]string{report.SummaryFile}, suffixes...), start: time.Now()}
	r.Summary = report.Summary{
		Version: e.Version, Command: command, CommandLine: e.Args, Started: r.start.UTC().Truncate(time.Second),
	}
	if command != "ld" && !target.NoReport {
		r.suffixes = append(r.suffixes, report.PageFile)
	}
	open := stage.New
	if target.DryRun {
		open = stage.DryRun
	}
	var err error
	if r.files, err = e.stage(open, target.Prefix, r.suffixes); err != nil {
		return nil, err
	}
	if slices.Contains(suffixes, report.BlocksBED) {
		if err := r.checkOwner(report.BlocksBED); err != nil {
			return nil, err
		}
	}
	_, err = r.earlier()
	return r, err
}

// Reads records the run's inputs, and refuses if an output would replace one.
func (r *Run) Reads(paths ...string) error {
	for _, path := range paths {
		r.Summary.Inputs = append(r.Summary.Inputs, describeInput(path))
	}
	r.files.Protect(paths...)
	err := r.files.Check(r.suffixes...)
	clash, ok := errors.AsType[*stage.InputError](err)
	if ok && clash.Output == r.files.Path(report.PopulationsFile) {
		return Usagef("%s is an input, and --out %s would replace it: "+
			"keep it, and give this run its own prefix, such as --out %[2]s.%s",
			clash.Input, r.target.Prefix, r.Summary.Command)
	}
	return err
}

// Create adds a table to the run. It is a report.Create.
func (r *Run) Create(suffix string) (io.Writer, error) {
	if strings.HasSuffix(suffix, report.BlocksBED) {
		if err := r.checkOwner(suffix); err != nil {
			return nil, err
		}
	}
	return r.files.Create(suffix)
}

// Finish writes the summary, puts every file in place of the prefix's earlier
// run, and tells the user the outcome.
func (r *Run) Finish(ctx context.Context, outcome ...Fact) error {
	if err := r.writePage(); err != nil {
		return err
	}
	if err := r.retireEarlier(); err != nil {
		return err
	}
	s, taken := &r.Summary, time.Since(r.start)
	if s.Seconds == nil {
		s.Seconds = map[string]float64{}
	}
	s.Seconds["total"], s.PeakMemory = float64(taken.Milliseconds())/1000, limits.PeakMemory()
	s.Warnings, s.Outputs = r.env.Log.Warnings(), r.outputs()
	w, err := r.files.Create(report.SummaryFile)
	if err != nil {
		return err
	}
	if err := s.Write(w); err != nil {
		return err
	}
	if err := r.env.Commit(ctx, r.files, outcome...); err != nil {
		return err
	}
	cost := fmt.Sprintf("%s, and %s of memory", units.Duration(taken), units.Bytes(s.PeakMemory))
	r.env.Log.Printf("%s", Fact{"took", cost})
	return nil
}

func (r *Run) writePage() error {
	if r.Page == nil {
		return nil
	}
	if err := r.Page.WritePreview(r.Create); err != nil || r.target.NoReport {
		return err
	}
	r.Summary.Warnings, r.Summary.Outputs = r.env.Log.Warnings(), r.outputs()
	return r.Page.Write(r.Create, report.NewRun(r.target.Prefix, &r.Summary, r.files.Open))
}

func (r *Run) outputs() []report.Output {
	var outputs []report.Output
	for _, f := range r.files.Written() {
		outputs = append(outputs, report.Output(f))
	}
	return outputs
}

// Commit puts files in place unless the command was interrupted, and tells the
// user the outcome and the files' names.
func (e *Env) Commit(ctx context.Context, files *stage.Set, outcome ...Fact) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := files.Commit(); err != nil {
		return err
	}
	for _, fact := range outcome {
		e.Log.Printf("%s", fact)
	}
	for _, f := range files.Written() {
		e.Log.Printf("%s", Fact{"wrote", files.Path(f.Suffix)})
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
