package pairs

import "slices"

// classes groups the variants of one side of a patch by their pattern in one
// population, in order of first appearance.
type classes struct {
	list []class
	of   []uint16 // each variant's class + 1; 0 if it does not vary
	next []int16  // the next variant of the same class, or −1
	// slots is a hash table of class + 1, never more than a quarter full.
	slots []uint16
}

type class struct {
	*pattern
	first, last int // variants
}

func (c *classes) load(variants []*Variant, pop int) {
	size := 16
	for size < 4*len(variants) {
		size *= 2
	}
	c.list, c.of, c.next = c.list[:0], c.of[:0], c.next[:0]
	c.slots = slices.Grow(c.slots[:0], size)[:size]
	clear(c.slots)
	for i, v := range variants {
		c.of, c.next = append(c.of, 0), append(c.next, -1)
		p := &v.patterns[pop]
		if p.planes == nil {
			continue
		}
		slot := int(p.hash>>32) & (size - 1)
		for ; c.slots[slot] != 0; slot = (slot + 1) & (size - 1) {
			if known := &c.list[c.slots[slot]-1]; known.hash == p.hash && slices.Equal(known.planes, p.planes) {
				c.next[known.last], known.last = int16(i), i
				break
			}
		}
		if c.slots[slot] == 0 {
			c.list = append(c.list, class{p, i, i})
			c.slots[slot] = uint16(len(c.list))
		}
		c.of[i] = c.slots[slot]
	}
}
