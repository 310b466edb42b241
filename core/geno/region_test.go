package geno

import (
	"fmt"
	"strings"
	"testing"
)

var validRegions = map[string]Region{
	"22":                          {"22", 0, 0},
	" scaffold_3.1 ":              {"scaffold_3.1", 0, 0},
	"chr22:16,000,000-17,000,000": {"chr22", 16e6, 17e6},
	"22:16Mb-17Mb":                {"22", 16e6, 17e6},
	"2L:1.5 mb – 1,600kb":         {"2L", 15e5, 16e5},
	"1:16.000001M..2e7":           {"1", 16_000_001, 2e7},
	"1:0-2Mb":                     {"1", 1, 2e6},
	"1:500000-2Mb":                {"1", 5e5, 2e6},
	"1:5bp-9kb":                   {"1", 5, 9000},
	"1:007-7":                     {"1", 7, 7},
	"1:010-0100":                  {"1", 10, 100},
	"1:5000000000-":               {"1", 5e9, 0},
	"{HLA-A*01:01}":               {"HLA-A*01:01", 0, 0},
	"{1:1-1}:2-3":                 {"1:1-1", 2, 3},
	"a:b:2-3":                     {"a:b", 2, 3},
}

func TestParseRegion(t *testing.T) {
	for s, want := range validRegions {
		if got, err := ParseRegion(s); got != want || err != nil {
			t.Errorf("%q gives %v, %v; want %v", s, got, err, want)
		}
	}
	for s, want := range map[string]string{
		"":                        "write CHROM",
		":1-2":                    "write CHROM",
		"22 100 200":              "write CHROM",
		"22:":                     "CHROM:FROM-TO",
		"22:100":                  "braces",
		"22:-5":                   "not a position",
		"22:9-5":                  "before its start",
		"22:0-0":                  "before its start",
		"22:16-17Mb":              "give the start 16 a unit",
		"22:1,5Mb-2Mb":            "not a position",
		"22:16.000.000-17000000":  "not a position",
		"22:16.000-17.000":        "not a whole number",
		"22:1.5-9":                "not a whole number",
		"22:1-9999999999999999Gb": "too large",
	} {
		if _, err := ParseRegion(s); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gives %v, want an error with %q", s, err, want)
		}
	}
}

func TestRegionOn(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"22", "chr22"}: true, {"chr22", "22"}: true, {"chrx", "ChrX"}: true, {"MT", "chrM"}: true, {"", "5"}: true,
		{"2", "22"}: false, {"X", "23"}: false, {"chr", "1"}: false,
	} {
		if got := (Region{Chrom: pair[0]}).On(pair[1]); got != want {
			t.Errorf("%q gives %v", pair, got)
		}
	}
}

func TestRegionErrorListsSomeNames(t *testing.T) {
	err := RegionError{"x.vcf", "99", strings.Fields("a b c d e f g h i j k")}
	const want = `x.vcf: no variant is on chromosome "99" of the region; ` +
		`the input has a, b, c, d, e, f, g, h, i, j and more`
	if err.Error() != want {
		t.Errorf("got %q", err.Error())
	}
}

func FuzzParseRegion(f *testing.F) {
	for s := range validRegions {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		r, err := ParseRegion(s)
		if err != nil {
			return
		}
		again, err := ParseRegion(r.String())
		if again != r || err != nil || r.Chrom == "" || r.From < 0 || r.To != 0 && r.To < r.From {
			t.Errorf("%q gives %#v, whose String gives %#v, %v", s, r, again, err)
		}
	})
}
