package bgen

// This file is the fast way through the usual block, of diploids and two alleles.
// Its plain twin is callAny. A sample has two values, a and b: the probabilities
// of two and of one copy of the first allele, or if phased of that allele on each
// haplotype. So its expected copies are 2a+b or a+b, which a table turns into a
// call, and the sums for the score are exact whole numbers.

import (
	"encoding/binary"
	"math/bits"

	"ldblocks/core/geno"
	"ldblocks/plink/internal/planes"
)

const maxTableBits = 16

type diploids struct {
	calls  []byte // by expected copies of the first allele: bit 0 is Any, and bit 1 Both
	values [64][2]uint16
}

// tabulate makes the table of calls for values out of whole.
func (d *decoder) tabulate(whole int) {
	const missing = 2
	table := d.diploids.calls[:0]
	for first := range 2*whole + 1 {
		call := byte(missing)
		if copies, called := d.rule.Call(float64(2*whole-first)/float64(whole), 2); called {
			call = [3]byte{0, 1, 3}[copies]
		}
		table = append(table, call)
	}
	d.diploids.calls = table
}

// callDiploids calls the block, unless some probabilities add up to more than 1.
func (d *decoder) callDiploids(v *geno.Variant) bool {
	b, whole := &d.block, d.block.whole()
	if len(d.diploids.calls) != int(2*whole+1) {
		d.tabulate(int(whole))
	}
	var sum, variance int64
	present := d.samples
	for w := range v.Calls.Any {
		values := d.loadWord(w)
		missing := missingBits(b.ploidies[64*w:][:len(values)])
		for rest := missing; rest != 0; rest &= rest - 1 { // to add nothing to the sums
			values[bits.TrailingZeros64(rest)] = [2]uint16{}
			present--
		}
		var s wordSums
		if b.phased {
			s = callPhased(values, d.diploids.calls, whole)
		} else if s = callUnphased(values, d.diploids.calls, whole); s.spare < 0 {
			return false
		}
		any, both := s.any>>(64-len(values))&^missing, s.both>>(64-len(values))|missing
		v.Calls.Any[w], v.Calls.Both[w], sum, variance = any, both, sum+s.sum, variance+s.variance
		for hets := any &^ both; hets != 0 && d.phase && b.phased; hets &= hets - 1 {
			i := bits.TrailingZeros64(hets)
			of := func(haplotype int) int { return dosage(1 - float64(values[i][haplotype])/float64(whole)) }
			setPhase(v, 64*w+i, of(0), of(1))
		}
	}
	d.score = score{2 * float64(present), float64(sum) / float64(whole), float64(variance) / float64(whole*whole)}
	return true
}

// loadWord returns the values of the samples in word w of a plane.
func (d *decoder) loadWord(w int) [][2]uint16 {
	b, values := &d.block, d.diploids.values[:min(64, d.samples-64*w)]
	packed := b.values[16*w*b.bits:]
	switch b.bits {
	case 8:
		packed = packed[:2*len(values)]
		for i := range values {
			values[i] = [2]uint16{uint16(packed[2*i]), uint16(packed[2*i+1])}
		}
	case 16:
		for i := range values {
			pair := binary.LittleEndian.Uint32(packed[4*i:])
			values[i] = [2]uint16{uint16(pair), uint16(pair >> 16)}
		}
	default:
		for i := range values {
			values[i] = [2]uint16{uint16(b.value(128*w + 2*i)), uint16(b.value(128*w + 2*i + 1))}
		}
	}
	return values
}

// missingBits gathers the top bits of up to 64 bytes.
func missingBits(ploidies []byte) (missing uint64) {
	const tops, gather = 0x8080808080808080, 0x0002040810204081
	for i := 0; 8*i < len(ploidies); i++ {
		missing |= planes.Word(ploidies, i) & tops * gather >> 56 << (8 * i)
	}
	return missing
}

// wordSums is what up to 64 samples come to. The planes are filled from the top.
type wordSums struct {
	any, both     uint64
	sum, variance int64
	spare         int64 // negative if some probabilities add up to more than 1
}

func callUnphased(values [][2]uint16, calls []byte, whole int64) wordSums {
	var any, both uint64
	var sum, variance, spare int64
	for _, pair := range values {
		a, b := int64(pair[0]), int64(pair[1])
		copies := 2*a + b
		if spare |= whole - a - b; uint64(copies) >= uint64(len(calls)) {
			break
		}
		call := uint64(calls[copies])
		any, both = any>>1|call<<63, both>>1|call>>1<<63
		sum, variance = sum+copies, variance+(copies+2*a)*whole-copies*copies
	}
	return wordSums{any, both, sum, variance, spare}
}

func callPhased(values [][2]uint16, calls []byte, whole int64) wordSums {
	var any, both uint64
	var sum, squares int64
	for _, pair := range values {
		a, b := int64(pair[0]), int64(pair[1])
		call := uint64(calls[a+b])
		any, both = any>>1|call<<63, both>>1|call>>1<<63
		sum, squares = sum+a+b, squares+a*a+b*b
	}
	return wordSums{any: any, both: both, sum: sum, variance: sum*whole - squares}
}
