package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestLaysStretchesEndToEnd(t *testing.T) {
	path := filepath.Join(t.TempDir(), "in.vcf")
	const vcf = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a\n" +
		"1 100 . A C . . . GT 0|0\n1 130 . A G . . . GT 0|1\n2 140 . A T . . . GT 0|0\n"
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(vcf, " ", "\t")), 0o644); err != nil {
		t.Fatal(err)
	}
	for want, o := range map[string]options{
		"1000C 1030G 2030T 3030C 3060G 4060T ": {copies: 2},
		"20C 20G 40G 40G 60T 60G ":             {copies: 1, spacing: 20, rareEach: 1},
	} {
		var out strings.Builder
		o.common, o.rare = path, path
		if err := tile(&out, o); err != nil {
			t.Fatal(err)
		}
		got := ""
		for line := range strings.Lines(out.String()) {
			if f := strings.Fields(line); f[0] == "22" {
				got += f[1] + f[4] + " "
			}
		}
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
