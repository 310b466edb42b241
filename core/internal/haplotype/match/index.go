package match

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"ldblocks/core/geno"
	"ldblocks/core/internal/scan/spill"
)

// An index finds the run's variants by their places. Their sites are on disk.
type index struct {
	*Store
	chromosomes []chromosome
	// byName and byKey give the chromosomes that a name may mean.
	byName map[string]int32
	byKey  map[string][]int32

	sites  *spill.File
	reader *spill.Reader
}

// A chromosome has the entries from one index up to another.
type chromosome struct {
	name     string
	from, to int
	seen     bool // the source has some record on it
}

// fill reads the run's variants, whose entries may take so many bytes.
func (x *index) fill(run Run, memory int64) error {
	err := run(func(site geno.Site, block string) error {
		if x.Bytes() > memory {
			return errors.New("the run has too many variants to hold in the memory allowed: " +
				"do one chromosome at a time with --region, or raise --memory")
		}
		return x.add(site, block)
	})
	if err != nil {
		return err
	} else if x.Len() == 0 {
		return errors.New("the run has no variants")
	}
	x.reader = x.sites.NewReader(1 << 10)
	return x.sites.Flush()
}

func (x *index) add(site geno.Site, block string) error {
	i := len(x.entries)
	c, known := x.byName[site.Chrom]
	if !known {
		c = x.addChromosome(strings.Clone(site.Chrom))
	} else if last := x.entries[i-1]; last.chromosome != c || last.pos > site.Pos {
		return fmt.Errorf("the run's variants are not in order at %s", show(&site))
	}
	if n := len(x.Blocks); n > 0 && known && x.Blocks[n-1].To == i && x.Blocks[n-1].Name == block {
		x.Blocks[n-1].To++
	} else if block != "" {
		x.Blocks = append(x.Blocks, Block{strings.Clone(block), i, i + 1})
	}
	offset, err := x.sites.Write(&spill.Record{Site: site})
	x.entries, x.chromosomes[c].to = append(x.entries, entry{pos: site.Pos, site: offset, chromosome: c}), i+1
	return err
}

func (x *index) addChromosome(name string) int32 {
	c := int32(len(x.chromosomes))
	x.chromosomes, x.byName[name] = append(x.chromosomes, chromosome{name: name, from: len(x.entries)}), c
	for _, key := range keys(name) {
		x.byKey[key] = append(x.byKey[key], c)
	}
	return c
}

// keys returns those under which another file may have a chromosome's variants.
// Since positions and alleles must agree too, it can afford to be generous.
func keys(name string) []string {
	chrom := geno.Chrom(name)
	all := []string{chrom.Key()}
	for _, alias := range chrom.Aliases() {
		all = append(all, alias.Key())
	}
	if slices.Contains(all, "X") || slices.Contains(all, "XY") { // PLINK splits off the ends of X
		all = append(all, "X", "23", "XY", "25", "PAR1", "PAR2")
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// at yields the variants at a position of some chromosomes.
func (x *index) at(chromosomes []int32, pos int64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, c := range chromosomes {
			from, to := x.chromosomes[c].from, x.chromosomes[c].to
			i, _ := slices.BinarySearchFunc(x.entries[from:to], pos, func(e entry, pos int64) int {
				return cmp.Compare(e.pos, pos)
			})
			for i += from; i < to && x.entries[i].pos == pos; i++ {
				if !yield(i) {
					return
				}
			}
		}
	}
}

// site returns that of variant i in the run.
func (x *index) site(i int) (geno.Site, error) {
	var r spill.Record
	x.reader.MoveTo(x.entries[i].site)
	err := x.reader.Read(&r)
	return r.Site, err
}

// show names a site in a message.
func show(s *geno.Site) string {
	place := fmt.Sprintf("%s:%d %.20s/%.20s", s.Chrom, s.Pos, s.Ref, s.Alt)
	if s.ID == "" {
		return place
	}
	return fmt.Sprintf("%s (%s)", s.ID, place)
}
