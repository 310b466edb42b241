package job

import (
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"ldblocks/report"
)

// mayReplace reports whether a run of one command may take the prefix of a run
// of another without orphaning its tables. A run of cluster is part of any of the
// rest but ld, and the pair table of ld needs no summary.
func mayReplace(command, earlier string) bool {
	blocks := []string{"call", "merge"}
	return command == earlier || earlier == "ld" || earlier == "cluster" && command != "ld" ||
		slices.Contains(blocks, command) && slices.Contains(blocks, earlier)
}

// earlier returns the summary of the run that this one would replace, or nil if
// there is none. It refuses a summary that it cannot read, since there is then no
// telling which files that run has.
func (r *Run) earlier() (*report.Summary, error) {
	old, err := report.ReadSummary(r.target.Prefix)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, nil
	case err != nil:
		return nil, Usagef("--out %s may hold a finished run, which this one would spoil: choose another prefix\n%w",
			r.target.Prefix, err)
	case !mayReplace(r.Summary.Command, old.Command):
		return nil, Usagef("%s holds a finished run of %s, whose tables would be left without their summary: "+
			"choose another prefix, such as --out %[1]s.%[3]s, or delete that run's files",
			r.target.Prefix, old.Command, r.Summary.Command)
	}
	return old, nil
}

// checkOwner refuses to replace a file of a run with another prefix: P.EUR.blocks.bed
// may be the blocks of the run P.EUR, or those of one population in the run P.
func (r *Run) checkOwner(suffix string) error {
	path := r.files.Path(suffix)
	if !exists(path) {
		return nil
	}
	dir, _ := filepath.Split(path)
	for dot := len(dir) + 1; dot < len(path); dot++ {
		if path[dot] != '.' || path[:dot] == r.target.Prefix {
			continue
		}
		other, err := report.ReadSummary(path[:dot])
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			if r.owns(suffix) {
				continue
			}
			return Usagef("this run would replace %s, which may belong to the run %s: choose another --out\n%w",
				path, path[:dot], err)
		}
		if _, owns := other.Output(path[dot:]); owns {
			return Usagef("this run would replace %s, which belongs to the run %s: choose another --out",
				path, path[:dot])
		}
	}
	return nil
}

// owns reports whether the earlier run of this prefix lists a file.
func (r *Run) owns(suffix string) bool {
	old, err := report.ReadSummary(r.target.Prefix)
	if err != nil {
		return false
	}
	_, listed := old.Output(suffix)
	return listed
}

// spares reports whether a file of the earlier run is LD that this run does not
// supersede: pairs, or matrices unless this run has its own.
func (r *Run) spares(suffix string) bool {
	matrix := suffix == report.MatrixFile || strings.HasSuffix(suffix, ".r.gz")
	return suffix == report.PairsFile || suffix == besidePairsFile || matrix && !r.Summary.Options.Matrix
}

// retireEarlier has the commit remove the earlier run's files that this run does
// not replace, and warns of those that stay and could pass for this run's.
func (r *Run) retireEarlier() error {
	old, err := r.earlier()
	if err != nil {
		return err
	}
	now := report.Summary{Outputs: r.outputs()}
	strays := []string{report.PCsFile, report.SamplesFile, report.PageFile, report.PreviewFile}
	if old != nil {
		for _, out := range old.Outputs {
			// What the user has changed is not ours to delete.
			_, replaced := now.Output(out.Suffix)
			disposable := !replaced && !r.spares(out.Suffix) && out.Verify(r.target.Prefix) == nil
			if disposable && r.files.Retire(out.Suffix) == nil {
				strays = slices.DeleteFunc(strays, func(suffix string) bool { return suffix == out.Suffix })
			} else {
				strays = append(strays, out.Suffix)
			}
		}
	}
	// Files made from a table outlive it, and are stale if it changes.
	for _, derived := range [][2]string{
		{report.VariantsFile, report.RegionsBED}, {report.VariantsFile, report.LociFile},
		{report.VariantsFile, report.HaplotypesFile}, {report.VariantsFile, report.TagsFile},
		{report.PairsFile, report.PairsFile + ".tbi"}, {report.PairsFile, report.PairsFile + ".csi"},
		{besidePairsFile, besidePairsFile + ".tbi"}, {besidePairsFile, besidePairsFile + ".csi"},
	} {
		if table, ok := now.Output(derived[0]); ok && (old == nil || !slices.Contains(old.Outputs, table)) {
			strays = append(strays, derived[1])
		}
	}
	for _, suffix := range slices.Compact(slices.Sorted(slices.Values(strays))) {
		if _, replaced := now.Output(suffix); !replaced && exists(r.files.Path(suffix)) {
			r.env.Log.Warn(r.files.Path(suffix) + " is left from an earlier run, and does not belong to this one")
		}
	}
	return nil
}
