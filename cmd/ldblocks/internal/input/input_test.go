package input

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/core/geno/genotest"
)

func vcfOf(samples string, records ...string) string {
	header := "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT " + samples + "\n"
	return strings.ReplaceAll(header+strings.Join(records, "\n")+"\n", " ", "\t")
}

// inFolder makes the working folder a new one with some small inputs.
func inFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, data := range map[string]string{
		"1.vcf": vcfOf("a b c", "1 5 v1 A G . . . GT 0/0 0/1 1/1", "1 9 . A G . . . GT ./. 0/0 0/1"),
		"2.vcf": vcfOf("c a b", "chr2 5 v2 A G . . . GT 1/1 ./. 0/1"),
		"3.bed": "\x6c\x1b\x01\x0b", "3.bim": "3 v3 0 5 G A\n", "3.fam": "f b 0 0 0 0\nf c 0 0 0 0\ng a 0 0 0 0\n",
		"4.bed": "\x6c\x1b\x01\x0b", "4.bim": "4 v4 0 5 G A\n", "4.fam": "f b 0 0 0 0\nf a 0 0 0 0\ng a 0 0 0 0\n",
		"fewer.vcf": vcfOf("a b", "5 5 . A G . . . GT 0/0 0/1"),
		"other.vcf": vcfOf("a b d", "5 5 . A G . . . GT 0/0 0/1 0/0"),
		"ab":        "a\nb\n", "b": "b\n", "empty": "", "labels": "a P\nc Q\n",
		"ids": "v1\nv3\n1:9:A:G\n", "v3": "v3\n", "rs": "rs77\n",
	} {
		if err := os.WriteFile(name, []byte(data), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// read returns each variant as name=genotypes, and the warnings.
func read(spec Spec) (variants, warnings string, err error) {
	spec.Warn = func(m string) { warnings += m }
	in, err := Open(spec)
	if err != nil {
		return "", warnings, err
	}
	defer in.Close()
	var v geno.Variant
	for err = in.Read(&v); err == nil; err = in.Read(&v) {
		variants += " " + v.Name() + "="
		for i := range in.Samples() {
			variants += string(".012"[v.Calls.At(i)+1])
		}
	}
	if err == io.EOF {
		err = nil
	}
	return strings.TrimSpace(variants), warnings, err
}

func list(words string) []string { return strings.Fields(words) }

func TestFilesOneAfterAnother(t *testing.T) {
	piped := strings.NewReader(vcfOf("b c a", "7 1 v A G . . . GT 0/1 0/0 1/1"))
	inFolder(t)
	for want, spec := range map[string]Spec{
		"v1=012 1:9:A:G=.01 v2=.12 v3=201": {VCFs: list("1.vcf 2.vcf"), BFiles: list("3.bed"), Threads: 2},
		"v2=2.1 v1=201 1:9:A:G=1.0":        {VCFs: list("2.vcf 1.vcf"), Spread: 1},
		"v1=012 1:9:A:G=.01 v=210":         {VCFs: list("1.vcf -"), Stdin: piped},
		"v2=.12":                           {VCFs: list("1.vcf 2.vcf"), BFiles: list("3"), Region: "2"},
		"":                                 {VCFs: list("1.vcf 2.vcf"), Region: "2:6-7"},
	} {
		if got, warnings, err := read(spec); got != want || warnings != "" || err != nil {
			t.Errorf("got %q, %q, %v; want %q", got, warnings, err, want)
		}
	}
}

func TestFaultsAreFoundAtOpen(t *testing.T) {
	inFolder(t)
	one := list("1.vcf")
	for want, spec := range map[string]Spec{
		"use --vcf FILE or --bfile PREFIX":        {},
		"./1.vcf is given twice":                  {VCFs: list("1.vcf ./1.vcf")},
		"3.bim is given twice":                    {BFiles: list("3 3.bim")},
		"standard input is given twice":           {VCFs: list("- -")},
		"absent.vcf":                              {VCFs: list("1.vcf absent.vcf")},
		`fewer.vcf lacks 1, such as "c" of 1.vcf`: {VCFs: list("1.vcf fewer.vcf")},
		`1.vcf lacks 1, such as "d" of other.vcf`: {VCFs: list("1.vcf other.vcf")},
		`such as "a" of family "f" of 4`:          {BFiles: list("3 4")},
		`sample "a" is in two families`:           {VCFs: one, BFiles: list("4")},
		"before its start":                        {VCFs: one, Region: "1:9-5"},
		"empty: the file lists no samples":        {VCFs: one, Keep: "empty"},
		"empty: the file lists no variants":       {VCFs: one, Extract: "empty"},
		"--remove leaves no samples":              {VCFs: one, Keep: "b", Remove: "ab"},
		"none of the 1 samples kept":              {VCFs: one, Keep: "b", Labels: "labels"},
		"--label-column needs --labels":           {VCFs: one, LabelColumn: "pop"},
	} {
		if _, err := Open(spec); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestMissesAreFoundAtTheEnd(t *testing.T) {
	inFolder(t)
	_, _, err := read(Spec{VCFs: list("1.vcf 2.vcf"), BFiles: list("3"), Region: "9"})
	if miss := new(geno.RegionError); !errors.As(err, &miss) || !slices.Equal(miss.Present, list("1 chr2 3")) {
		t.Errorf("a region that misses every file gives %v", err)
	}
	const want = `rs: no ID matches a variant: the list has IDs such as "rs77", and the genotypes such as "v1"`
	if _, _, err := read(Spec{VCFs: list("1.vcf"), Extract: "rs"}); fmt.Sprint(err) != want {
		t.Errorf("--extract gives %v", err)
	}
	if _, warnings, err := read(Spec{VCFs: list("1.vcf"), Exclude: "rs"}); warnings != want || err != nil {
		t.Errorf("--exclude gives %q, %v", warnings, err)
	}
}

func TestApplyPathsWhereAndFraction(t *testing.T) {
	inFolder(t)
	var warnings []string
	in, err := Open(Spec{
		VCFs: list("1.vcf"), BFiles: list("3"), Keep: "3.fam", Remove: "empty",
		Extract: "ids", Exclude: "v3", Labels: "labels",
		Warn: func(m string) { warnings = append(warnings, m) },
	})
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	var opts core.Options
	in.Apply(&opts)
	got := fmt.Sprint(opts.KeepSample, opts.Labels,
		opts.KeepVariant("1:9:A:G"), opts.KeepVariant("v2"), opts.KeepVariant("v3"), in.Paths())
	const want = "[true true true] [P  Q] true false false [1.vcf 3.bed 3.bim 3.fam 3.fam empty ids v3 labels]"
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], `1 of 3 samples have no label`) {
		t.Errorf("the warnings are %q", warnings)
	}
	var places []string
	var shares []float64
	for v := new(geno.Variant); in.Read(v) == nil; {
		share, _ := in.Fraction()
		places, shares = append(places, in.Where()), append(shares, share)
	}
	if !slices.Equal(places, []string{"1.vcf, line 2", "1.vcf, line 3", "3.bim, line 1"}) ||
		!slices.IsSorted(shares) || shares[0] >= 1 || shares[2] != 1 {
		t.Errorf("the places are %q, at fractions %v", places, shares)
	}
}

func TestSpreadIsSharedBySize(t *testing.T) {
	vcf, bed := genotest.Data(t, "1kg/regions.vcf.gz"), genotest.Data(t, "1kg/thinned") // of 13.3 and 12.4 MB
	in, err := Open(Spec{VCFs: []string{vcf}, BFiles: []string{bed}, Spread: 1000, Threads: 2})
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	fromVCF, all := 0, 0
	for v := new(geno.Variant); in.Read(v) == nil; all++ {
		if strings.HasPrefix(in.Where(), vcf) {
			fromVCF++
		}
	}
	if fromVCF < 500 || fromVCF > 530 || all < 990 || all > 1002 {
		t.Errorf("got %d variants, %d of them from the VCF", all, fromVCF)
	}
}

func TestRealLists(t *testing.T) {
	data := func(name string) string { return genotest.Data(t, name) }
	for want, spec := range map[string]Spec{
		"2157 of 2504 in 4": {
			VCFs: []string{data("1kg/regions.vcf.gz")},
			Keep: data("1kg/four-continents.txt"), Labels: data("1kg/superpopulations.tsv"),
		},
		"2504 of 2504 in 26": {
			BFiles: []string{data("1kg/thinned")}, Keep: data("1kg/thinned.fam"), Labels: data("1kg/populations.tsv"),
		},
		"374 of 374 in 6": {
			BFiles: []string{data("nonhuman/rice")},
			Keep:   data("nonhuman/rice.fam"), Labels: data("nonhuman/rice.labels.tsv"),
		},
		"364 of 364 in 4": {
			BFiles: []string{data("hapmap3/chr2")},
			Keep:   data("hapmap3/chr2.fam"), Labels: data("hapmap3/chr2.fam"), LabelColumn: "1",
		},
	} {
		spec.Warn = func(m string) { t.Error(m) }
		in, err := Open(spec)
		if err != nil {
			t.Fatal(err)
		}
		in.Close()
		kept, labels := 0, map[string]bool{}
		for i, keep := range in.keep {
			if keep {
				kept, labels[in.labels[i]] = kept+1, true
			}
		}
		if got := fmt.Sprintf("%d of %d in %d", kept, len(in.Samples()), len(labels)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestFilesNeedOnlyShareTheKeptSamples(t *testing.T) {
	inFolder(t)
	for want, spec := range map[string]Spec{
		"v1=012 1:9:A:G=.01 5:5:A:G=01.": {VCFs: list("1.vcf fewer.vcf"), Keep: "ab"},
		"5:5:A:G=01. v2=.12":             {VCFs: list("fewer.vcf 2.vcf"), Keep: "ab"},
		"v2=2.1. 5:5:A:G=.010":           {VCFs: list("2.vcf other.vcf"), Keep: "b"},
	} {
		if got, warnings, err := read(spec); got != want || warnings != "" || err != nil {
			t.Errorf("got %q, %q, %v; want %q", got, warnings, err, want)
		}
	}
}

func TestPlacingMovesAllOfAVariant(t *testing.T) {
	const n, all = 500, 520
	random := rand.New(rand.NewPCG(1, 2))
	from := geno.Variant{Notes: geno.Phased | geno.Polyploid}
	for _, plane := range []*[]uint64{
		&from.Calls.Any, &from.Calls.Both, &from.Phase.Known, &from.Phase.AltFirst, &from.Phase.Haploid,
	} {
		*plane = make([]uint64, geno.Words(n))
		for i := range n {
			(*plane)[i/64] |= random.Uint64N(2) << (i % 64)
		}
	}
	for i := range n {
		from.Phase.Sets = append(from.Phase.Sets, random.Uint32())
		from.Copies.Alt, from.Copies.Ploidy = append(from.Copies.Alt, uint8(i)), append(from.Copies.Ploidy, uint8(i/3))
	}
	describe := func(v *geno.Variant, i int) string {
		p, bit := v.Phase, func(plane []uint64) uint64 { return plane[i/64] >> (i % 64) & 1 }
		return fmt.Sprint(v.Calls.At(i), bit(p.Known), bit(p.AltFirst), bit(p.Haploid), p.Sets[i],
			v.Copies.Alt[i], v.Copies.Ploidy[i])
	}
	var to geno.Variant
	for _, inSpans := range []bool{false, true} {
		var order []int32
		for i, place := range random.Perm(all)[:n] {
			if inSpans {
				place = (i + i/50 + 77) % all
			}
			order = append(order, int32(place))
		}
		p := newPlacing(order)
		if p.apply(&to, &from, all); (p.spans != nil) != inSpans {
			t.Fatalf("there are %d spans", len(p.spans))
		}
		for place := range all {
			want := "-1 0 0 0 0 0 0"
			if i := slices.Index(order, int32(place)); i >= 0 {
				want = describe(&from, i)
			}
			if got := describe(&to, place); got != want {
				t.Fatalf("place %d has %s, want %s", place, got, want)
			}
		}
	}
}

func TestRewindGivesTheSameAgain(t *testing.T) {
	inFolder(t)
	in, err := Open(Spec{VCFs: list("1.vcf 2.vcf"), BFiles: list("3")})
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	first := genotest.ReadAll(t, in)
	if err := in.Rewind(); err != nil || len(first) != 4 || fmt.Sprint(genotest.ReadAll(t, in)) != fmt.Sprint(first) {
		t.Errorf("got %d variants and %v, or others the second time", len(first), err)
	}
}

func TestRegionUnderItsOtherName(t *testing.T) {
	inFolder(t)
	for name, chroms := range map[string]string{"x.vcf": "1 chrX", "23.vcf": "1 23", "both.vcf": "23 X",
		"many.vcf": "1 2 3 4 5 6 7 8 9 10 11 12 13 23"} {
		var records []string
		for _, chrom := range list(chroms) {
			records = append(records, chrom+" 5 on"+chrom+" A G . . . GT 0/1")
		}
		if err := os.WriteFile(name, []byte(vcfOf("a", records...)), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	piped := strings.NewReader(vcfOf("a", "23 5 . A G . . . GT 0/1"))
	for _, c := range []struct{ file, region, want string }{
		{"23.vcf", "chrX:1-9", "on23=1 the input has no chromosome chrX, so --region took 23"},
		{"many.vcf", "X", "on23=1 the input has no"},
		{"x.vcf", "23", "onchrX=1 the input has no chromosome 23"},
		{"both.vcf", "X", "onX=1 <nil>"},
		{"many.vcf", "Y", `no variant is on chromosome "Y"`},
		{"x.vcf", "PAR1", `no variant is on chromosome "PAR1"`},
		{"-", "X", "if 23 is X, as in PLINK's files of humans, give that name"},
	} {
		variants, warnings, err := read(Spec{VCFs: list(c.file), Region: c.region, Stdin: piped})
		if got := fmt.Sprint(variants+" "+warnings, err); !strings.Contains(got, c.want) {
			t.Errorf("%s in %s: got %q, want %q", c.region, c.file, got, c.want)
		}
	}
}

func TestAnEmptyRegionIsExplained(t *testing.T) {
	inFolder(t)
	var bim strings.Builder
	for i := range 1000 { // enough to be sought in; the first and last are monomorphic
		fmt.Fprintf(&bim, "1 . 0 %d G A\n", 1000+i)
	}
	for name, data := range map[string]string{
		"long.bed": "\x6c\x1b\x01\x00" + strings.Repeat("\x0b", 998) + "\x00", "long.bim": bim.String(),
		"long.fam": "0 a 0 0 0 0\n0 b 0 0 0 0\n0 c 0 0 0 0\n",
	} {
		if err := os.WriteFile(name, []byte(data), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	piped := strings.NewReader(vcfOf("a", "1 3 . A G . . . GT 0/1", "2 1 . A G . . . GT 0/1"))
	for want, spec := range map[string]Spec{
		"5 to 9":         {VCFs: list("1.vcf 2.vcf")},
		"1,000 to 1,999": {BFiles: list("long")},
		"5 to 1,999":     {VCFs: list("1.vcf"), BFiles: list("long")},
		"3 to 3":         {VCFs: list("-"), Stdin: piped},
	} {
		spec.Region = "1:5kb-6kb"
		in, err := Open(spec)
		if err != nil {
			t.Fatal(err)
		}
		n, why := len(genotest.ReadAll(t, in)), in.WhyEmpty()
		if in.Close(); n > 0 || !strings.Contains(why, spec.Region) || !strings.HasSuffix(why, "position "+want) {
			t.Errorf("got %d variants and %q, want %q", n, why, want)
		}
	}
}
