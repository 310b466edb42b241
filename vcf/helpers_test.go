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

// drain returns the records of a reader that has just been opened, and the
// error other than io.EOF that ended them.
func drain(r *Reader, err error) ([]row, error) {
	if err != nil {
		return nil, err
	}
	defer r.Close()
	var rows []row
	var v geno.Variant
	for err = r.Read(&v); err == nil; err = r.Read(&v) {
		calls := bytes.Repeat([]byte("0"), len(r.Samples()))
		for w, word := range v.Calls.Any {
			for word |= v.Calls.Both[w]; word != 0; word &= word - 1 {
				i := 64*w + bits.TrailingZeros64(word) // a bit past the last sample is out of range
				calls[i] = ".012"[v.Calls.At(i)+1]
			}
		}
		rows = append(rows, row{v.Site, v.Notes, string(calls)})
	}
	if err == io.EOF {
		err = nil
	}
	return rows, err
}

func parse(data string, opts Options) ([]row, error) {
	return drain(NewReader(strings.NewReader(data), "x.vcf", opts))
}

func mustRead(t testing.TB, path string, opts Options) []row {
	t.Helper()
	rows, err := drain(Open(path, opts))
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func sameRows(t testing.TB, got, want []row) {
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
	lines := "##FORMAT=<ID=DP,Number=1,Type=Integer,Description=\"\">\n##FORMAT=<ID=GT,Number=1,Type=String,Description=\"\">\n"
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
		format, mark := []string{"GT", "GT", "GT:DP"}[rng.IntN(3)], "|/"[rng.IntN(2):][:1]
		allele := func() string {
			if rng.Float64() < common {
				return strconv.Itoa(1 + rng.IntN(alts))
			}
			return "0"
		}
		fmt.Fprintf(b, "1\t%d\tv%d\tA\t%s\t.\tPASS\t.\t%s", 100*i+1, i, "C,G,T,B,D,H,K,M,N,R,S,V"[:2*alts-1], format)
		for range samples {
			call := allele() + mark + allele()
			if rng.Float64() < odd {
				call = []string{".", "./.", ".|.", allele(), "./" + allele(), allele() + "|.", allele() + "/0", "0|" + allele()}[rng.IntN(8)]
			}
			if format != "GT" && rng.IntN(10) > 0 {
				call += ":" + "123456789"[rng.IntN(9):]
			}
			b.WriteString("\t" + call)
		}
		b.WriteByte('\n')
	}
	return b.String()
}

// plainRows is the plain twin of the parsers, for valid VCF text.
func plainRows(text string) []row {
	var rows []row
	for line := range strings.Lines(text) {
		if line = strings.TrimRight(line, "\r\n"); line != "" && line[0] != '#' {
			rows = append(rows, plainRow(strings.Split(line, "\t")))
		}
	}
	return rows
}

func plainRow(fields []string) row {
	pos, _ := strconv.ParseInt(fields[1], 10, 64)
	r := row{Site: geno.Site{Chrom: fields[0], Pos: pos, Ref: fields[3]}}
	note := func(note geno.Notes, applies bool) {
		if applies {
			r.Notes |= note
		}
	}
	if fields[2] != "." {
		r.ID = fields[2]
	}
	alts, columns := strings.Split(fields[4], ","), fields[9:]
	note(geno.Unplaced, pos < 1)
	note(geno.FailedFilter, fields[6] != "PASS" && fields[6] != ".")
	note(geno.MultiAllelic, len(alts)-strings.Count(fields[4], "<*>")-strings.Count(fields[4], "<NON_REF>") > 1)
	note(geno.NoGenotypes, !strings.HasPrefix(fields[8], "GT"))

	pairs, counts := make([][2]int, len(columns)), make([]int, len(alts)+1)
	for i, column := range columns {
		gt, _, _ := strings.Cut(column, ":")
		first, second := gt, gt
		mark := strings.IndexAny(gt, "/|")
		if mark >= 0 {
			first, second = gt[:mark], gt[mark+1:]
		}
		if pairs[i] = [2]int{-1, -1}; r.Notes&geno.NoGenotypes != 0 {
			continue
		}
		note(geno.HalfCalled, (first == ".") != (second == "."))
		note(geno.Haploid, mark < 0 && gt != ".")
		if first != "." && second != "." {
			pairs[i][0], _ = strconv.Atoi(first)
			pairs[i][1], _ = strconv.Atoi(second)
			counts[pairs[i][0]]++
			counts[pairs[i][1]]++
		}
	}
	best := 1
	for allele := range counts {
		if allele > 0 && counts[allele] > counts[best] {
			best = allele
		}
	}
	calls := bytes.Repeat([]byte("0"), len(pairs))
	for i, pair := range pairs {
		for _, allele := range pair {
			if allele == best {
				calls[i]++
			} else if allele < 0 {
				calls[i] = '.'
			}
		}
	}
	r.Alt, r.Calls = alts[best-1], string(calls)
	r.Notes |= r.AlleleNotes()
	return r
}
