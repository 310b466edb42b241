package vcf

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/bits"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/biogo/hts/bgzf"
	"github.com/google/go-cmp/cmp"

	"ldblocks/core/geno"
)

// A row is a record in a form that is easy to compare and to read in a failure.
type row struct {
	geno.Site
	Notes geno.Notes
	Calls string // 0, 1, 2 or . for each sample
}

type fullRow struct {
	Row     row
	Details details
}

// details is what a record has beside its row.
type details struct {
	Filter       string
	Quality      float32
	Phase        string // for each sample, a or r for the allele that is known to be first, h if haploid, or -
	Sets, Copies string
}

func detailsOf(v *geno.Variant, samples int) details {
	d := details{Filter: v.Filter, Quality: v.Quality}
	if v.Notes&geno.Phased != 0 {
		marks := make([]byte, samples)
		for i := range marks {
			bit := func(plane []uint64) uint64 { return plane[i/64] >> (i % 64) & 1 }
			marks[i] = "-r?ah???"[bit(v.Phase.Known)|bit(v.Phase.AltFirst)<<1|bit(v.Phase.Haploid)<<2]
		}
		if d.Phase = string(marks); len(v.Phase.Sets) > 0 {
			d.Sets = fmt.Sprint(v.Phase.Sets)
		}
	}
	if v.Notes&geno.Polyploid != 0 {
		d.Copies = fmt.Sprint(v.Copies.Alt, v.Copies.Ploidy)
	}
	return d
}

// drain returns the records of a reader that has just been opened, and the
// error other than io.EOF that ended them.
func drain(r *Reader, err error) ([]row, error) {
	full, err := drainFull(r, err)
	return rowsOf(full), err
}

func rowsOf(full []fullRow) []row {
	rows := make([]row, len(full))
	for i := range full {
		rows[i] = full[i].Row
	}
	return rows
}

func drainFull(r *Reader, err error) ([]fullRow, error) {
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var rows []fullRow
	var v geno.Variant
	for err = r.Read(&v); err == nil; err = r.Read(&v) {
		calls := bytes.Repeat([]byte("0"), len(r.Samples()))
		for w, word := range v.Calls.Any {
			for word |= v.Calls.Both[w]; word != 0; word &= word - 1 {
				i := 64*w + bits.TrailingZeros64(word) // a bit past the last sample is out of range
				calls[i] = ".012"[v.Calls.At(i)+1]
			}
		}
		rows = append(rows, fullRow{row{v.Site, v.Notes, string(calls)}, detailsOf(&v, len(calls))})
	}
	if err == io.EOF {
		err = nil
	}
	return rows, err
}

func parse(data string, opts Options) ([]row, error) {
	return drain(NewReader(strings.NewReader(data), "x.vcf", opts))
}

func parseFull(data string, opts Options) ([]fullRow, error) {
	return drainFull(NewReader(strings.NewReader(data), "x.vcf", opts))
}

func mustRead(t testing.TB, path string, opts Options) []row {
	t.Helper()
	rows, err := drain(Open(path, opts))
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func sameRows[R row | fullRow](t testing.TB, got, want []R) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("record %d differs (-want +got):\n%s", i+1, cmp.Diff(want[i], got[i]))
		}
	}
	if len(got) != len(want) {
		t.Fatalf("got %d records, want %d", len(got), len(want))
	}
}

func wantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(fmt.Sprint(err), part) {
			t.Errorf("the error is %v, want one with %q", err, part)
		}
	}
}

// slow skips a test under -short, as the race detector makes it take minutes.
func slow(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped by -short")
	}
}

func load(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func save(t testing.TB, name, data string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(data), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func gzipped(data string) string {
	var b strings.Builder
	w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	io.WriteString(w, data)
	w.Close()
	return b.String()
}

func gunzipped(t testing.TB, data string) string {
	t.Helper()
	r, err := gzip.NewReader(strings.NewReader(data))
	var text []byte
	if err == nil {
		text, err = io.ReadAll(r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// blocked returns data as BGZF, with at most size bytes in a block.
func blocked(data string, size int) string {
	var b strings.Builder
	w, _ := bgzf.NewWriterLevel(&b, 2, 1)
	for ; data != ""; data = data[min(size, len(data)):] {
		w.Flush()
		io.WriteString(w, data[:min(size, len(data))])
	}
	w.Close()
	return b.String()
}

// headerOf returns a header of two lines with samples s1, s2 and so on.
func headerOf(samples int) string {
	var b strings.Builder
	b.WriteString("##fileformat=VCFv4.2\n" + fixedColumns)
	for i := range samples {
		fmt.Fprintf(&b, "\ts%d", i+1)
	}
	return b.String() + "\n"
}

// small returns a file of three samples, with tabs for the spaces in its lines.
func small(lines ...string) string {
	return headerOf(3) + strings.ReplaceAll(strings.Join(lines, "\n"), " ", "\t") + "\n"
}

// declared adds to a file the header lines that bcftools needs.
func declared(file string, contigs ...string) string {
	lines := "##FILTER=<ID=q10,Description=\"\">\n##FILTER=<ID=GENOTYPED,Description=\"\">\n"
	for _, key := range []string{"DP 1 Integer", "GT 1 String", "PS 1 Integer",
		"DS A Float", "HDS . Float", "GP G Float"} {
		f := strings.Fields(key)
		lines += fmt.Sprintf("##FORMAT=<ID=%s,Number=%s,Type=%s,Description=\"\">\n", f[0], f[1], f[2])
	}
	for _, key := range []string{"R2", "ER2", "DR2", "INFO"} {
		lines += "##INFO=<ID=" + key + ",Number=.,Type=Float,Description=\"\">\n"
	}
	for _, contig := range contigs {
		lines += "##contig=<ID=" + contig + ">\n"
	}
	return strings.Replace(file, "#CHROM", lines+"#CHROM", 1)
}

// randomFile returns records on chromosome 1 that range from all-reference to
// full of odd calls, so that each way of parsing hands over to the others.
func randomFile(rng *rand.Rand, samples, records int) string {
	b := bytes.NewBufferString(headerOf(samples))
	for i := range records {
		alts := []int{1, 1, 1, 2, 12}[rng.IntN(5)]
		common, odd := []float64{0, 0.003, 0.3}[rng.IntN(3)], []float64{0, 0, 0.005, 0.3}[rng.IntN(4)]
		format, mark := []string{"GT", "GT", "GT:DP", "GT:PS"}[rng.IntN(4)], "|/"[rng.IntN(2):][:1]
		kinds := []int{8, 8, 12}[rng.IntN(3)] // of odd calls; the last four are polyploid
		allele := func() string {
			if rng.Float64() < common {
				return strconv.Itoa(1 + rng.IntN(alts))
			}
			return "0"
		}
		names := "C,*,T,B,D,H,K,M,N,R,S,V"[:2*alts-1]
		if alts == 2 && i%2 == 0 {
			names = "C,G"
		}
		fmt.Fprintf(b, "1\t%d\tv%d\tA\t%s\t.\tPASS\t.\t%s", 100*i+1, i, names, format)
		for range samples {
			call := allele() + mark + allele()
			if rng.Float64() < odd {
				a, b := allele(), allele()
				forms := []string{
					".", "./.", ".|.", a, "./" + a, a + "|.", a + "/0", "0|" + a,
					call + "/" + a, call + "|" + a + "|" + b, "./././.", call + "/.",
				}
				call = forms[rng.IntN(kinds)]
			}
			if format != "GT" && rng.IntN(10) > 0 {
				call += ":" + []string{".", "0", "2", "3", "17", "123456789"}[rng.IntN(6)]
			}
			b.WriteString("\t" + call)
		}
		b.WriteByte('\n')
	}
	return b.String()
}
