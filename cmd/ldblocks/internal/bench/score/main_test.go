package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
)

func TestScoresACaseWorkedByHand(t *testing.T) {
	t.Chdir(t.TempDir())
	// The first three variants are the same, and the fourth is unrelated to them.
	const same = " . A C . . . GT 0|0 0|0 1|1 1|1\n"
	for name, text := range map[string]string{
		"in.vcf": "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b c d\n" +
			"chr1 10" + same + "chr1 20" + same + "chr1 30" + same + "chr1 40 . A C . . . GT 0|0 1|1 0|0 1|1\n",
		"hot.bed": "1 32 35\n", "a.bed": "chr1 9 30\n", "b.det": "CHR BP1 BP2\n1 10 20\n1 30 40\n",
	} {
		if err := os.WriteFile(name, []byte(strings.ReplaceAll(text, " ", "\t")), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	var out strings.Builder
	if err := run(&out, "in.vcf", "", "hot.bed", []string{"a.bed", "b.det"}); err != nil {
		t.Fatal(err)
	}
	lines := json.NewDecoder(strings.NewReader(out.String()))
	for _, want := range []score{
		{File: "a.bed", Blocks: 1, Kept: 1, Pairs: 0.75, HotCuts: 1, HotGaps: 1.0 / 3},
		{File: "b.det", Blocks: 2, Kept: 1.0 / 3, Pairs: 0.5, HotGaps: 1.0 / 3, Shared: 0.4},
	} {
		var got score
		if err := lines.Decode(&got); err != nil || got != want {
			t.Errorf("got %+v (%v), want %+v", got, err, want)
		}
	}
}
