package plink

import (
	"testing"

	"ldblocks/core/geno"
	"ldblocks/plink/internal/readtest"
)

// The targets read from memory, and take their options from one byte, so that each
// run is one pass. Build them as vcf/fuzz_test.go says, but with
// -gcflags=ldblocks/plink/...=-d=libfuzzer, as the parsers are in internal packages.

func fuzzOptions(choice byte) Options {
	opts := Options{Spread: int(choice & 1), Phase: choice&2 != 0}
	if choice&4 != 0 {
		opts.Region = geno.Region{Chrom: "24", From: 2}
	}
	if choice&8 != 0 {
		opts.HardCallThreshold = new(0.1)
	}
	return opts
}

func FuzzFileset(f *testing.F) {
	f.Add(small[".bed"], small[".bim"], small[".fam"], byte(0))
	f.Add(pack(0, transpose(smallCalls)), small[".bim"], small[".fam"], byte(5))
	f.Add(smallPGEN[".pgen"], smallPGEN[".pvar"], smallPGEN[".psam"], byte(2))
	f.Fuzz(func(t *testing.T, genotypes, variants, samples string, choice byte) {
		files := fileset{".1": genotypes, ".2": variants, ".3": samples}.hold(".1", ".2", ".3")
		r, err := newBinary(files, fuzzOptions(choice))
		readtest.Sound(t, r, err)
	})
}

func FuzzPed(f *testing.F) {
	f.Add(smallPed[".ped"], smallPed[".map"], byte(0))
	f.Add("f a 0 0 1 1 AC 00\nf b 0 0 1 1 A C G G", "24 a 1\n24 b 2\n", byte(4))
	f.Fuzz(func(t *testing.T, ped, variants string, choice byte) {
		r, err := newPed(fileset{".ped": ped, ".map": variants}.hold(".ped", ".map"), fuzzOptions(choice))
		readtest.Sound(t, r, err)
	})
}
