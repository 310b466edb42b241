package loci

import (
	"bufio"
	"container/heap"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"os"
	"slices"
	"strings"
)

// A result is one variant's, on a numbered chromosome.
type result struct {
	chrom int
	pos   int64
	logP  float64
	id    string
}

// A sorter puts any number of results in order. It holds a batch in memory, writes
// each full one, sorted, to a temporary file, and merges the batches at the end.
type sorter struct {
	compare func(a, b result) int
	dir     string
	limit   int // bytes of a batch

	batch []result
	size  int
	file  *os.File // nil until a batch is full
	ends  []int64  // of the batches in it
}

const batchBytes = 16 << 20

func (s *sorter) add(x result) error {
	const resultBytes = 48
	x.id = strings.Clone(x.id)
	if s.batch, s.size = append(s.batch, x), s.size+resultBytes+len(x.id); s.size < s.limit {
		return nil
	}
	return tempError(s.flush())
}

func tempError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("sorting the results: %w: give --tmp-dir a folder with room, or lower --p", err)
}

func (s *sorter) flush() (err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp(s.dir, "ldblocks-"); err != nil {
			return err
		}
		os.Remove(s.file.Name()) // so that a kill leaves nothing, where the system allows
	}
	slices.SortFunc(s.batch, s.compare)
	w := bufio.NewWriterSize(s.file, 64<<10)
	for _, x := range s.batch {
		record := binary.AppendUvarint(w.AvailableBuffer(), uint64(x.chrom))
		record = binary.AppendUvarint(record, uint64(x.pos))
		record = binary.AppendUvarint(record, math.Float64bits(x.logP))
		record = binary.AppendUvarint(record, uint64(len(x.id)))
		w.Write(append(record, x.id...)) // an error comes again from Flush
	}
	if err := w.Flush(); err != nil {
		return err
	}
	end, err := s.file.Seek(0, io.SeekCurrent)
	s.batch, s.size, s.ends = s.batch[:0], 0, append(s.ends, end)
	return err
}

func (s *sorter) close() {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
	}
}

// all yields the results in order. An error comes last.
func (s *sorter) all() iter.Seq2[result, error] {
	return func(yield func(result, error) bool) {
		if s.file != nil {
			if err := s.merge(func(x result) bool { return yield(x, nil) }); err != nil {
				yield(result{}, tempError(err))
			}
			return
		}
		slices.SortFunc(s.batch, s.compare)
		for _, x := range s.batch {
			if !yield(x, nil) {
				return
			}
		}
	}
}

func (s *sorter) merge(yield func(result) bool) error {
	if err := s.flush(); err != nil {
		return err
	}
	h, start := &cursors{compare: s.compare}, int64(0)
	for _, end := range s.ends {
		c := &cursor{in: bufio.NewReaderSize(io.NewSectionReader(s.file, start, end-start), 16<<10)}
		if err := c.advance(); err == nil {
			heap.Push(h, c)
		} else if !errors.Is(err, io.EOF) {
			return err
		}
		start = end
	}
	for h.Len() > 0 && yield(h.all[0].result) {
		if err := h.all[0].advance(); err == nil {
			heap.Fix(h, 0)
		} else if errors.Is(err, io.EOF) {
			heap.Pop(h)
		} else {
			return err
		}
	}
	return nil
}

// A cursor is at one result of a written batch.
type cursor struct {
	result
	in     *bufio.Reader
	buffer []byte
}

func (c *cursor) advance() (err error) {
	var fields [4]uint64
	for i := range fields {
		if fields[i], err = binary.ReadUvarint(c.in); err != nil {
			return err
		}
	}
	c.buffer = slices.Grow(c.buffer[:0], int(fields[3]))[:fields[3]]
	_, err = io.ReadFull(c.in, c.buffer)
	c.result = result{int(fields[0]), int64(fields[1]), math.Float64frombits(fields[2]), string(c.buffer)}
	return err
}

// cursors is a heap.Interface with the least result on top.
type cursors struct {
	all     []*cursor
	compare func(a, b result) int
}

func (h *cursors) Len() int           { return len(h.all) }
func (h *cursors) Less(i, j int) bool { return h.compare(h.all[i].result, h.all[j].result) < 0 }
func (h *cursors) Swap(i, j int)      { h.all[i], h.all[j] = h.all[j], h.all[i] }
func (h *cursors) Push(c any)         { h.all = append(h.all, c.(*cursor)) }

func (h *cursors) Pop() any {
	last := h.all[len(h.all)-1]
	h.all = h.all[:len(h.all)-1]
	return last
}
