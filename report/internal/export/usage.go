package export

import (
	"strconv"
	"strings"

	"ldblocks/core/geno"
	"ldblocks/report/internal/run"
	"ldblocks/report/internal/words"
)

// Usage says in one line how to give an export of r to its consumer. Out is the
// file's name, or the prefix of the files of a format that has several. Words in
// capitals stand for what only the user knows; FILESET is the genotypes as .bed,
// .bim and .fam.
func (f Format) Usage(r *run.Run, opts Options, out string) string {
	s := r.Summary
	fileset := "FILESET"
	if inputs := s.GenotypeFlags(); f.IDs && (opts.PositionIDs || s.Counts.Noted.NoID > 0) {
		fileset = namedFileset
	} else if len(inputs) == 1 && inputs[0].Flag == "--bfile" {
		fileset = operand(filesetPrefix("--bfile", inputs[0].Path))
	}
	plink, highest := words.Shell("--bfile", fileset), highestNumber(s.Chromosomes)
	if spellingOf(s.Chromosomes).extra {
		plink += " --allow-extra-chr"
	}
	if highest > humanMT {
		plink += " --chr-set " + strconv.Itoa(mostAutosomes)
	}
	return strings.NewReplacer(
		"{file}", words.Shell(operand(out)), "{fileset}", words.Shell(fileset), "{plink}", plink,
		`"{file}"`, strconv.Quote(out), `"{fileset}"`, strconv.Quote(fileset), // in R
		"{strip}", stripAdvice(s, opts),
	).Replace(f.usage)
}

// stripAdvice is for GCTA, which reads a chromosome with a prefix as 0.
func stripAdvice(s *run.Summary, opts Options) string {
	for _, c := range s.Chromosomes {
		if opts.ChrPrefix == "add" || opts.ChrPrefix != "strip" && geno.Chrom(c.Name).Bare() != c.Name {
			return ", if exported with --chr-prefix strip"
		}
	}
	return ""
}
