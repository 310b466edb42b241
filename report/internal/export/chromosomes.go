package export

// How consumers spell and number chromosomes. What a name means is for geno.Chrom to say.

import (
	"fmt"
	"strconv"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/report/internal/tsv"
)

// nameChromosomes fills e.chroms, and warns of names that the consumer cannot read.
func (e *exporter) nameChromosomes() error {
	if e.format.ChrPrefix == "" {
		return nil
	}
	e.chroms = map[string]string{}
	owner := map[string]string{}
	var unread []string
	for _, c := range e.run.Summary.Chromosomes {
		name, err := e.spell(geno.Chrom(c.Name))
		if err != nil {
			return err
		}
		name = e.text(name, "")
		if other, taken := owner[name]; taken {
			return fmt.Errorf("chromosomes %s and %s would both be named %s: give --chr-prefix keep",
				other, c.Name, name)
		}
		e.chroms[tsv.Escape(c.Name)], e.chroms[c.Name], owner[name] = name, name, c.Name
		if rule := e.format.chromosomes; rule != nil && !rule.reads(geno.Chrom(name)) {
			unread = append(unread, name)
		}
	}
	if len(unread) > 0 {
		e.warn(e.format.chromosomes.warning, e.format.Consumer, len(unread), unread[0])
	}
	return nil
}

func (e *exporter) spell(c geno.Chrom) (string, error) {
	switch e.ChrPrefix {
	case "", "keep":
		return string(c), nil
	case "add":
		return c.Prefixed(), nil
	case "strip":
		if rule := e.format.chromosomes; rule != nil && rule.respell && rule.reads(geno.Chrom(c.Key())) {
			return c.Key(), nil
		}
		return c.Bare(), nil
	}
	return "", fmt.Errorf("the chromosome prefix must be keep, add or strip, not %q", e.ChrPrefix)
}

// A chromosomeRule says which names a consumer reads.
type chromosomeRule struct {
	reads func(geno.Chrom) bool
	// respell says that with the prefix go leading zeros and lower case.
	respell bool
	// warning takes the consumer, the number of names that it cannot read, and one of them.
	warning string
}

func isNumber(c geno.Chrom) bool {
	_, literal := c.Number()
	return literal && c.Bare() == string(c)
}

var onlyNumbers = &chromosomeRule{
	reads: isNumber,
	warning: "%s expects chromosome numbers, and %d of the names are not, such as %s: " +
		"drop those rows, or number them as your genotypes do (human X is 23)",
}

var magmaNames = &chromosomeRule{
	reads: func(c geno.Chrom) bool {
		code, _ := c.Number()
		return isNumber(c) || code > 0 && string(c) == c.Key() && (!c.Pseudoautosomal() || c == "XY")
	},
	respell: true,
	warning: "%s skips every chromosome that is not a number, X, Y, XY or MT, and %d of the names are not, " +
		"such as %s: number them in this file, or leave out --chr-prefix if that is the cause",
}

// PLINK's numbers for human X and MT, which are its first and last after the autosomes.
const humanX, humanMT = 23, 26

// highestNumber returns the greatest name of a chromosome that is a number.
func highestNumber(chromosomes []core.Chromosome) (highest int) {
	for _, c := range chromosomes {
		if n, literal := geno.Chrom(c.Name).Number(); literal {
			highest = max(highest, n)
		}
	}
	return highest
}

// With --chr-set at its greatest, PLINK leaves the numbers of any species alone.
const mostAutosomes = 95

// A plinkSpelling says how PLINK 2 writes a run's chromosomes.
type plinkSpelling struct {
	style        string // the --output-chr that comes nearest to their names
	exact        bool   // it gives every name as it is
	hasX, hasPAR bool
	extra        bool // some name is no code of PLINK's
}

func spellingOf(chromosomes []core.Chromosome) plinkSpelling {
	var s plinkSpelling
	prefix, mitochondrion := "", "MT"
	var coded []geno.Chrom
	for _, named := range chromosomes {
		c := geno.Chrom(named.Name)
		code, literal := c.Number()
		s.hasX = s.hasX || code == humanX && !literal
		if code == 0 || literal && len(c.Bare()) > len(strconv.Itoa(mostAutosomes)) {
			s.extra = true
			continue
		}
		if c.Pseudoautosomal() && c.Key() != "XY" {
			s.hasPAR = true // PAR1 and PAR2 take no prefix in any style
			continue
		}
		if coded = append(coded, c); c.Bare() != named.Name {
			prefix = "chr"
		}
		if c.Bare() == "M" {
			mitochondrion = "M"
		}
	}
	s.style, s.exact = prefix+mitochondrion, true
	for _, c := range coded {
		written := c.Key()
		if written == "MT" {
			written = mitochondrion
		}
		s.exact = s.exact && string(c) == prefix+written
	}
	return s
}
