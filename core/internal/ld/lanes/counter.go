package lanes

import "slices"

// A Variant is its planes.
type Variant [Planes][]uint64

// A Counter counts some rows against one group of columns after another, by the
// fastest method that its kernel has.
type Counter struct {
	Kernel *Kernel

	rows []Variant
	// Each method lays the rows out when it first needs them.
	rowPlanes [Planes][]uint64
	codes     []byte

	group   Group
	planes  [2 * Width][]uint64
	nibbles [][2 * Width]byte // apart from any pointer, so that it starts on a cache line
}

// CounterBytes bounds the memory of a Counter for planes of the given length.
func CounterBytes(words int) int64 {
	return int64(8*words*((Planes+2)*Rows+Width)) * 5 / 4
}

// SetRows chooses the rows, which must stay as they are.
func (c *Counter) SetRows(rows []Variant) {
	c.rows, c.codes = rows, c.codes[:0]
	for plane := range c.rowPlanes {
		c.rowPlanes[plane] = c.rowPlanes[plane][:0]
	}
}

// Count fills in the counts of the rows from firstRow on, one table each, against one
// to Width columns. If no call is missing it need fill in only those of Two and Some.
func (c *Counter) Count(tables []Tables, firstRow int, columns []Variant, complete bool) {
	words, planes := len(columns[0][Two]), Planes
	if complete {
		if c.Kernel.lookup != nil {
			c.lookUp(tables, firstRow, columns)
			return
		}
		planes = Called
	}
	for plane := range planes {
		if len(c.rowPlanes[plane]) == 0 {
			c.rowPlanes[plane] = slices.Grow(c.rowPlanes[plane], words*len(c.rows))
			for _, row := range c.rows {
				c.rowPlanes[plane] = append(c.rowPlanes[plane], row[plane]...)
			}
		}
	}
	c.group = c.group.Resize(words)
	for j := range planes {
		var byLane [Width][]uint64
		for lane := range columns {
			byLane[lane] = columns[lane][j]
		}
		c.group.Set(byLane[:len(columns)])
		for i := range planes {
			c.Kernel.Count(tables, Planes*i+j, c.rowPlanes[i][firstRow*words:], c.group)
		}
	}
}
