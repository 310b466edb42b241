package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/report/internal/figure"
	"ldblocks/report/internal/track"
	"ldblocks/report/internal/words"
)

const mostPanels = 40

// PlotOptions say what a Plot shows.
type PlotOptions struct {
	Region geno.Region // which must name a chromosome
	Title  string      // "" means the region
	// Window, Resolution and PerPopulation are those of the call of core.Call.
	// PerPopulation adds a heat map of each population.
	Window        int64
	Resolution    float64
	PerPopulation bool
	// NoCrop draws every pair, and not only down to where LD dies out.
	NoCrop bool
	// Blocks, if not nil, is a run whose blocks are drawn in place of the call's.
	Blocks *Run
	// Association is a file of p-values such as PLINK writes, and Genes a BED
	// file. Either may be "".
	Association, Genes string
	// Warn, if not nil, is told of a file that has nothing on the chromosome.
	Warn func(message string)
}

// A Plot draws the LD and blocks that core.Call finds in one region. It keeps
// eight bytes of each variant, and none of each pair.
type Plot struct {
	opts   PlotOptions
	figure figure.Figure
	pops   *core.Populations
	own    [][]figure.Block // by population
	next   int              // the first variant whose pairs are yet to come
}

// NewPlot reads the files that opts name.
func NewPlot(opts PlotOptions) (p *Plot, err error) {
	if opts.Warn == nil {
		opts.Warn = func(string) {}
	}
	p = &Plot{opts: opts}
	f := &p.figure
	f.NoCrop = opts.NoCrop
	if opts.Association != "" {
		if f.Association, err = track.ReadAssociation(opts.Association, opts.Region, opts.Warn); err != nil {
			return nil, err
		}
	}
	if f.ShowGenes = opts.Genes != ""; f.ShowGenes {
		if f.Genes, err = track.ReadGenes(opts.Genes, opts.Region, opts.Warn); err != nil {
			return nil, err
		}
	}
	if opts.Blocks != nil {
		if err := p.readBlocks(opts.Blocks); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *Plot) readBlocks(r *Run) error {
	region, chroms := p.opts.Region, r.Summary.Chromosomes
	i := slices.IndexFunc(chroms, func(c core.Chromosome) bool { return c.Name == region.Chrom })
	if i < 0 {
		i = slices.IndexFunc(chroms, func(c core.Chromosome) bool { return region.On(c.Name) })
	}
	if i < 0 {
		return fmt.Errorf("run %s has no variant on chromosome %q: give the run of that chromosome, or only its populations file as --labels", r.Prefix, region.Chrom)
	}
	if c := chroms[i]; region.From > c.Last || region.To > 0 && region.To < c.First {
		p.opts.Warn(fmt.Sprintf("run %s has no blocks to draw here: it covers %s", r.Prefix, geno.Region{Chrom: c.Name, From: c.First, To: c.Last}))
	}
	for b, err := range r.Blocks() {
		if err != nil {
			return err
		}
		if b.Chrom == chroms[i].Name && b.Last >= region.From {
			if region.To > 0 && b.First > region.To {
				break
			}
			p.figure.Blocks = append(p.figure.Blocks, figure.Block{First: b.First, Last: b.Last})
		}
	}
	return nil
}

// Output returns the functions that gather the plot.
func (p *Plot) Output() core.Output {
	out := core.Output{Start: p.start, Variant: p.variant, Pairs: p.pairs}
	if p.opts.Blocks == nil {
		out.Block = func(b *core.Block) error {
			p.figure.Blocks = append(p.figure.Blocks, figure.Block{First: b.First, Last: b.Last})
			return nil
		}
		out.PopulationBlock = func(pop int, b *core.Interval) error {
			p.own[pop] = append(p.own[pop], figure.Block{First: b.First, Last: b.Last})
			return nil
		}
	}
	return out
}

func (p *Plot) start(pops *core.Populations) error {
	if p.opts.PerPopulation && len(pops.Labels) > mostPanels {
		return fmt.Errorf("%d populations are too many for a panel each: choose up to %d with --keep, or leave out --per-population", len(pops.Labels), mostPanels)
	}
	p.pops, p.own = pops, make([][]figure.Block, len(pops.Labels))
	return nil
}

func (p *Plot) variant(v *core.Variant) error {
	f := &p.figure
	if f.Positions == nil {
		f.Chrom = v.Chrom
	} else if v.Chrom != f.Chrom {
		return fmt.Errorf("a plot shows one chromosome, and the input has both %q and %q: give one file, or a region that tells them apart", f.Chrom, v.Chrom)
	}
	if f.Positions = append(f.Positions, v.Pos); len(f.Positions) <= figure.MostNames {
		f.Names = append(f.Names, v.Name())
	} else {
		f.Names = nil
	}
	return nil
}

func (p *Plot) pairs(pairs *core.Pairs) error {
	f := &p.figure
	if f.Panels == nil {
		p.addPanels()
	}
	// A variant with no pairs is the last at its position, so none is mistaken for it.
	for f.Positions[p.next] < pairs.A.Pos {
		p.next++
	}
	f.Panels[0].Band.Add(p.next, pairs.Weight)
	for k, panel := range f.Panels[1:] {
		panel.Band.Add(p.next, pairs.Rho[k])
	}
	p.next++
	return nil
}

func (p *Plot) addPanels() {
	f := &p.figure
	f.Panels = []figure.Panel{{Label: "LD weight"}}
	if len(p.pops.Labels) > 1 {
		f.Panels[0].Detail = "all populations"
	}
	if p.opts.PerPopulation {
		for k, label := range p.pops.Labels {
			f.Panels = append(f.Panels, figure.Panel{Label: label, Detail: "|ρ|, n = " + words.Number(p.pops.Sizes[k]), Own: p.own[k]})
		}
	}
	reach := figure.Reach(f.Positions, p.opts.Window)
	for i := range f.Panels {
		f.Panels[i].Band = figure.NewBand(len(f.Positions), reach, len(f.Panels))
	}
}

// Blocks returns the number of blocks that the plot shows.
func (p *Plot) Blocks() int { return len(p.figure.Blocks) }

// Write draws the plot as "svg", "png" or "pdf", so many inches wide. Only PNG
// has dots per inch.
func (p *Plot) Write(w io.Writer, format string, inches float64, dpi int) error {
	f, region := &p.figure, p.opts.Region
	if len(f.Positions) < 2 {
		return fmt.Errorf("%s has only %s to draw: widen --region, or relax --maf and --geno", region, words.Count(len(f.Positions), "variant"))
	} else if f.Panels == nil {
		return fmt.Errorf("no two variants of %s lie within %s of each other, so there is no LD to draw: raise --window", region, words.Bases(p.opts.Window))
	}
	first, last := p.extent()
	f.From, f.To = cmp.Or(region.From, first), cmp.Or(region.To, last)
	f.Title = cmp.Or(p.opts.Title, f.Chrom+":"+words.Number(f.From)+"–"+words.Number(f.To))

	samples, source := words.Count(len(p.pops.Samples), "sample"), ""
	if k := len(p.pops.Labels); k > 1 {
		samples += " in " + words.Count(k, "population")
	} else {
		samples += " as one population"
	}
	if p.opts.Blocks != nil {
		source = " of an earlier run"
	}
	f.Subtitle = fmt.Sprintf("%s, %s. %s%s at resolution %g; window %s.", words.Count(len(f.Positions), "variant"), samples,
		words.Count(len(f.Blocks), "block"), source, p.opts.Resolution, words.Bases(p.opts.Window))
	return f.Write(w, figure.Format(format), 72*inches, dpi)
}

// extent returns the least and greatest position of all that is drawn.
func (p *Plot) extent() (first, last int64) {
	f := &p.figure
	first, last = f.Positions[0], f.Positions[len(f.Positions)-1]
	for _, g := range f.Genes {
		first, last = min(first, g.First), max(last, g.Last)
	}
	if f.Association != nil {
		for _, result := range f.Association.Points {
			first, last = min(first, result.Pos), max(last, result.Pos)
		}
	}
	return first, last
}
