package bgen

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"

	"github.com/klauspost/compress/zlib"
	"github.com/klauspost/compress/zstd"
)

// A testFile is written plainly from the specification, in layout 1.2.
type testFile struct {
	compression uint32
	anonymous   bool
	variants    []testVariant
}

type testVariant struct {
	chrom    string
	alleles  []string
	ploidies []byte
	phased   bool
	bits     int
	values   []uint32
}

var le = binary.LittleEndian

func appendName(to []byte, name string) []byte {
	return append(le.AppendUint16(to, uint16(len(name))), name...)
}

func (v testVariant) block() []byte {
	b := le.AppendUint16(le.AppendUint32(nil, uint32(len(v.ploidies))), uint16(len(v.alleles)))
	least, most := byte(maxPloidy), byte(0)
	for _, ploidy := range v.ploidies {
		least, most = min(least, ploidy&maxPloidy), max(most, ploidy&maxPloidy)
	}
	b = append(append(append(b, least, most), v.ploidies...), 0, byte(v.bits))
	if v.phased {
		b[len(b)-2] = 1
	}
	for at := range len(v.values) * v.bits {
		if at%8 == 0 {
			b = append(b, 0)
		}
		b[len(b)-1] |= byte(v.values[at/v.bits]>>(at%v.bits)&1) << (at % 8)
	}
	return b
}

func (f testFile) String() string {
	n, flags := uint32(len(f.variants[0].ploidies)), f.compression|layout12<<2
	var names []byte
	if !f.anonymous {
		for i := range n {
			names = appendName(names, fmt.Sprint("s", i))
		}
		names, flags = append(le.AppendUint32(le.AppendUint32(nil, uint32(len(names)+8)), n), names...), flags|1<<31
	}
	var out []byte
	for _, x := range []uint32{uint32(24 + len(names)), 24, uint32(len(f.variants)), n} {
		out = le.AppendUint32(out, x)
	}
	out = append(le.AppendUint32(append(out, "bgenfree"...), flags), names...)
	for j, v := range f.variants {
		out = appendName(appendName(appendName(out, fmt.Sprint("id", j)), []string{"rs", "."}[j%2]), v.chrom)
		out = le.AppendUint16(le.AppendUint32(out, uint32(j+1)), uint16(len(v.alleles)))
		for _, allele := range v.alleles {
			out = append(le.AppendUint32(out, uint32(len(allele))), allele...)
		}
		data := f.compress(v.block())
		out = append(le.AppendUint32(out, uint32(len(data))), data...)
	}
	return string(out)
}

func (f testFile) compress(block []byte) []byte {
	out := bytes.NewBuffer(le.AppendUint32(nil, uint32(len(block))))
	switch f.compression {
	case withZlib:
		w := zlib.NewWriter(out)
		w.Write(block)
		w.Close()
	case withZstd:
		return zstd.EncodeTo(out.Bytes(), block)
	default:
		return block
	}
	return out.Bytes()
}

// randomDiploids returns a variant of two alleles in which a tenth is missing.
func randomDiploids(rng *rand.Rand, samples, bits int, phased bool) testVariant {
	v := testVariant{chrom: "1", alleles: []string{"A", "G"}, phased: phased, bits: bits}
	for range samples {
		a, b := rng.Uint64N(1<<bits), rng.Uint64N(1<<bits)
		if !phased {
			a, b = min(a, b), max(a, b)-min(a, b)
		}
		ploidy := byte(2)
		if rng.IntN(10) == 0 {
			ploidy |= isMissing
		}
		v.ploidies, v.values = append(v.ploidies, ploidy), append(v.values, uint32(a), uint32(b))
	}
	return v
}

// halved returns diploids of whom about half have become haploid.
func (v testVariant) halved(rng *rand.Rand) testVariant {
	pairs := v.values
	v.values = nil
	for i := range v.ploidies {
		v.ploidies[i] -= byte(rng.IntN(2))
		v.values = append(v.values, pairs[2*i:][:v.ploidies[i]&maxPloidy]...)
	}
	return v
}
