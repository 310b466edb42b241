package phase

import "ldblocks/core/geno"

// A kind is what one call says. The first four are the bits of geno.Calls.
type kind uint8

const (
	twoRef kind = iota
	het
	missing
	twoAlt
	oneRef
	oneAlt
	// A phased heterozygote has Alt on the same chromosome as its anchor does,
	// or on the other.
	cis
	trans
	kinds = 8
)

var (
	ploidyOf = [kinds]int32{twoRef: 2, het: 2, twoAlt: 2, oneRef: 1, oneAlt: 1, cis: 2, trans: 2}
	altOf    = [kinds]int32{twoAlt: 1, oneAlt: 1}
)

// An anchor is a sample's first phased heterozygote of a phase set, against which
// the later ones of that set are placed. Sets may interleave.
type anchor struct {
	set      uint32
	variant  int32
	altFirst bool
}

// A branch is the part of a class that has one call.
type branch struct {
	parent, anchor int32
	sibling        int32 // 1 + the branch that differs only in its anchor, or 0
	kind           kind
}

// A splitter divides classes by their calls at a variant.
type splitter struct {
	anchors  [][]anchor // by sample
	first    []int32    // 1 + a branch of each class and kind, or 0
	branches []branch
}

func (s *splitter) reset(samples int) {
	if s.anchors == nil {
		s.anchors = make([][]anchor, samples)
	}
	for i := range s.anchors {
		s.anchors[i] = s.anchors[i][:0]
	}
}

// split gives next the classes into which v divides those of t, with their sizes,
// and returns the origin of each.
func (s *splitter) split(next, t *Table, v *geno.Variant) []branch {
	s.first, s.branches = zeroed(s.first, kinds*len(t.classes)), s.branches[:0]
	next.classOf, next.classes = zeroed(next.classOf, len(t.classOf)), next.classes[:0]
	for w, some := range v.Calls.Any {
		both := v.Calls.Both[w]
		var phased, haploid uint64
		if v.Notes&geno.Phased != 0 {
			phased, haploid = v.Phase.Known[w]&some&^both, v.Phase.Haploid[w]&^(some^both)
		}
		for i := 64 * w; i < min(64*w+64, len(t.classOf)); i++ {
			b := branch{parent: t.classOf[i], kind: kind(some&1 | both&1<<1)}
			if phased&1 != 0 {
				b.kind, b.anchor = s.place(i, int32(t.variants), &v.Phase)
			} else if haploid&1 != 0 {
				b.kind = oneRef + b.kind&1
			}
			first := &s.first[kinds*int(b.parent)+int(b.kind)]
			at := *first
			for at > 0 && s.branches[at-1].anchor != b.anchor {
				at = s.branches[at-1].sibling
			}
			if at == 0 {
				b.sibling = *first
				s.branches, next.classes = append(s.branches, b), append(next.classes, class{})
				at = int32(len(s.branches))
				*first = at
			}
			next.classOf[i] = at - 1
			next.classes[at-1].size++
			some, both, phased, haploid = some>>1, both>>1, phased>>1, haploid>>1
		}
	}
	return s.branches
}

// place relates a phased heterozygote to its anchor. The first of a set becomes
// the anchor, and says no more than an unphased one.
func (s *splitter) place(sample int, variant int32, p *geno.Phase) (kind, int32) {
	here := anchor{variant: variant, altFirst: p.AltFirst[sample/64]>>(sample%64)&1 != 0}
	if len(p.Sets) > 0 {
		here.set = p.Sets[sample]
	}
	anchors := s.anchors[sample]
	for i := len(anchors) - 1; i >= 0; i-- {
		if a := anchors[i]; a.set == here.set {
			if a.altFirst == here.altFirst {
				return cis, a.variant
			}
			return trans, a.variant
		}
	}
	s.anchors[sample] = append(anchors, here)
	return het, 0
}
