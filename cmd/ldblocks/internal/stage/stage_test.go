package stage

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

func noUnnamed(string) (*os.File, error) { return nil, errors.ErrUnsupported }

// bothWays runs a test with unnamed files, where the system has them, and with
// hidden names. Its open starts a set of the prefix "run" in dir.
func bothWays(t *testing.T, test func(t *testing.T, dir string, open func() *Set)) {
	ways := map[string]func(string) (*os.File, error){"unnamed": createUnnamed, "hidden": noUnnamed}
	for name, unnamed := range ways {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			test(t, dir, func() *Set {
				s, err := newSet(filepath.Join(dir, "run"), unnamed)
				must(t, err)
				t.Cleanup(s.Discard)
				return s
			})
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fill writes text to a file for each suffix.
func fill(t *testing.T, s *Set, text string, suffixes ...string) *Set {
	t.Helper()
	for _, suffix := range suffixes {
		w, err := s.Create(suffix)
		must(t, err)
		_, err = io.WriteString(w, text)
		must(t, err)
	}
	return s
}

func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	files := map[string]string{}
	for _, e := range entries {
		text, err := os.ReadFile(filepath.Join(dir, e.Name()))
		must(t, err)
		files[e.Name()] = string(text)
	}
	return files
}

// holds checks that dir has the run's files with these suffixes and text, and nothing else.
func holds(t *testing.T, dir, text string, suffixes ...string) {
	t.Helper()
	want := map[string]string{}
	for _, suffix := range suffixes {
		want["run"+suffix] = text
	}
	if got := contents(t, dir); !maps.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}

func TestCommitReplacesAndRetires(t *testing.T) {
	bothWays(t, func(t *testing.T, dir string, open func() *Set) {
		must(t, fill(t, open(), "old", ".a", ".b", ".z").Commit())
		s := fill(t, open(), "abc", ".a", ".c", ".z")
		must(t, s.Retire(".b"))
		if got := contents(t, dir); got["run.a"] != "old" || got["run.b"] != "old" || got["run.c"] != "" {
			t.Errorf("before the commit the folder holds %v", got)
		}
		staged, err := s.Open(".c")
		must(t, err)
		if text, _ := io.ReadAll(staged); string(text) != "abc" {
			t.Errorf("read back %q", text)
		}
		must(t, s.Commit())
		holds(t, dir, "abc", ".a", ".c", ".z")
		const abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" // FIPS 180's example
		if got := s.Written()[1]; got != (Written{".c", 3, abc}) {
			t.Errorf("written = %v", got)
		}
	})
}

func TestDiscardLeavesTheEarlierFiles(t *testing.T) {
	bothWays(t, func(t *testing.T, dir string, open func() *Set) {
		must(t, fill(t, open(), "old", ".a").Commit())
		s := fill(t, open(), "new", ".a", ".b")
		s.Discard()
		if _, err := s.Create(".c"); err == nil || s.Commit() == nil {
			t.Error("a discarded set can still be used")
		}
		holds(t, dir, "old", ".a")
	})
}

func TestFailedWriteFailsTheCommit(t *testing.T) {
	bothWays(t, func(t *testing.T, dir string, open func() *Set) {
		s := fill(t, open(), "new", ".a", ".b")
		s.files[1].f.Close()
		s.files[1].Write([]byte("lost"))
		if err := s.Commit(); err == nil || !strings.Contains(err.Error(), "run.b") {
			t.Errorf("error = %v, want one that names run.b", err)
		}
		holds(t, dir, "")
	})
}

// replacing returns a set that replaces an earlier one in commitMoves renames,
// and calls before ahead of each.
func replacing(t *testing.T, open func() *Set, before func(move int) error) *Set {
	must(t, fill(t, open(), "old", ".a", ".b", ".z").Commit())
	s := fill(t, open(), "new", ".a", ".z")
	must(t, s.Retire(".b"))
	move := 0
	s.rename = func(from, to string) error {
		move++
		if err := before(move); err != nil {
			return err
		}
		return os.Rename(from, to)
	}
	return s
}

const commitMoves = 5

func TestFailedCommitRollsBack(t *testing.T) {
	bothWays(t, func(t *testing.T, dir string, open func() *Set) {
		for failing := 1; failing <= commitMoves; failing++ {
			s := replacing(t, open, func(move int) error {
				if move == failing {
					return errors.New("quota exceeded")
				}
				return nil
			})
			if err := s.Commit(); err == nil || !strings.Contains(err.Error(), "quota exceeded") {
				t.Errorf("move %d: error = %v", failing, err)
			}
			holds(t, dir, "old", ".a", ".b", ".z")
		}
	})
}

// The folder as it stands before each move is what SIGKILL would leave.
func TestKilledCommitIsUndoneByTheNextSet(t *testing.T) {
	bothWays(t, func(t *testing.T, dir string, open func() *Set) {
		var states []map[string]string
		must(t, replacing(t, open, func(int) error {
			states = append(states, contents(t, dir))
			return nil
		}).Commit())
		if len(states) != commitMoves {
			t.Fatalf("%d moves, want %d", len(states), commitMoves)
		}
		for _, state := range states {
			if last, there := state["run.z"]; there && last != state["run.a"] {
				t.Errorf("the last file stands beside another set's: %v", state)
			}
			crashed := t.TempDir()
			for name, text := range state {
				must(t, os.WriteFile(filepath.Join(crashed, name), []byte(text), 0o666))
			}
			_, err := New(filepath.Join(crashed, "run"))
			must(t, err)
			holds(t, crashed, "old", ".a", ".b", ".z")
		}
	})
}

func TestSweepRemovesOnlyADeadSetsFiles(t *testing.T) {
	dir := t.TempDir()
	var sets [2]*Set
	for i := range sets {
		s, err := newSet(filepath.Join(dir, "run"), noUnnamed)
		must(t, err)
		sets[i] = fill(t, s, "live", ".a")
	}
	sets[0].files[0].f.Close() // as its process's death would
	_, err := New(filepath.Join(dir, "run"))
	must(t, err)
	must(t, sets[1].Commit())
	holds(t, dir, "live", ".a")
}

func TestRivalCommitsDoNotMix(t *testing.T) {
	bothWays(t, func(t *testing.T, dir string, open func() *Set) {
		var rivals []*Set
		for i := range 6 {
			rivals = append(rivals, fill(t, open(), fmt.Sprint(i), ".a", ".b", ".z"))
		}
		var wg sync.WaitGroup
		for _, s := range rivals {
			wg.Go(func() {
				if err := s.Commit(); err != nil {
					t.Error(err)
				}
			})
		}
		wg.Wait()
		holds(t, dir, contents(t, dir)["run.z"], ".a", ".b", ".z")
	})
}

func TestInputsAreNotReplaced(t *testing.T) {
	for name, link := range map[string]func(old, new string) error{"symbolic": os.Symlink, "hard": os.Link} {
		dir := t.TempDir()
		real, other := filepath.Join(dir, "run.a"), filepath.Join(dir, "other")
		must(t, os.WriteFile(real, nil, 0o666))
		must(t, link(real, other))
		must(t, link(real, filepath.Join(dir, "run.b")))
		s, err := New(filepath.Join(dir, "run"))
		must(t, err)
		s.Protect(other)
		for _, suffix := range []string{".a", ".b"} {
			_, err := s.Create(suffix)
			if _, ok := errors.AsType[*InputError](err); !ok || s.Retire(suffix) == nil {
				t.Errorf("%s link, %s: error = %v, want an InputError", name, suffix, err)
			}
		}
	}
}

func TestUnusableNames(t *testing.T) {
	dir := t.TempDir()
	_, err := New(filepath.Join(dir, "absent", "run"))
	if err == nil || !strings.Contains(err.Error(), "does not exist") {
		t.Errorf("missing folder: error = %v", err)
	}
	must(t, os.Mkdir(filepath.Join(dir, "run.dir"), 0o777))
	s, err := New(filepath.Join(dir, "run"))
	must(t, err)
	defer s.Discard()
	fill(t, s, "", ".twice")
	for _, suffix := range []string{".dir", ".twice", "./../up", "." + strings.Repeat("x", 300)} {
		if _, err := s.Create(suffix); err == nil {
			t.Errorf("%.20s was created", suffix)
		}
	}
}

// onAnotherNode returns a set whose locks this process cannot see.
func onAnotherNode(t *testing.T, dir string, suffixes ...string) *Set {
	s, err := newSet(filepath.Join(dir, "run"), noUnnamed)
	must(t, err)
	s.token = strings.Repeat("A", tokenLength)
	for _, f := range fill(t, s, "theirs", suffixes...).files {
		f.f.Close()
	}
	return s
}

func TestAnotherNodesFilesStayUntilAllAreAbandoned(t *testing.T) {
	dir := t.TempDir()
	theirs := onAnotherNode(t, dir, ".a", ".b")
	longAgo := time.Now().Add(-abandonedAfter - time.Hour)
	for _, f := range theirs.files {
		s, err := New(filepath.Join(dir, "run"))
		must(t, err)
		if len(s.Undecided()) != 1 {
			t.Fatalf("undecided = %q, want one pattern", s.Undecided())
		}
		if left, _ := filepath.Glob(s.Undecided()[0]); len(left) != 2 {
			t.Errorf("%q are left, want both files", left)
		}
		must(t, os.Chtimes(f.hidden, longAgo, longAgo))
	}
	_, err := New(filepath.Join(dir, "run"))
	must(t, err)
	holds(t, dir, "")
}

func TestKilledCommitIsNotUndoneOverALaterRun(t *testing.T) {
	dir := t.TempDir()
	theirs := onAnotherNode(t, dir, ".z")
	must(t, os.WriteFile(theirs.hiddenName(theirs.token, earlier, ".z"), []byte("old"), 0o666))
	later, err := New(filepath.Join(dir, "run"))
	must(t, err)
	must(t, fill(t, later, "later", ".z").Commit())
	theirs.sweep() // as the next job on that node does
	holds(t, dir, "later", ".z")
}

func TestDryRunChangesNothing(t *testing.T) {
	dir := t.TempDir()
	killed, err := newSet(filepath.Join(dir, "run"), noUnnamed)
	must(t, err)
	fill(t, killed, "dead", ".a").files[0].f.Close()
	longAgo := time.Unix(1e9, 0)
	must(t, os.Chtimes(dir, longAgo, longAgo))

	s, err := DryRun(filepath.Join(dir, "run"))
	must(t, err)
	if _, err := s.Create(".a"); err == nil {
		t.Error("a dry run made a file")
	}
	if info, _ := os.Stat(dir); !info.ModTime().Equal(longAgo) || len(contents(t, dir)) != 1 {
		t.Errorf("the folder changed, and holds %v", contents(t, dir))
	}
	_, err = DryRun(filepath.Join(dir, "absent", "run"))
	if err == nil || !strings.Contains(err.Error(), "does not exist") {
		t.Errorf("missing folder: error = %v", err)
	}
}
