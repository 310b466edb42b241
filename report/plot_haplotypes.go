package report

import (
	"errors"
	"fmt"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/report/internal/figure"
	"ldblocks/report/internal/haplofile"
)

// errEnough ends the finding of sub-blocks that there is no room for.
var errEnough = errors.New("enough sub-blocks")

// AddHaplotypes adds a panel of them, after Analyse has given the plot its variants.
// If the plot shows a run's blocks, they come from that run's files of haplotypes
// where those cover the region. Otherwise they come from find.
func (p *Plot) AddHaplotypes(find FindHaplotypes) error {
	panel := &haplotypePanel{region: p.opts.Region, run: p.opts.Blocks}
	p.figure.Haplotypes = &panel.Haplotypes
	var err error
	if panel.run == nil {
		err = find(panel.region, panel.start, panel.add)
	} else {
		c, _ := p.chromosome(panel.run) // which NewPlot found
		panel.region.Chrom = c.Name
		err = panel.fromRun(find, p.opts.Warn)
	}
	if panel.More = errors.Is(err, errEnough); panel.More {
		return nil
	}
	return err
}

// A haplotypePanel gathers what is drawn of the sub-blocks in a region.
type haplotypePanel struct {
	figure.Haplotypes
	region  geno.Region
	run     *Run // or nil
	samples int
	order   []int // of the populations, among a haplotype's frequencies
	last    *core.SubBlock
}

func (h *haplotypePanel) fromRun(find FindHaplotypes, warn func(string)) error {
	variants, err := h.variantsOfBlocks()
	if err != nil || len(variants) == 0 {
		return err
	}
	pops, err := h.run.Populations()
	if err != nil {
		return err
	}
	if err := h.start(pops.Samples, pops.Labels); err != nil {
		return err
	}
	err = haplofile.Read(h.run, h.region, variants, h.add)
	if errors.Is(err, haplofile.ErrStale) {
		warn(fmt.Sprintf("%s and its VCF are not used: %v", h.run.Prefix+HaplotypesFile, err))
	} else if !errors.Is(err, haplofile.ErrAbsent) {
		return err
	}
	// Whole blocks are cut, so that the sub-blocks are those that the files would have.
	return find(geno.Region{Chrom: h.region.Chrom, From: variants[0].Pos, To: variants[len(variants)-1].Pos},
		h.start, h.add)
}

// variantsOfBlocks returns the variants of the run's blocks that overlap the region.
func (h *haplotypePanel) variantsOfBlocks() (variants []core.Variant, err error) {
	overlapping := map[string]bool{}
	for b, err := range h.run.Blocks() {
		if err != nil {
			return nil, err
		}
		if b.Chrom == h.region.Chrom && h.overlaps(b.First, b.Last) {
			overlapping[b.Name()] = true
		}
		if len(overlapping) > figure.MostSubBlocks {
			break
		}
	}
	for v, err := range h.run.Variants() {
		if err != nil {
			return nil, err
		}
		if overlapping[v.Block] {
			variants = append(variants, core.Variant{Site: v.Site, Block: v.Block})
		} else if len(variants) > 0 && v.Block != "" {
			break
		}
	}
	return variants, nil
}

func (h *haplotypePanel) overlaps(first, last int64) bool {
	return last >= h.region.From && (h.region.To == 0 || first <= h.region.To)
}

func (h *haplotypePanel) start(samples []geno.Sample, labels []string) (err error) {
	h.samples, h.Labels, h.order = len(samples), labels, nil
	if h.run != nil {
		h.Labels = h.run.Summary.Labels()
		h.order, err = haplofile.Order(h.run, labels)
		return err
	}
	for k := range labels {
		h.order = append(h.order, k)
	}
	return nil
}

func (h *haplotypePanel) add(s *core.SubBlock) error {
	first, last := s.Variants[0].Pos, s.Variants[len(s.Variants)-1].Pos
	if len(s.Haplotypes) == 0 || !h.overlaps(first, last) {
		return nil
	} else if len(h.SubBlocks) == figure.MostSubBlocks {
		return errEnough
	}
	drawn := figure.SubBlock{Variants: s.Variants, StartsBlock: h.last == nil || h.last.Block != s.Block}
	for _, found := range s.Haplotypes[:min(len(s.Haplotypes), figure.MostHaplotypes)] {
		row := figure.Haplotype{Alleles: found.Alleles, Frequencies: []float64{haplofile.AsWritten(found.Frequency)}}
		for _, k := range h.order {
			row.Frequencies = append(row.Frequencies, haplofile.AsWritten(found.Frequencies[k]))
		}
		drawn.Haplotypes = append(drawn.Haplotypes, row)
	}
	if h.last != nil {
		drawn.Links = haplofile.Links(h.last, s, h.samples, figure.MostHaplotypes)
	}
	h.SubBlocks, h.last = append(h.SubBlocks, drawn), s
	return nil
}
