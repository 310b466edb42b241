package run

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A Run is a summary and the files that it lists.
type Run struct {
	Prefix  string
	Summary *Summary
	open    func(suffix string) (io.ReadCloser, error)
}

// New returns a run whose files come from open, such as one not yet committed.
func New(prefix string, summary *Summary, open func(suffix string) (io.ReadCloser, error)) *Run {
	return &Run{Prefix: prefix, Summary: summary, open: open}
}

// Open opens the finished run with the given prefix, or of which name is a
// file. It checks the format version, and every table against its checksum; the
// report page and its preview may have been moved or deleted.
func Open(name string) (*Run, error) {
	prefix := prefixOf(name)
	summary, err := ReadSummary(prefix)
	if err != nil {
		return nil, err
	}
	checked := map[string]fs.FileInfo{}
	for _, out := range summary.Outputs {
		if out.Suffix == PageFile || out.Suffix == PreviewFile {
			continue
		}
		if checked[out.Suffix], err = out.check(prefix); err != nil {
			return nil, fmt.Errorf("run %s: %w", prefix, err)
		}
	}
	return New(prefix, summary, func(suffix string) (io.ReadCloser, error) {
		f, err := os.Open(prefix + suffix)
		if err != nil {
			return nil, err
		}
		if now, err := f.Stat(); err != nil || !unchanged(checked[suffix], now) {
			f.Close()
			return nil, fmt.Errorf("%s changed while it was being read: wait until the run is finished", f.Name())
		}
		return f, nil
	}), nil
}

func unchanged(was, now fs.FileInfo) bool {
	return os.SameFile(was, now) && now.Size() == was.Size() && now.ModTime().Equal(was.ModTime())
}

func prefixOf(name string) string {
	if _, err := os.Stat(name + SummaryFile); err != nil {
		suffixes := []string{
			SummaryFile, BlocksBED, BlocksFile, VariantsFile, PopulationsFile, SamplesFile, PCsFile,
			PageFile, PreviewFile, ".",
		}
		for _, suffix := range suffixes {
			if prefix, ok := strings.CutSuffix(name, suffix); ok {
				return prefix
			}
		}
	}
	return name
}

type noSummaryError struct{ prefix string }

func (e *noSummaryError) Unwrap() error { return fs.ErrNotExist }

func (e *noSummaryError) Error() string {
	return fmt.Sprintf("run %s: %[1]s%s is missing, so the run is unfinished or the prefix is wrong: "+
		"give the --out of a finished run", e.prefix, SummaryFile)
}

const largestSummary = 1 << 28

// ReadSummary reads a run's summary and checks its format version. If there is
// none, the error is fs.ErrNotExist.
func ReadSummary(prefix string) (*Summary, error) {
	path := prefix + SummaryFile
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, &noSummaryError{prefix}
	} else if err != nil {
		return nil, fmt.Errorf("run %s: %w", prefix, err)
	}
	defer f.Close()
	// An editor may have added a byte-order mark, or saved it as UTF-16.
	text, err := io.ReadAll(transform.NewReader(io.LimitReader(f, largestSummary), unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return nil, fmt.Errorf("run %s: %w", prefix, err)
	}
	var head struct {
		FormatVersion *int `json:"format_version"`
	}
	s := new(Summary)
	if err = json.Unmarshal(text, &head); err == nil {
		if head.FormatVersion != nil && *head.FormatVersion != FormatVersion {
			return nil, fmt.Errorf("run %s: its files have format version %d, and this ldblocks reads "+
				"format version %d: use the ldblocks that wrote it, or delete its files and run it again",
				prefix, *head.FormatVersion, FormatVersion)
		}
		if err = json.Unmarshal(text, s); err == nil {
			err = s.check()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("run %s: %s is damaged, or is not a summary of ldblocks (%w): "+
			"restore it, or delete the run's files and run it again", prefix, path, err)
	}
	return s, nil
}

func (s *Summary) check() error {
	if s.FormatVersion == 0 || s.Command == "" || len(s.Outputs) == 0 {
		return errors.New("it lacks format_version, command or outputs")
	}
	for _, out := range s.Outputs {
		if !strings.HasPrefix(out.Suffix, ".") || strings.ContainsAny(out.Suffix, `/\`) {
			return fmt.Errorf("%q is not the suffix of an output", out.Suffix)
		}
	}
	return nil
}

// Verify reports whether the file is, under the given prefix, as it was written.
func (o Output) Verify(prefix string) error {
	_, err := o.check(prefix)
	return err
}

func (o Output) check(prefix string) (fs.FileInfo, error) {
	path := prefix + o.Suffix
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s is missing: restore it, or run it again", path)
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	sum := sha256.New()
	if info.Size() == o.Size {
		if _, err := io.Copy(sum, f); err != nil {
			return nil, err
		}
	}
	if info.Size() != o.Size || hex.EncodeToString(sum.Sum(nil)) != o.SHA256 {
		return nil, fmt.Errorf("%s was altered after the run (its checksum is not the summary's; "+
			"saving it from an editor or a spreadsheet does that): restore it, or run it again", path)
	}
	return info, nil
}

// Has reports whether the run wrote a file with the given suffix.
func (r *Run) Has(suffix string) bool {
	_, ok := r.Summary.Output(suffix)
	return ok
}

// Paths returns the names of the run's files, the summary first.
func (r *Run) Paths() []string {
	paths := []string{r.Prefix + SummaryFile}
	for _, out := range r.Summary.Outputs {
		paths = append(paths, r.Prefix+out.Suffix)
	}
	return paths
}

// File opens one of the run's tables.
func (r *Run) File(suffix string) (io.ReadCloser, error) {
	if !r.Has(suffix) {
		return nil, fmt.Errorf("run %s: it was made by ldblocks %s and has no %s",
			r.Prefix, r.Summary.Command, r.Prefix+suffix)
	}
	return r.open(suffix)
}

// ReadOptional returns the contents of one of the files that Open does not
// require, if the run wrote it, it is unaltered, and it has at most limit bytes.
func ReadOptional(r *Run, suffix string, limit int64) ([]byte, bool) {
	written, ok := r.Summary.Output(suffix)
	if !ok || written.Size > limit {
		return nil, false
	}
	f, err := os.Open(r.Prefix + suffix)
	if err != nil {
		return nil, false
	}
	defer f.Close()
	content, err := io.ReadAll(io.LimitReader(f, limit))
	sum := sha256.Sum256(content)
	return content, err == nil && hex.EncodeToString(sum[:]) == written.SHA256
}
