// Tile makes a chromosome of real genotypes by laying a VCF's stretches end to end.
//
//	tile [-copies N] [-rare FILE -rare-each N] [-spacing BASES] COMMON.vcf.gz | bgzip
//
// Gaps between variants are kept, except that one of 500 kb or more, or between
// chromosomes, becomes 1 kb. Both files must have the same samples, and only GT.
package main

import (
	"bufio"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"ldblocks/cmd/ldblocks/internal/bench/rows"
)

const (
	longGap, joinedGap = 500_000, 1000
	mostRareCopies     = 200 // of the ALT allele
)

type record struct {
	chrom           string
	pos             int
	ref, alt, calls string
}

type options struct {
	common, rare              string
	copies, rareEach, spacing int
}

func main() {
	var o options
	flag.IntVar(&o.copies, "copies", 1, "lay the input down `N` times")
	flag.StringVar(&o.rare, "rare", "", "take rare variants from the VCF `FILE`")
	flag.IntVar(&o.rareEach, "rare-each", 0, "put `N` rare variants at the position of each common one")
	flag.IntVar(&o.spacing, "spacing", 0, "put the common variants `BASES` apart")
	if flag.Parse(); flag.NArg() != 1 {
		flag.Usage()
		os.Exit(2)
	}
	o.common = flag.Arg(0)
	if err := tile(os.Stdout, o); err != nil {
		fmt.Fprintln(os.Stderr, "tile:", err)
		os.Exit(1)
	}
}

func tile(out io.Writer, o options) error {
	header, common, err := read(o.common, func(record) bool { return true })
	if err != nil {
		return err
	}
	var rare []record
	if o.rareEach > 0 {
		_, rare, err = read(o.rare, func(r record) bool {
			copies := strings.Count(r.calls, "1")
			return 0 < copies && copies < mostRareCopies
		})
		if err != nil {
			return err
		}
	}

	w := bufio.NewWriterSize(out, 1<<20)
	fmt.Fprintln(w, "##fileformat=VCFv4.2\n##contig=<ID=22>")
	fmt.Fprintln(w, `##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">`)
	fmt.Fprintln(w, header)
	pos, written, before := 0, 0, common[len(common)-1]
	write := func(r record) {
		written++
		fmt.Fprintf(w, "22\t%d\tv%d\t%s\t%s\t.\tPASS\t.\tGT\t%s\n", pos, written, r.ref, r.alt, r.calls)
	}
	for i := range o.copies * len(common) {
		r := common[i%len(common)]
		pos, before = pos+gap(before, r, o.spacing), r
		write(r)
		for j := range o.rareEach {
			write(rare[(i*o.rareEach+j)%len(rare)])
		}
	}
	return w.Flush()
}

func gap(before, r record, spacing int) int {
	switch apart := r.pos - before.pos; {
	case spacing > 0:
		return spacing
	case r.chrom == before.chrom && 0 <= apart && apart < longGap:
		return apart
	}
	return joinedGap
}

// read returns a VCF's line of column names, and the records that keep accepts.
func read(path string, keep func(record) bool) (header string, records []record, err error) {
	err = rows.Each(path, func(line string) error {
		f := strings.SplitN(line, "\t", 10)
		if len(f) < 10 {
			return errors.New("there are no samples")
		} else if f[0] == "#CHROM" {
			header = line
			return nil
		}
		pos, err := strconv.Atoi(f[1])
		if r := (record{f[0], pos, f[3], f[4], f[9]}); keep(r) {
			records = append(records, r)
		}
		return err
	})
	if err == nil && len(records) == 0 {
		err = fmt.Errorf("%s has no variants to use", path)
	}
	return header, records, err
}
