package report

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"ldblocks/core"
)

// copyOfFormat1 returns the prefix of a copy of the run kept from format version 1.
func copyOfFormat1(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("../testdata/format1")); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, "run")
}

func mustOpen(t *testing.T, name string) *Run {
	t.Helper()
	r, err := Open(name)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestFormatVersion1StillOpens(t *testing.T) {
	r := mustOpen(t, copyOfFormat1(t)+BlocksBED)
	var blocks []core.Interval
	for b, err := range r.Blocks() {
		if err != nil {
			t.Fatal(err)
		}
		blocks = append(blocks, b.Interval)
	}
	want := core.Interval{Chrom: "chr1", First: 2273, Last: 11421, Variants: 4, MeanWeight: 0.9729}
	if len(blocks) != 14 || blocks[1] != want {
		t.Errorf("blocks = %v, want 14 with %v second", blocks, want)
	}
	var ids []string
	for v, err := range r.Variants() {
		if err != nil {
			t.Fatal(err)
		}
		ids = append(ids, v.ID)
	}
	if len(ids) != 63 || ids[0] != "snp2" {
		t.Errorf("variants = %v, want 63 from snp2", ids)
	}
	pops, err := r.Populations()
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(pops.Sizes, []int{35, 25}) || pops.Clustering.PCs[1][0] != 7.02426 ||
		r.Summary.Populations[1].Blocks != ".POP2.blocks.bed" {
		t.Errorf("populations = %+v", r.Summary.Populations)
	}
}

func TestTableReplacedAfterOpenIsRefused(t *testing.T) {
	prefix := copyOfFormat1(t)
	r := mustOpen(t, prefix)
	if err := os.WriteFile(prefix+PopulationsFile, []byte("#FID\tIID\tPOP\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, err := r.Populations(); err == nil || !strings.Contains(err.Error(), "changed while it was being read") {
		t.Errorf("error = %v", err)
	}
}

func TestSummarySavedByAnEditorOpens(t *testing.T) {
	prefix := copyOfFormat1(t)
	want := mustOpen(t, prefix).Summary
	text, err := os.ReadFile(prefix + SummaryFile)
	if err == nil {
		err = os.WriteFile(prefix+SummaryFile, []byte("\ufeff"+strings.ReplaceAll(string(text), "\n", "\r\n")), 0o666)
	}
	if err != nil {
		t.Fatal(err)
	}
	if got := mustOpen(t, prefix).Summary; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
