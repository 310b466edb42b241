package spectral

// The tighter an inversion, the more of it thinning drops, until it carries no
// component and would go unnamed. So thinning also follows the few variants that
// are being repeated most, for as long as repeats of them keep coming.

import (
	"cmp"
	"slices"

	"ldblocks/core/internal/population/screen"
)

const (
	// A variant is followed from its followAfter-th repeat until echoGap variants
	// pass without one. At most mostFollowed are at once.
	followAfter  = 3
	echoGap      = 100
	mostFollowed = 3
	// An echo counts with leastEchoes repeats and leastEchoShare of all variants,
	// over echoBases.
	leastEchoes    = 25
	leastEchoShare = 0.01
	echoBases      = 1_500_000
	// More than mostEchoes are the ordinary LD of a cross or of inbred lines.
	mostEchoes = 4
)

// An echo is a variant and its repeats along a chromosome.
type echo struct {
	sketch
	first, last screen.Variant
	repeats     int
}

type echoes struct{ followed, ended []echo }

// hear extends the echo that a variant repeats. If there is none it may start one
// from the variant that thinning found it to repeat, which is nil if there was none.
func (e *echoes) hear(s *sketch, v screen.Variant, repeated *echo) {
	e.end(func(f *echo) bool { return f.last.Chrom != v.Chrom || v.Index-f.last.Index > echoGap })
	for at := range e.followed {
		if f := &e.followed[at]; s.repeats(&f.sketch) {
			f.last, f.repeats = v, f.repeats+1
			return
		}
	}
	if repeated == nil || repeated.first.Chrom != v.Chrom {
		return
	}
	if repeated.last, repeated.repeats = v, repeated.repeats+1; repeated.repeats == followAfter {
		if len(e.followed) == mostFollowed {
			weakest := slices.MinFunc(e.followed, func(a, b echo) int { return cmp.Compare(a.repeats, b.repeats) })
			e.end(func(f *echo) bool { return f.first == weakest.first })
		}
		e.followed = append(e.followed, *repeated)
	}
}

// end stops following the echoes that are over, and keeps the long ones.
func (e *echoes) end(over func(*echo) bool) {
	for at := len(e.followed) - 1; at >= 0; at-- {
		if f := &e.followed[at]; over(f) {
			if f.repeats >= leastEchoes && f.last.Pos-f.first.Pos >= echoBases {
				e.ended = append(e.ended, *f)
			}
			e.followed = slices.Delete(e.followed, at, at+1)
		}
	}
}

// tightStretches returns the echoes that are exceptions in their genome, and that
// are not heard elsewhere in it, as the fixed differences of populations would be.
func (p *panel) tightStretches(heard *echoes, sketches []sketch) (found []screen.Stretch) {
	heard.end(func(*echo) bool { return true })
	covered := 0
	for _, e := range heard.ended {
		covered += e.last.Index - e.first.Index
	}
	if len(heard.ended) > mostEchoes || 5*covered > 3*p.offered {
		return nil
	}
	for _, e := range heard.ended {
		stretch, elsewhere := screen.Between(e.first, e.last, p.variants), 0
		for j, v := range p.variants {
			if !stretch.Holds(v.Chrom, v.Pos) && e.sketch.repeats(&sketches[j]) {
				elsewhere++
			}
		}
		if float64(e.repeats) >= leastEchoShare*float64(p.offered) && elsewhere < followAfter {
			found = append(found, stretch)
		}
	}
	return found
}
