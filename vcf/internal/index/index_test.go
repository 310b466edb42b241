package index

import (
	"bytes"
	"encoding/binary"
	"os"
	"runtime"
	"testing"
)

// samples returns a tabix and a CSI index of one small file.
func samples(t testing.TB) (indexes []*Index) {
	for _, name := range []string{"forms.vcf.gz.tbi", "forms.bcf.csi"} {
		f, err := os.Open("../../testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		defer f.Close()
		x, err := Read(f)
		if err != nil {
			t.Fatal(err)
		}
		indexes = append(indexes, x)
	}
	return indexes
}

func TestContigs(t *testing.T) {
	for _, x := range samples(t) {
		first, last := x.Contigs[0], x.Contigs[len(x.Contigs)-1]
		if first.Records != 10 || last.Records != 1 || first.Span.End != last.Span.Begin ||
			first.Starts[0] != first.Span.Begin {
			t.Errorf("the contigs are %+v", x.Contigs)
		}
		if x.tabix && (first.Name != "1" || last.Name != "X") {
			t.Errorf("the names are %q and %q", first.Name, last.Name)
		}
	}
}

// query checks that whatever passes for an index gives spans in order.
func query(t *testing.T, data []byte) {
	x, err := parse(data)
	if err != nil {
		return
	}
	for contig := range min(len(x.Contigs), 4) {
		for _, r := range [][2]int64{{0, 0}, {150, 400}, {80_000, 0}, {1 << 40, 1<<40 + 5}} {
			spans := x.Spans(contig, r[0], r[1])
			for i, s := range spans {
				if s.End < s.Begin || i > 0 && s.Begin < spans[i-1].End {
					t.Fatalf("the spans are %v", spans)
				}
			}
		}
	}
}

func TestLyingLengthsAllocateLittle(t *testing.T) {
	for _, x := range samples(t) {
		for at := range len(x.data) - 3 {
			for _, lie := range []uint32{0x7fffffff, 0xffffffff, 0x01000000} {
				data := bytes.Clone(x.data)
				binary.LittleEndian.PutUint32(data[at:], lie)
				var before, after runtime.MemStats
				runtime.ReadMemStats(&before)
				query(t, data)
				if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 4<<20 {
					t.Fatalf("%#x at byte %d costs %d bytes", lie, at, after.TotalAlloc-before.TotalAlloc)
				}
			}
		}
	}
}

func FuzzIndex(f *testing.F) {
	for _, x := range samples(f) {
		f.Add(x.data)
	}
	f.Fuzz(query)
}
