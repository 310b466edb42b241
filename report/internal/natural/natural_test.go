package natural

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestOrder(t *testing.T) {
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
			if slices.SortFunc(got, Order(want)); !slices.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	}
}

func TestKey(t *testing.T) {
	if Key("chr22") != Key("22") || Key("chrM") != Key("MT") || Key("2") == Key("2L") || Key("chr") == "" {
		t.Error("want one key for the names of a chromosome, and another for any other")
	}
}
