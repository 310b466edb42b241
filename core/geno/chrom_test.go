package geno

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestChromOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, genome := range []string{
		"1 2 9 10 22 X Y XY MT GL000191.1 GL000192.1",
		"chr1 chr2 chr10 chrX chrY chrM chr1_KI270706v1_random chrUn_KI270302v1",
		"Chr01 Chr02 Chr10 Chr12",
		"2L 2R 3L 3R 4 X Y",
		"1A 1B 1D 2A 10A",
		"chrI chrII chrIV chrV chrVIII chrIX chrX chrXI chrXVI chrM",
		"I II III IV V X MtDNA",
		"scaffold_3 scaffold_3.1 scaffold_3.2 scaffold_3.10 scaffold_20 scaffold_99999999999999999999999",
	} {
		want := strings.Fields(genome)
		got := slices.Clone(want)
		for range 20 {
			rng.Shuffle(len(got), func(i, j int) { got[i], got[j] = got[j], got[i] })
			if slices.SortFunc(got, ChromOrder(want)); !slices.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	}
}

func TestSpellingsOfAChromosomeShareAKey(t *testing.T) {
	seen := map[string]bool{}
	for _, spellings := range []string{
		"1 chr1 Chr01 001", "10 chr10", "0 chr00", "2L chr2l", "X chrx 0X", "MT chrM m 0M", "chr", "chromosome_1",
	} {
		names := strings.Fields(spellings)
		key := Chrom(names[0]).Key()
		if seen[key] || key == "" {
			t.Errorf("%s has the key %q, which is empty or another chromosome's", names[0], key)
		}
		seen[key] = true
		for _, name := range names {
			if got := Chrom(name).Key(); got != key {
				t.Errorf("%s has the key %q, want %q", name, got, key)
			}
		}
	}
}

func TestWhatANameMeans(t *testing.T) {
	for _, want := range []struct {
		name               Chrom
		number             int
		literal, autosomal bool
		alias              Chrom
	}{
		{"Chr07", 7, true, true, ""},
		{"23", 23, true, true, "X"},
		{"chrX", 23, false, false, "23"},
		{"chrM", 26, false, false, "26"},
		{"PAR1", 25, false, false, "X"},
		{"Z", 0, false, false, ""},
		{"scaffold_3", 0, false, true, ""},
	} {
		got := want
		got.number, got.literal = want.name.Number()
		got.autosomal, got.alias = want.name.Autosomal(), append(want.name.Aliases(), "")[0]
		if got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestPrefixed(t *testing.T) {
	for name, want := range map[Chrom]string{"22": "chr22", "Chr01": "chr01", "chrX": "chrX", "Chrom_1": "Chrom_1"} {
		if got := name.Prefixed(); got != want {
			t.Errorf("%s gives %s, want %s", name, got, want)
		}
	}
}
