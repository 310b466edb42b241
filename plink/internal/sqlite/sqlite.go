// Package sqlite reads every row of one table of an SQLite 3 file, which is all
// that a BGEN index calls for; a library would bring a whole SQL engine.
//
// The file is pages of one size, numbered from 1. A table is a B-tree of pages of
// cells, and page 1 is the root of the table that lists the others. A table with
// row IDs has its rows in the leaves; one without has them in every page, with the
// columns of the primary key first. A long row goes on in a chain of other pages.
package sqlite

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"

	"ldblocks/plink/internal/disk"
)

const (
	magic      = "SQLite format 3\x00"
	headerSize = 100
	maxDepth   = 32
	maxColumns = 64
)

// The bits of a page's first byte.
const (
	hasRowIDs = 0x04
	isLeaf    = 0x08
)

var errDamaged = errors.New("it is damaged")

// A Value is a whole number or text. Any other is empty.
type Value struct {
	Int  int64
	Text []byte
}

// A Table is one table of a file.
type Table struct {
	SQL string // that made it

	file         *disk.File
	page, usable int64 // the bytes of a page, and those of them that hold cells
	root         int64
}

// Open finds a table.
func Open(f *disk.File, name string) (*Table, error) {
	head, err := f.Head(headerSize)
	if err != nil {
		return nil, err
	} else if len(head) < headerSize || string(head[:len(magic)]) != magic {
		return nil, errors.New("it is not an SQLite file")
	}
	schema := Table{file: f, page: int64(head[16])<<8 | int64(head[17])<<16, root: 1} // 1 stands for 65,536
	if schema.usable = schema.page - int64(head[20]); schema.usable < 480 {
		return nil, errDamaged
	}
	var found *Table
	err = schema.Scan(func(row []Value) error { // type, name, table, root page, SQL
		if len(row) == 5 && string(row[0].Text) == "table" && strings.EqualFold(string(row[1].Text), name) {
			found = &Table{string(row[4].Text), f, schema.page, schema.usable, row[3].Int}
		}
		return nil
	})
	if err == nil && found == nil {
		err = fmt.Errorf("it has no table %s", name)
	}
	return found, err
}

// Scan calls visit with each row, which lasts only for the call.
func (t *Table) Scan(visit func(row []Value) error) error {
	s := scan{Table: t, visit: visit, pagesLeft: t.file.Size / t.page, overflow: t.file.Window(0)}
	return s.walk(t.root, 0)
}

type scan struct {
	*Table
	visit     func([]Value) error
	pagesLeft int64 // no page is read twice, unless the tree has a loop
	levels    [maxDepth]*disk.Window
	overflow  *disk.Window
	joined    []byte
	row       []Value
}

func (s *scan) read(w *disk.Window, number int64) ([]byte, error) {
	if s.pagesLeft--; s.pagesLeft < 0 || number < 1 || number > s.file.Size/s.page {
		return nil, errDamaged
	}
	return w.Bytes((number-1)*s.page, s.usable)
}

// walk visits the rows in a page and below it.
func (s *scan) walk(number int64, depth int) error {
	if depth == maxDepth {
		return errDamaged
	} else if s.levels[depth] == nil {
		s.levels[depth] = s.file.Window(0)
	}
	page, err := s.read(s.levels[depth], number)
	if err != nil {
		return err
	}
	head := page
	if number == 1 {
		head = page[headerSize:]
	}
	kind, cells, pointers := head[0], int(binary.BigEndian.Uint16(head[3:])), head[12:]
	if kind&isLeaf != 0 {
		pointers = head[8:]
	}
	if 2*cells > len(pointers) {
		return errDamaged
	}
	for i := range cells {
		at := int(binary.BigEndian.Uint16(pointers[2*i:]))
		if at+4 > len(page) {
			return errDamaged
		}
		if err := s.walkCell(page[at:], kind, depth); err != nil {
			return err
		}
	}
	if kind&isLeaf != 0 {
		return nil
	}
	return s.walk(int64(binary.BigEndian.Uint32(head[8:])), depth+1)
}

func (s *scan) walkCell(cell []byte, kind byte, depth int) error {
	if kind&isLeaf == 0 {
		if err := s.walk(int64(binary.BigEndian.Uint32(cell)), depth+1); err != nil || kind&hasRowIDs != 0 {
			return err
		}
		cell = cell[4:]
	}
	size, cell := varint(cell)
	mostLocal := (s.usable-12)*64/255 - 23
	if kind&hasRowIDs != 0 {
		_, cell = varint(cell)
		mostLocal = s.usable - 35
	}
	record, err := s.gather(cell, size, mostLocal)
	if err != nil {
		return err
	}
	if s.row, err = parseRecord(s.row[:0], record); err != nil {
		return err
	}
	return s.visit(s.row)
}

// gather returns a record of some size, from its cell and any pages that follow.
func (s *scan) gather(cell []byte, size, mostLocal int64) ([]byte, error) {
	if size >= 0 && size <= min(mostLocal, int64(len(cell))) {
		return cell[:size], nil
	}
	leastLocal := (s.usable-12)*32/255 - 23
	local := leastLocal + (size-leastLocal)%(s.usable-4)
	if local > mostLocal {
		local = leastLocal
	}
	if size <= mostLocal || local+4 > int64(len(cell)) {
		return nil, errDamaged
	}
	s.joined = append(s.joined[:0], cell[:local]...)
	for next := cell[local:]; int64(len(s.joined)) < size; {
		page, err := s.read(s.overflow, int64(binary.BigEndian.Uint32(next)))
		if err != nil {
			return nil, err
		}
		s.joined, next = append(s.joined, page[4:]...), page
	}
	return s.joined[:size], nil
}

// parseRecord appends the values of a record, which starts with their types.
func parseRecord(row []Value, record []byte) ([]Value, error) {
	end, types := varint(record)
	start := int64(len(record) - len(types))
	if end < start || end > int64(len(record)) {
		return nil, errDamaged
	}
	for types, body := record[start:end], record[end:]; len(types) > 0; {
		var kind, size int64
		if kind, types = varint(types); kind >= 12 {
			size = (kind - 12) / 2
		} else if kind >= 0 {
			size = [12]int64{0, 1, 2, 3, 4, 6, 8, 8}[kind]
		}
		if kind < 0 || size > int64(len(body)) || len(row) == maxColumns {
			return nil, errDamaged
		}
		row, body = append(row, newValue(kind, body[:size])), body[size:]
	}
	return row, nil
}

func newValue(kind int64, data []byte) (v Value) {
	const longestInt, one = 6, 9
	switch {
	case kind >= 12:
		v.Text = data
	case kind == one:
		v.Int = 1
	case kind >= 1 && kind <= longestInt:
		v.Int = int64(int8(data[0]))
		for _, b := range data[1:] {
			v.Int = v.Int<<8 | int64(b)
		}
	}
	return v
}

// varint returns the number that starts data, or −1 if it is cut short, and the rest.
func varint(data []byte) (int64, []byte) {
	var x int64
	for i, b := range data {
		if i == 8 {
			return x<<8 | int64(b), data[i+1:]
		}
		if x = x<<7 | int64(b&0x7f); b < 0x80 {
			return x, data[i+1:]
		}
	}
	return -1, nil
}
