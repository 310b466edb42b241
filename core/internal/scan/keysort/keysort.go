// Package keysort sorts more keys than fit in memory: it writes sorted batches to
// a temporary file, and merges them.
package keysort

import (
	"bufio"
	"container/heap"
	"fmt"
	"io"
	"slices"

	"ldblocks/core/internal/scan/spill"
)

// A Key is ordered by its first number, then by its second, and so on.
type Key [4]int64

const keyBytes = 4 * 8

func compare(a, b Key) int { return slices.Compare(a[:], b[:]) }

// A Sorter takes keys and gives them back in order. It must be closed.
type Sorter struct {
	dir     string
	most    int
	held    []Key
	file    *spill.Temp // nil while all keys are held
	batches int         // in the file, each of most keys
}

// New returns a sorter that holds at most some keys, and puts the rest in dir.
func New(dir string, most int) *Sorter { return &Sorter{dir: dir, most: most} }

// Add takes a key.
func (s *Sorter) Add(key Key) (err error) {
	if s.held = append(s.held, key); len(s.held) < s.most {
		return nil
	}
	if s.file == nil {
		if s.file, err = spill.NewTemp(s.dir); err != nil {
			return err
		}
	}
	slices.SortFunc(s.held, compare)
	_, err = s.file.Write(spill.Bytes(s.held))
	s.held, s.batches = s.held[:0], s.batches+1
	return err
}

// Each gives visit the keys in ascending order, until it returns an error.
func (s *Sorter) Each(visit func(Key) error) error {
	slices.SortFunc(s.held, compare)
	var queue batches
	for i := range s.batches {
		from := s.file.From(int64(i) * int64(s.most) * keyBytes)
		b := &batch{reader: bufio.NewReader(from), left: s.most}
		if err := b.advance(); err != nil {
			return err
		}
		heap.Push(&queue, b)
	}
	for held := s.held; len(queue) > 0 || len(held) > 0; {
		var key Key
		if len(queue) == 0 || len(held) > 0 && compare(held[0], queue[0].next[0]) < 0 {
			key, held = held[0], held[1:]
		} else if key = queue[0].next[0]; queue[0].left == 0 {
			heap.Pop(&queue)
		} else if err := queue[0].advance(); err != nil {
			return err
		} else {
			heap.Fix(&queue, 0)
		}
		if err := visit(key); err != nil {
			return err
		}
	}
	return nil
}

// Close deletes the temporary file.
func (s *Sorter) Close() error {
	if s.file == nil {
		return nil
	}
	return s.file.Close()
}

// A batch is what is left of some sorted keys in the file.
type batch struct {
	next   [1]Key
	reader *bufio.Reader
	left   int // after next
}

func (b *batch) advance() error {
	b.left--
	if _, err := io.ReadFull(b.reader, spill.Bytes(b.next[:])); err != nil {
		return fmt.Errorf("reading sorted positions back: %w", err)
	}
	return nil
}

// batches is a heap by next key.
type batches []*batch

func (q batches) Len() int           { return len(q) }
func (q batches) Less(i, j int) bool { return compare(q[i].next[0], q[j].next[0]) < 0 }
func (q batches) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *batches) Push(b any)        { *q = append(*q, b.(*batch)) }

func (q *batches) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
