package main

import (
	"errors"
	"fmt"
	"math/bits"
	"strconv"
	"strings"

	"ldblocks/cmd/ldblocks/internal/bench/rows"
)

type genotypes struct {
	variants []variant
	sizes    []float64 // of the populations
	// Sample s is number place[s] of population pop[s].
	pop, place []int
}

type variant struct {
	chrom string
	pos   int
	pops  []column
}

// A column is one variant in one population, as the bit planes of two haplotypes.
type column struct {
	planes        [2][]uint64
	sum, variance float64 // of the allele counts; the variance times n²
}

func (g *genotypes) meanR2(i, j int) float64 {
	sum := 0.0
	for k, n := range g.sizes {
		if x, y := &g.variants[i].pops[k], &g.variants[j].pops[k]; x.variance > 0 && y.variance > 0 {
			covariance := n*x.dot(y) - x.sum*y.sum
			sum += n * covariance * covariance / (x.variance * y.variance)
		}
	}
	return sum / float64(len(g.pop))
}

func (c *column) dot(other *column) float64 {
	n := 0
	for w, p := range c.planes[0] {
		q, r, s := c.planes[1][w], other.planes[0][w], other.planes[1][w]
		n += bits.OnesCount64(p&r) + bits.OnesCount64(p&s) + bits.OnesCount64(q&r) + bits.OnesCount64(q&s)
	}
	return float64(n)
}

func readGenotypes(vcf, labels string) (*genotypes, error) {
	var label map[string]string
	if labels != "" {
		label = map[string]string{}
		err := rows.Each(labels, func(line string) error {
			f := strings.Fields(line)
			label[f[0]] = f[len(f)-1]
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	g := &genotypes{}
	return g, rows.Each(vcf, func(line string) error {
		switch f := strings.Split(line, "\t"); {
		case len(f) > 9 && f[0] == "#CHROM":
			return g.placeSamples(f[9:], label)
		case len(f) != 9+len(g.pop) || g.pop == nil:
			return errors.New("want a genotype for each sample of the header")
		default:
			return g.addVariant(f)
		}
	})
}

func (g *genotypes) placeSamples(samples []string, label map[string]string) error {
	index := map[string]int{}
	for _, sample := range samples {
		name, ok := label[sample]
		if !ok && label != nil {
			return fmt.Errorf("sample %s has no label", sample)
		}
		k, seen := index[name]
		if !seen {
			k, g.sizes = len(g.sizes), append(g.sizes, 0)
			index[name] = k
		}
		g.pop, g.place = append(g.pop, k), append(g.place, int(g.sizes[k]))
		g.sizes[k]++
	}
	return nil
}

func (g *genotypes) addVariant(fields []string) error {
	pos, err := strconv.Atoi(fields[1])
	if err != nil {
		return err
	}
	v := variant{strings.Clone(strings.TrimPrefix(fields[0], "chr")), pos, make([]column, len(g.sizes))}
	for k, n := range g.sizes {
		words := (int(n) + 63) / 64
		v.pops[k].planes = [2][]uint64{make([]uint64, words), make([]uint64, words)}
	}
	for s, call := range fields[9:] {
		if len(call) != 3 || strings.Trim(call, "01|/") != "" {
			return fmt.Errorf("cannot score the genotype %q", call)
		}
		c := &v.pops[g.pop[s]]
		for h := range c.planes {
			if call[2*h] == '1' {
				c.planes[h][g.place[s]/64] |= 1 << (g.place[s] % 64)
				c.sum++
			}
		}
	}
	for k, n := range g.sizes {
		c := &v.pops[k]
		c.variance = n*c.dot(c) - c.sum*c.sum
	}
	g.variants = append(g.variants, v)
	return nil
}

// An interval is 1-based and closed.
type interval struct{ first, last int }

// readIntervals returns those of a BED or .blocks.det file, by chromosome.
func readIntervals(path string) (map[string][]interval, error) {
	shift := 1
	if strings.HasSuffix(path, ".det") {
		shift = 0
	}
	all := map[string][]interval{}
	return all, rows.Each(path, func(line string) error {
		f := append(strings.Fields(line), "", "")
		if f[0] == "CHR" || f[0][0] == '#' {
			return nil
		}
		start, badStart := strconv.Atoi(f[1])
		last, badEnd := strconv.Atoi(f[2])
		chrom := strings.TrimPrefix(f[0], "chr")
		all[chrom] = append(all[chrom], interval{start + shift, last})
		return errors.Join(badStart, badEnd)
	})
}
