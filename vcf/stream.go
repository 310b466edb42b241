package vcf

import (
	"io"
	"slices"
	"sync"

	"ldblocks/core/work"
	"ldblocks/vcf/internal/bgzf"
	"ldblocks/vcf/internal/feed"
)

type worker = work.Worker[batch]

// A parser knows one of the two formats. Each worker has its own.
type parser interface {
	// end returns how many bytes of text complete the record that starts with
	// begun, which may be empty, or -1 if they are too few.
	end(begun, text []byte) (int, error)
	// firstEnd returns where in text some record is sure to end first, whatever came
	// before it, or -1.
	firstEnd(text []byte) int
	// parse adds a record to b, unless it is blank or outside the region.
	parse(record []byte, b *batch) error
	// parseRest deals with what follows the last complete record.
	parseRest(rest []byte, b *batch) error
}

func (r *Reader) newParser(eachAllele bool) parser {
	common := sites{header: r.header, choice: r.choice, caller: newCaller(r.opts), eachAllele: eachAllele}
	if r.header.bcf {
		return &bcfParser{sites: common}
	}
	return &lineParser{sites: common}
}

// A stream is the input after the header. Workers inflate their shares of it
// side by side. Each then gets, from the worker before it, the start of the
// record that lies across the boundary: the only text that is ever copied.
type stream struct {
	plain    io.Reader // or else
	blocks   *bgzf.Reader
	first    []byte // text that was inflated along with the header
	firstErr error

	begun chan []byte // from the worker that took the last share
	taken int         // shares so far
	ended bool
}

func (r *Reader) streamWorkers(open func() *stream) func() worker {
	shared := sync.OnceValue(open)
	size := packedShare(len(r.header.samples))
	return func() worker {
		return &streamWorker{stream: shared(), parser: r.newParser(r.opts.EachAllele), packedShare: size}
	}
}

// leastAhead is the fewest batches that workers may be ahead of the reader. With two each, two
// workers spent a fifth of their time asleep.
const leastAhead = 12

// packedShare returns how much text of BGZF blocks a worker takes at once. Long lines go by so
// fast that the usual share takes little longer than waking a thread. Short ones make many
// records of it, which take room.
func packedShare(samples int) int {
	const manySamples = 1000
	if samples < manySamples {
		return feed.ShareSize
	}
	return 2 * feed.ShareSize
}

type streamWorker struct {
	*stream
	parser      parser
	packedShare int
	splitter

	share         int
	run           bgzf.Run
	packed        bool // the share is in run, not yet in text
	text          []byte
	err           error // what follows the share
	before, after chan []byte
	straddling    []byte // the first record, whose storage is handed on with the next share
}

func (w *streamWorker) Take() bool {
	if w.ended {
		return false
	}
	w.text, w.packed, w.err = w.text[:0], false, nil
	w.share, w.taken = w.taken, w.taken+1
	switch {
	case w.plain != nil:
		w.text, w.err = feed.Read(w.plain, w.text)
	case w.begun == nil:
		w.text, w.err, w.first = w.first, w.firstErr, nil
	default:
		w.packed, w.err = true, w.blocks.Next(&w.run, w.packedShare)
	}
	w.before, w.after = w.begun, make(chan []byte, 1)
	w.begun, w.ended = w.after, w.err != nil
	return true
}

func (w *streamWorker) Fill(b *batch) {
	b.reset()
	if w.packed {
		var err error
		if w.text, err = w.run.Inflate(w.text); err != nil {
			w.err = err
		}
	}
	rest, err := w.splitAndHandOn()
	if err != nil {
		w.err = err
	}

	b.checksDepth = checksDepth(w.share)
	for _, record := range w.records {
		b.count()
		if b.err = w.parser.parse(record, b); b.err != nil {
			return
		}
	}
	if b.err = w.err; b.err != nil {
		b.count()
	}
	if b.err == io.EOF && len(rest) > 0 {
		if err := w.parser.parseRest(rest, b); err != nil {
			b.err = err
		}
	}
}

// splitAndHandOn finds the records that end in the share, and gives the next worker what is
// left, which it also returns. Where it can, it does so before it waits for the worker
// before, or the workers could search their shares only one after another.
func (w *streamWorker) splitAndHandOn() (rest []byte, err error) {
	end := w.parser.firstEnd(w.text)
	if end < 0 {
		rest, err = w.split(w.parser, w.received(), w.text)
		w.after <- rest
		return rest, err
	}
	rest, err = w.split(w.parser, w.straddling[:0], w.text[end:])
	w.after <- rest
	w.straddling = append(w.received(), w.text[:end]...)
	w.records = slices.Insert(w.records, 0, w.straddling)
	return rest, err
}

// received waits for the start of the record that the share before left incomplete.
func (w *streamWorker) received() []byte {
	if w.before == nil {
		return nil
	}
	return <-w.before
}

// A splitter finds the complete records in successive pieces of text.
type splitter struct {
	records [][]byte // valid until the next split
	joined  []byte   // holds records[0], if that began in an earlier piece
}

// split takes over begun, the start of a record, and returns the start of the
// record that text leaves incomplete.
func (s *splitter) split(p parser, begun, text []byte) ([]byte, error) {
	s.records = s.records[:0]
	for len(text) > 0 {
		n, err := p.end(begun, text)
		if err != nil {
			return nil, err
		} else if n < 0 {
			break
		}
		record := text[:n]
		if len(begun) > 0 {
			record = append(begun, record...)
			begun, s.joined = s.joined[:0], record
		}
		s.records, text = append(s.records, record), text[n:]
	}
	return append(begun, text...), nil
}
