package population

import (
	"fmt"
	"slices"
	"strings"

	"ldblocks/core/geno"
	"ldblocks/core/internal/population/screen"
	"ldblocks/core/internal/population/spectral"
)

// warnings says what clustering left out, and what speaks against its result.
func warnings(samples []geno.Sample, found *spectral.Result, chosen bool) []string {
	all := append(stretchWarnings(found.Stretches), sampleWarnings(samples, found)...)
	if message := doubt(found, chosen); message != "" {
		all = append(all, message)
	}
	return all
}

func stretchWarnings(stretches []screen.Stretch) (all []string) {
	var parts, wholes []string
	for _, s := range stretches {
		if s.Kind == screen.SexLinked {
			wholes = append(wholes, s.Chrom)
		} else {
			parts = append(parts, fmt.Sprintf("%s:%d-%d", s.Chrom, s.First, s.Last))
		}
	}
	const fate = "; it was left out of the search for populations, and of nothing else"
	if wholes != nil {
		all = append(all, "possible sex chromosome "+list(wholes)+
			": it divides the samples in a way that the other chromosomes do not"+fate)
	}
	if parts != nil {
		all = append(all, "possible inversion or other long haplotype at "+list(parts)+
			": such a stretch carries a principal component alone, and would pass for populations"+fate)
	}
	return all
}

func sampleWarnings(samples []geno.Sample, found *spectral.Result) (all []string) {
	for _, kind := range []struct{ reason, what string }{
		{screen.Outlier, "outliers (unlike the rest, and too few to be a population)"},
		{screen.Related, "close relatives (a family can pass for a population)"},
		{screen.Duplicate, "duplicates or identical twins"},
	} {
		var names []string
		for _, a := range found.Aside {
			if a.Reason == kind.reason {
				names = append(names, samples[a.Sample].IID)
			}
		}
		if names != nil {
			all = append(all, fmt.Sprintf("%s: %s set aside while the populations were found, "+
				"and then given the nearest: %s; --remove drops samples altogether",
				kind.what, sampleCount(len(names)), list(names)))
		}
	}
	var names []string
	for _, i := range found.FewCalls {
		names = append(names, samples[i].IID)
	}
	if names != nil && found.K > 1 {
		all = append(all, fmt.Sprintf("placed %s with over 30%% of calls missing by the calls that remain, "+
			"which is less sure: %s; a lower --mind would drop them", sampleCount(len(names)), list(names)))
	}
	return all
}

// doubt says why the number of populations is not to be trusted, if it is not.
func doubt(found *spectral.Result, chosen bool) string {
	const (
		remedy     = "run `ldblocks cluster` on more of the genome and pass its populations as --labels"
		haplotypes = "they may be haplotypes rather than populations, which would hide LD; " + remedy + ", or lower -K"
	)
	const convincing = 0.9 // the stability that a brief input needs
	e := found.Extent
	extent := fmt.Sprintf("%d usable variants over %d bases", found.Variants, e.Bases)
	switch {
	case found.K == 1 && !chosen:
		return ""
	case found.K == 1 && e.Doubt == screen.Linked && !e.Brief:
		return "the samples were taken as one population: they group differently along the genome, " +
			"by haplotype, as those of a cross do; if they are of several populations, " + remedy
	case found.K == 1 && (e.Doubt != screen.None || e.Brief):
		return "the input is too short to tell populations apart (" + extent + "), so the samples were taken as one; " +
			"if they are of several, " + remedy + ", and if not, give -K 1"
	case found.K == 1:
		return ""
	case found.Stability < spectral.Unstable:
		return fmt.Sprintf("the %d clusters are not stable (stability %.2f, under %.1f): %s",
			found.K, found.Stability, spectral.Unstable, haplotypes)
	case e.Doubt == screen.Linked:
		return fmt.Sprintf("the %d clusters follow LD along a chromosome, as in a cross: %s", found.K, haplotypes)
	case e.Doubt == screen.Short || chosen && e.Narrow || e.Brief && found.Stability < convincing:
		return fmt.Sprintf("the %d clusters come from only %s: %s", found.K, extent, haplotypes)
	}
	return ""
}

func sampleCount(n int) string {
	if n == 1 {
		return "1 sample"
	}
	return fmt.Sprintf("%d samples", n)
}

// list joins names, up to a number that suits a message.
func list(names []string) string {
	const most = 10
	if len(names) > most {
		names = append(slices.Clip(names[:most]), fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(names, ", ")
}
