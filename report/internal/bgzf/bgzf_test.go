package bgzf

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	htsbgzf "github.com/biogo/hts/bgzf"

	"ldblocks/core/geno/genotest"
)

// randomPiece has bytes of any skew, repeats of any length and distance, and hints
// both right and wrong.
func randomPiece(r *rand.Rand) (p Piece) {
	size, skew, repeats := r.IntN(1<<r.IntN(19)), r.IntN(4), r.IntN(3)
	for len(p.Text) < size {
		for range r.IntN(20) {
			b := [...]int{r.IntN(256), r.IntN(10), int(1.5 * r.ExpFloat64()), 7}[skew]
			p.Text = append(p.Text, byte(b))
		}
		if at := len(p.Text); repeats > 0 && at > 0 {
			from := max(at-1-r.IntN(1<<r.IntN(17)), 0)
			for i := range r.IntN(1 << r.IntN(10)) {
				p.Text = append(p.Text, p.Text[from+i])
			}
			if repeats == 2 && r.IntN(2) == 0 {
				from = r.IntN(2*at) - 5
			}
			p.Hints = append(p.Hints, Hint{int32(at), int32(from)})
		}
	}
	return p
}

func write(w io.Writer, threads int, pieces []Piece) error {
	z := NewWriter(w, threads)
	for _, piece := range pieces {
		z.AddHinted(func(p *Piece) {
			p.Text, p.Hints = append(p.Text, piece.Text...), append(p.Hints, piece.Hints...)
		})
	}
	return z.Close()
}

func TestOthersReadWhatIsWritten(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	// Counts that grow as Fibonacci's numbers make the deepest tree.
	pieces := []Piece{{Hints: []Hint{{}}}}
	for b, n, next := byte(0), 1, 2; n < 20_000; b, n, next = b+1, next, n+next {
		pieces[0].Text = append(pieces[0].Text, bytes.Repeat([]byte{b}, n)...)
	}
	want := bytes.Clone(pieces[0].Text)
	for range 300 {
		pieces = append(pieces, randomPiece(r))
		want = append(want, pieces[len(pieces)-1].Text...)
	}
	var file, again bytes.Buffer
	if err := errors.Join(write(&file, 3, pieces), write(&again, 1, pieces)); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(file.Bytes(), again.Bytes()) {
		t.Error("the file depends on the threads")
	}
	for name, open := range map[string]func(io.Reader) (io.ReadCloser, error){
		"gzip":  func(r io.Reader) (io.ReadCloser, error) { return gzip.NewReader(r) },
		"biogo": func(r io.Reader) (io.ReadCloser, error) { return htsbgzf.NewReader(r, 1) },
	} {
		reader, err := open(bytes.NewReader(file.Bytes()))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(reader); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s read %d bytes of %d, or others: %v", name, len(got), len(want), err)
		}
		reader.Close()
	}
	path := filepath.Join(t.TempDir(), "pieces.gz")
	if err := os.WriteFile(path, file.Bytes(), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, program := range []string{"gzip", "bgzip"} {
		if genotest.Run(t, program, "-dc", path) != string(want) {
			t.Errorf("%s read other bytes", program)
		}
	}
}

func TestHintsShrinkTheFile(t *testing.T) {
	var p Piece
	const row = "chr22\t16871137\trs131538\n"
	for range 10_000 {
		p.Hints = append(p.Hints, Hint{int32(len(p.Text)), int32(len(p.Text) - len(row))})
		p.Text = append(p.Text, row...)
	}
	var file bytes.Buffer
	if err := write(&file, 1, []Piece{p}); err != nil || file.Len() > len(p.Text)/20 {
		t.Errorf("%d bytes became %d: %v", len(p.Text), file.Len(), err)
	}
}

func TestAFailedWriteIsReported(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	pieces := make([]Piece, 20)
	pieces[0].Text = []byte("text")
	if err := write(w, 2, pieces); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
