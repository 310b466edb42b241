package pgen

import (
	"ldblocks/core/geno"
	"ldblocks/plink/internal/planes"
)

// readPhase reads, or passes over, the phase of the heterozygous calls. If the
// track's first bit is clear all are phased, and a bit follows for each: whether
// its higher allele is first. If it is set, a bit follows for each that says
// whether it is phased, and the order of those that are starts at the next byte.
func (d *decoder) readPhase(v *geno.Variant) error {
	d.hets = planes.Sized(d.hets, d.n)
	for w, any := range v.Calls.Any {
		d.hets[w] = any &^ v.Calls.Both[w]
	}
	for _, p := range d.patches {
		if p.low != p.high {
			d.hets[p.sample/64] |= 1 << (p.sample % 64)
		}
	}
	track, err := d.rest.takeBits(1 + planes.Count(d.hets))
	if err != nil {
		return err
	}
	known, order, first := d.hets, track, uint(1)
	if track[0]&1 != 0 {
		d.phased = planes.Deposit(d.phased, d.hets, track, 1)
		known, first = d.phased, 0
		if order, err = d.rest.takeBits(planes.Count(known)); err != nil {
			return err
		}
	}
	if d.Phase {
		copy(v.Phase.Known, known)
		v.Phase.AltFirst = planes.Deposit(v.Phase.AltFirst, known, order, first)
	}
	return nil
}

// keepPhaseOfHets drops the phase of calls that are no longer heterozygous.
func keepPhaseOfHets(v *geno.Variant) {
	for w := range v.Phase.Known {
		v.Phase.Known[w] &= v.Calls.Any[w] &^ v.Calls.Both[w]
		v.Phase.AltFirst[w] &= v.Phase.Known[w]
	}
}
