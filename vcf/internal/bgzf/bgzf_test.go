package bgzf

import (
	"bufio"
	"bytes"
	"compress/flate"
	"io"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	hts "github.com/biogo/hts/bgzf"
	fast "github.com/klauspost/compress/flate"

	"ldblocks/core/geno/genotest"
)

func deflate(text []byte, level int) []byte {
	var b bytes.Buffer
	w, _ := flate.NewWriter(&b, level)
	w.Write(text[:len(text)/3])
	w.Flush() // so that there are several deflate blocks, one of them stored
	w.Write(text[len(text)/3:])
	w.Close()
	return b.Bytes()
}

// sample returns text with matches of all lengths at all distances, and bytes
// rare enough to get the longest codes.
func sample(rng *rand.Rand, size int) []byte {
	text := []byte{0}
	for len(text) < size {
		if rng.IntN(3) > 0 {
			text = append(text, byte(rng.ExpFloat64()*float64(1+size%20)))
			continue
		}
		distance := 1 + rng.IntN(min(len(text), 1<<rng.IntN(16)))
		for range rng.IntN(1 << rng.IntN(11)) {
			text = append(text, text[len(text)-distance])
		}
	}
	return text[:size]
}

// These are reused, as making them would take most of a fuzzer's time.
var (
	library = flate.NewReader(strings.NewReader(""))
	guarded struct {
		window
		after [64]byte
	}
)

// agree checks the inflater, with and without assembly, against the standard
// library's on any stream.
func agree(t *testing.T, f *inflater, stream []byte) {
	library.(flate.Resetter).Reset(bytes.NewReader(stream), nil)
	want, err := io.ReadAll(io.LimitReader(library, maxBlock+1))
	for _, f.portable = range []bool{false, true} {
		checkInflate(t, f, stream, want, err)
	}
}

func checkInflate(t *testing.T, f *inflater, stream, want []byte, err error) {
	size := min(len(want), maxBlock)
	clear(guarded.window[:size])
	valid := err == nil && size == len(want)
	if ok := f.inflate(&guarded.window, size, stream); ok != valid || ok && !bytes.Equal(guarded.window[:size], want) {
		t.Fatalf("inflating %d bytes to %d: accepted is %v, and the library says %v", len(stream), size, ok, err)
	}
	if size > 0 && f.inflate(&guarded.window, size-1, stream) ||
		valid && size < maxBlock && f.inflate(&guarded.window, size+1, stream) {
		t.Fatal("a wrong size is accepted")
	}
	if guarded.after != [64]byte{} {
		t.Fatal("bytes are written past the window")
	}
}

func TestInflateAgainstLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	f := new(inflater)
	for i := range 300 {
		if testing.Short() && i == 30 {
			break
		}
		stream := deflate(sample(rng, []int{i, rng.IntN(maxBlock), maxBlock}[i%3]),
			[]int{flate.HuffmanOnly, 0, 1, 6, 9}[i%5])
		agree(t, f, stream)
		agree(t, f, stream[:rng.IntN(len(stream))])
		for range 5 {
			damaged := bytes.Clone(stream)
			damaged[rng.IntN(min(len(stream), 1<<rng.IntN(16)))] ^= 1 << rng.IntN(8)
			agree(t, f, damaged)
		}
	}
}

func FuzzInflate(f *testing.F) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, level := range []int{flate.HuffmanOnly, 0, 1, 9} {
		f.Add(deflate(sample(rng, 300), level))
	}
	f.Add(deflate([]byte(strings.Repeat("0|0\t", maxBlock/4)), 9))
	f.Add([]byte("\x4b\x4c\x44\x02\x00")) // fixed codes
	inflater := new(inflater)
	f.Fuzz(func(t *testing.T, stream []byte) { agree(t, inflater, stream) })
}

func TestSpans(t *testing.T) {
	var file bytes.Buffer
	w := hts.NewWriter(&file, 1)
	var starts []Offset
	for _, text := range []string{"abcde", "fghij", "klmno"} {
		starts = append(starts, Offset(file.Len())<<16)
		io.WriteString(w, text)
		w.Flush()
		w.Wait()
	}
	w.Close()
	for want, spans := range map[string][]Span{
		"abcdefghijklmno": {{0, ToEnd}},
		"bc":              {{1, 3}},
		"defghij":         {{3, starts[2]}},
		"aeflmno":         {{0, 1}, {4, starts[1] + 1}, {starts[2] + 1, starts[2] + 5}},
		"":                nil,
	} {
		if got, err := io.ReadAll(NewSpanReader(bytes.NewReader(file.Bytes()), spans...)); string(got) != want ||
			err != nil {
			t.Errorf("%v gives %q, %v; want %q", spans, got, err, want)
		}
	}
	for _, span := range []Span{{6, ToEnd}, {1 << 16, ToEnd}, {0, 9}} {
		if _, err := io.ReadAll(NewSpanReader(bytes.NewReader(file.Bytes()), span)); err == nil {
			t.Errorf("%v is accepted", span)
		}
	}
}

func BenchmarkInflate(b *testing.B) {
	for _, name := range []string{"regions", "rare-chr1"} {
		f, err := os.Open(genotest.Data(b, "1kg/"+name+".vcf.gz"))
		if err != nil {
			b.Fatal(err)
		}
		defer f.Close()
		run, dst := new(Run), new(window)
		if err := NewReader(bufio.NewReader(f)).Next(run, 20<<20); err != nil && err != io.EOF {
			b.Fatal(err)
		}
		each := func(inflate func(size int, src []byte) bool) func(*testing.B) {
			return func(b *testing.B) {
				for b.Loop() {
					total := 0
					for _, block := range run.blocks {
						if total += block.size; !inflate(block.size, run.packed[block.start:block.end]) {
							b.Fatal("a block is refused")
						}
					}
					b.SetBytes(int64(total))
				}
			}
		}
		for kind, f := range map[string]*inflater{"fastest": {}, "portable": {portable: true}} {
			b.Run(name+"/"+kind, each(func(size int, src []byte) bool { return f.inflate(dst, size, src) }))
		}
		library := fast.NewReader(nil)
		b.Run(name+"/klauspost", each(func(size int, src []byte) bool {
			library.(fast.Resetter).Reset(bytes.NewReader(src), nil)
			_, err := io.ReadFull(library, dst[:size])
			return err == nil
		}))
	}
}
