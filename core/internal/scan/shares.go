package scan

import (
	"math/bits"

	"ldblocks/core/geno"
	"ldblocks/core/internal/scan/spill"
)

// A shareMaker turns dosages and polyploid calls into the shares of a spill.Record.
type shareMaker struct {
	shares []uint16 // of the latest variant, for each of the source's samples
}

// add gives c the shares of the set's samples, if v has dosages or is polyploid, and
// makes its allele frequency theirs. A rare variant may have no dosage that rounds to 1.
func (m *shareMaker) add(v *geno.Variant, set *sampleSet, c *counts) {
	switch {
	case len(v.Dosages) > 0:
		c.alt, c.missing = m.fromDosages(v.Dosages, set.indices)
		c.magnified = m.magnify(v.Dosages, set.indices, 2*c.alt > spill.AllAlt*(len(set.indices)-c.missing))
	case v.Notes&geno.Polyploid != 0:
		c.alt, c.missing = m.fromCopies(v.Copies, set.indices)
	default:
		return
	}
	c.alleles = spill.AllAlt * (len(set.indices) - c.missing)
	c.shares = m.shares
}

func (m *shareMaker) fromDosages(dosages []float32, samples []int32) (sum, missing int) {
	shares := m.shares[:len(dosages)]
	for _, i := range samples {
		dosage := dosages[i]
		if dosage != dosage { // NaN
			shares[i] = spill.NoShare
			missing++
			continue
		}
		share := shareOf(dosage)
		shares[i] = share
		sum += int(share)
	}
	return sum, missing
}

// magnify makes the shares again, stretched, if every dosage is close to the end of the
// commoner allele. Imputation gives many such variants, which no sample is sure to carry.
func (m *shareMaker) magnify(dosages []float32, samples []int32, altIsMajor bool) spill.End {
	end, dosageAtEnd := spill.NoAltEnd, float32(0)
	if altIsMajor {
		end, dosageAtEnd = spill.AltEnd, 2
	}
	const near = 2.0 / spill.Magnification
	for _, i := range samples {
		if distance := dosages[i] - dosageAtEnd; distance > near || distance < -near {
			return spill.NoEnd
		}
	}
	for _, i := range samples {
		if m.shares[i] != spill.NoShare {
			m.shares[i] = shareOf(dosageAtEnd + float32((dosages[i]-dosageAtEnd)*spill.Magnification))
		}
	}
	return end
}

// shareOf takes a dosage that is not missing.
func shareOf(dosage float32) uint16 {
	// The conversion keeps the product from being fused with the sum.
	rounded := int32(float32(dosage*(spill.AllAlt/2)) + 0.5)
	return uint16(min(max(rounded, 0), spill.AllAlt))
}

func (m *shareMaker) fromCopies(copies geno.Copies, samples []int32) (sum, missing int) {
	for _, i := range samples {
		ploidy := int(copies.Ploidy[i])
		if ploidy == 0 {
			m.shares[i] = spill.NoShare
			missing++
			continue
		}
		share := (spill.AllAlt*int(copies.Alt[i]) + ploidy/2) / ploidy
		m.shares[i] = uint16(share)
		sum += share
	}
	return sum, missing
}

// callFromDosages gives each sample that has a dosage but no call the nearest one, so
// that it does not count as missing. Programs leave the uncertain genotypes uncalled.
func callFromDosages(v *geno.Variant) {
	if len(v.Dosages) == 0 {
		return
	}
	for w, some := range v.Calls.Any {
		for missing := v.Calls.Both[w] &^ some; missing != 0; missing &= missing - 1 {
			i := 64*w + bits.TrailingZeros64(missing)
			if dosage := v.Dosages[i]; dosage >= 0 {
				v.Calls.Set(i, min(int(dosage+0.5), 2))
			}
		}
	}
}

// countShares counts a record's shares, if it has any.
func (s *Store) countShares(r *spill.Record) {
	if len(r.Shares) == 0 {
		return
	}
	s.WithShares++
	s.Census.Bytes += int64(2 * len(r.Shares))
	if r.Marks&dosed != 0 {
		s.WithDosages++
	}
}
