// Package permute picks and reorders the samples of bit planes.
//
// Moving single bits is slow, so planes are taken 64 at a time and transposed:
// each sample is then one word, and moves as one.
package permute

// Batch is the most planes that Apply takes.
const Batch = 64

// squares is how many squares of 64 × 64 bits are transposed side by side.
const squares = 4

// A block is words w to w+3 of each of 64 planes or, transposed, 256 samples: sample
// 64k+i is then in [i][k].
type block [64][squares]uint64

// A Plan maps the samples of one kind of plane to the bits of another. It is not
// safe for concurrent use.
type Plan struct {
	from     []int32
	words    int // of a plane of src
	bySample []block
}

// New returns the plan that fills bit i from sample from[i] of n, or with zero
// where from[i] is negative.
func New(from []int32, n int) *Plan {
	words := (n + 63) / 64
	return &Plan{from, words, make([]block, (words+squares-1)/squares)}
}

// Apply fills each plane of dst from the same plane of src.
func (p *Plan) Apply(dst, src [][]uint64) {
	for b := range p.bySample {
		in, w := &p.bySample[b], squares*b
		for i, plane := range src {
			move(in[i][:], plane[w:p.words])
		}
		in.transpose()
	}
	var out block
	words := (len(p.from) + 63) / 64
	for w := 0; w < words; w += squares {
		out = block{}
		for i, sample := range p.from[64*w : min(64*(w+squares), len(p.from))] {
			if s := uint(sample); sample >= 0 {
				out[uint(i)%64][uint(i)/64%squares] = p.bySample[s/(64*squares)][s%64][s/64%squares]
			}
		}
		out.transpose()
		for i, plane := range dst {
			move(plane[w:words], out[i][:])
		}
	}
}

// move is copy, for at most a row of a block, without a call where it is whole.
func move(to, from []uint64) {
	if min(len(to), len(from)) >= squares {
		to[0], to[1], to[2], to[3] = from[0], from[1], from[2], from[3]
	} else {
		copy(to, from)
	}
}

// transposeEach transposes a block's squares one at a time.
func (b *block) transposeEach() {
	for k := range squares {
		var square [64]uint64
		for i := range square {
			square[i] = b[i][k]
		}
		transpose(&square)
		for i, word := range square {
			b[i][k] = word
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
