package ped

import (
	"cmp"
	"slices"

	"ldblocks/core/geno"
)

// A variant is what has been seen of one. Its calls count alleles[1].
type variant struct {
	alleles [2]allele
	counts  [2]uint32
	others  []tally // any further alleles, and the doubtful codes
	notes   geno.Notes
	flipped bool // alleles[0] is the minor one
}

type tally struct {
	allele allele
	count  uint32
	real   bool // not a code for a missing call
}

// maxAlleles bounds the memory of a variant. Those seen later count as the major one.
const maxAlleles = 256

func (a allele) missing() bool { return a == '0' || a == '.' }

// doubtful reports whether some programs write a for a missing call. At a variant
// where it is never paired with another allele, that is what it is taken for.
func (a allele) doubtful() bool { return a == 'N' || a == '-' || a == '?' }

func one(is bool) uint32 {
	if is {
		return 1
	}
	return 0
}

// pack sets one sample's bit in the words of the variants from first on.
func (g *Genotypes) pack(calls [][2]allele, bit uint, first int, words []word) {
	variants, wanted := g.variants[first:][:len(words)], g.opts.Wanted[first:][:len(words)]
	for i := range words {
		v, call := &variants[i], calls[wanted[i]]
		refs := one(call[0] == v.alleles[0]) + one(call[1] == v.alleles[0])
		copies := one(call[0] == v.alleles[1]) + one(call[1] == v.alleles[1])
		if refs+copies == 2 {
			v.counts[0], v.counts[1] = v.counts[0]+refs, v.counts[1]+copies
		} else if !v.meet(call, g.settled) {
			words[i].both |= 1 << (bit % 64)
			continue
		} else {
			copies = one(call[0] == v.alleles[1]) + one(call[1] == v.alleles[1])
		}
		words[i].any |= uint64((copies+1)>>1) << (bit % 64)
		words[i].both |= uint64(copies>>1) << (bit % 64)
	}
}

// meet takes a call with an allele that is not one of the variant's two, and
// reports whether it is a call at all.
func (v *variant) meet(call [2]allele, settled bool) bool {
	if call[0].missing() || call[1].missing() {
		if !call[0].missing() || !call[1].missing() {
			v.notes |= geno.HalfCalled
		}
		return false
	}
	if !settled {
		v.count(call[0], call[0] != call[1])
		v.count(call[1], call[0] != call[1])
	}
	if i := v.other(call[0]); i >= 0 {
		return v.others[i].real
	}
	return !call[0].doubtful()
}

func (v *variant) other(a allele) int {
	return slices.IndexFunc(v.others, func(t tally) bool { return t.allele == a })
}

func (v *variant) count(a allele, paired bool) {
	for i, own := range v.alleles {
		if own == a || own >= unseenAlt && !a.doubtful() {
			v.alleles[i] = a
			v.counts[i]++
			return
		}
	}
	real := paired || !a.doubtful()
	if i := v.other(a); i >= 0 {
		v.others[i] = tally{a, v.others[i].count + 1, v.others[i].real || real}
	} else if len(v.others) < maxAlleles {
		v.others = append(v.others, tally{a, 1, real})
	}
}

// settle makes the commonest allele Ref and the next Alt, and reports whether the
// calls must be packed again for that.
func (v *variant) settle() (again bool) {
	all := []tally{{v.alleles[0], v.counts[0], true}, {v.alleles[1], v.counts[1], true}}
	for i := range v.others {
		t := &v.others[i]
		inbredIndel := t.allele == '-' && slices.Contains(v.alleles[:], '+')
		if t.real = t.real || inbredIndel; t.real {
			all = append(all, *t)
		}
	}
	if len(all) == 2 {
		v.flipped = v.counts[1] > v.counts[0]
		return false
	}
	slices.SortStableFunc(all, func(a, b tally) int { return cmp.Compare(b.count, a.count) })
	if v.alleles = [2]allele{all[0].allele, all[1].allele}; all[2].count > 0 {
		v.notes |= geno.MultiAllelic
	}
	return true
}
