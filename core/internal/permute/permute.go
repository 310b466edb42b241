// Package permute picks and reorders the samples of bit planes.
//
// Moving single bits is slow, so planes are taken 64 at a time and transposed:
// each sample is then one word, and moves as one.
package permute

// Batch is the most planes that Apply takes.
const Batch = 64

// A Plan maps the samples of one kind of plane to the bits of another. It is not
// safe for concurrent use.
type Plan struct {
	from     []int32
	bySample []uint64
}

// New returns the plan that fills bit i from sample from[i] of n, or with zero
// where from[i] is negative.
func New(from []int32, n int) *Plan {
	return &Plan{from, make([]uint64, (n+63)/64*64)}
}

// Apply fills each plane of dst from the same plane of src.
func (p *Plan) Apply(dst, src [][]uint64) {
	for w := range len(p.bySample) / 64 {
		square := (*[64]uint64)(p.bySample[64*w:])
		for i, plane := range src {
			square[i] = plane[w]
		}
		transpose(square)
	}
	for w := range (len(p.from) + 63) / 64 {
		var square [64]uint64
		for i, sample := range p.from[64*w : min(64*w+64, len(p.from))] {
			if sample >= 0 {
				square[i] = p.bySample[sample]
			}
		}
		transpose(&square)
		for i, plane := range dst {
			plane[w] = square[i]
		}
	}
}

// transpose mirrors a square of bits by swapping off-diagonal quarters, at each
// of six scales. Three scales at a time stay within eight words.
func transpose(m *[64]uint64) {
	for i := range 8 {
		a, e := swap(m[i], m[i+32], 32, 0x00000000ffffffff)
		b, f := swap(m[i+8], m[i+40], 32, 0x00000000ffffffff)
		c, g := swap(m[i+16], m[i+48], 32, 0x00000000ffffffff)
		d, h := swap(m[i+24], m[i+56], 32, 0x00000000ffffffff)
		a, c = swap(a, c, 16, 0x0000ffff0000ffff)
		b, d = swap(b, d, 16, 0x0000ffff0000ffff)
		e, g = swap(e, g, 16, 0x0000ffff0000ffff)
		f, h = swap(f, h, 16, 0x0000ffff0000ffff)
		m[i], m[i+8] = swap(a, b, 8, 0x00ff00ff00ff00ff)
		m[i+16], m[i+24] = swap(c, d, 8, 0x00ff00ff00ff00ff)
		m[i+32], m[i+40] = swap(e, f, 8, 0x00ff00ff00ff00ff)
		m[i+48], m[i+56] = swap(g, h, 8, 0x00ff00ff00ff00ff)
	}
	for i := 0; i < 64; i += 8 {
		r := (*[8]uint64)(m[i:])
		a, e := swap(r[0], r[4], 4, 0x0f0f0f0f0f0f0f0f)
		b, f := swap(r[1], r[5], 4, 0x0f0f0f0f0f0f0f0f)
		c, g := swap(r[2], r[6], 4, 0x0f0f0f0f0f0f0f0f)
		d, h := swap(r[3], r[7], 4, 0x0f0f0f0f0f0f0f0f)
		a, c = swap(a, c, 2, 0x3333333333333333)
		b, d = swap(b, d, 2, 0x3333333333333333)
		e, g = swap(e, g, 2, 0x3333333333333333)
		f, h = swap(f, h, 2, 0x3333333333333333)
		r[0], r[1] = swap(a, b, 1, 0x5555555555555555)
		r[2], r[3] = swap(c, d, 1, 0x5555555555555555)
		r[4], r[5] = swap(e, f, 1, 0x5555555555555555)
		r[6], r[7] = swap(g, h, 1, 0x5555555555555555)
	}
}

// swap exchanges the bits of y under low with those of x that are shift higher.
func swap(x, y uint64, shift uint, low uint64) (uint64, uint64) {
	t := (x>>shift ^ y) & low
	return x ^ t<<shift, y ^ t
}
