package export

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"ldblocks/core/geno"
	"ldblocks/report/internal/run"
)

// naming tells how to write a PLINK fileset in which the variants without an
// ID, or all of them, are named as this export names them. The command is on a
// line of its own.
func (e *exporter) naming(all bool) string {
	s := e.run.Summary
	flag, path, several := firstInput(s)
	advice := "name the genotypes the same way"
	if several {
		advice += ", each file in turn"
	}
	style, exact := chromosomeStyle(s)

	// PLINK's template has only the first ALT allele, and its own spelling of chromosomes.
	var steps []string
	if flag == "--vcf" && s.Counts.Noted.MultiAllelic > 0 {
		steps, path = append(steps, "bcftools norm -m- -Oz -o split.vcf.gz "+quote(path)), "split.vcf.gz"
	}
	rename := fmt.Sprintf("--set-%s-var-ids '@:#:$r:$a' --new-id-max-allele-len %d missing ",
		map[bool]string{true: "all", false: "missing"}[all], max(e.ids.longestAllele, 23))
	if !exact && flag == "--vcf" {
		template := map[bool]string{false: "+"}[all] + "%CHROM:%POS:%REF:%FIRST_ALT"
		steps, path, rename = append(steps, "bcftools annotate --set-id '"+template+"' -Oz -o ids.vcf.gz "+quote(path)), "ids.vcf.gz", ""
	} else if !exact {
		advice += " (PLINK respells this run's chromosomes, so check the names in named.bim)"
	}

	input := flag + " " + quote(path)
	if flag == "--vcf" {
		if strings.HasSuffix(path, ".bcf") {
			input = "--bcf " + quote(path)
		}
		input += " --const-fid --vcf-half-call m --max-alleles 2"
	}
	// With 95 autosomes, PLINK leaves the number of any species' chromosome alone.
	steps = append(steps, "plink2 "+input+" --allow-extra-chr --chr-set 95 --output-chr "+style+" "+rename+"--make-bed --out named")
	return advice + ":\n" + strings.Join(steps, " && ")
}

// firstInput finds the genotypes on the command line of a run, or of its first part.
func firstInput(s *run.Summary) (flag, path string, several bool) {
	args := s.CommandLine
	if len(s.Merged) > 0 {
		args = nil
		for _, part := range s.Merged {
			args = append(args, part.CommandLine...)
		}
	}
	for i, arg := range args {
		name, value, joined := strings.Cut(arg, "=")
		if name != "--vcf" && name != "--bfile" || !joined && i+1 == len(args) {
			continue
		}
		if !joined {
			value = args[i+1]
		}
		if name == "--bfile" && slices.ContainsFunc([]string{".bed", ".bim", ".fam"}, func(ext string) bool { return strings.HasSuffix(value, ext) }) {
			value = value[:len(value)-len(".bed")]
		}
		if flag == "" {
			flag, path = name, value
		}
		several = several || value != path
	}
	if flag == "" || path == "-" || strings.HasPrefix(path, "/dev/") {
		return "--vcf", "YOUR.vcf.gz", several
	} else if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	return flag, path, several
}

// plinkChromosome matches the names that PLINK reads as codes and writes anew.
var plinkChromosome = regexp.MustCompile(`(?i)^(chr)?(\d\d?|0?[XYM]|XY|MT)$`)

// chromosomeStyle returns the --output-chr that spells the run's chromosomes as
// they are, and whether it does so for them all.
func chromosomeStyle(s *run.Summary) (style string, exact bool) {
	prefix, mitochondrion := "", "MT"
	var codes []string
	for _, c := range s.Chromosomes {
		if m := plinkChromosome.FindStringSubmatch(c.Name); m != nil {
			if codes = append(codes, c.Name); m[1] != "" {
				prefix = "chr"
			}
			if m[2] == "M" {
				mitochondrion = "M"
			}
		}
	}
	return prefix + mitochondrion, !slices.ContainsFunc(codes, func(name string) bool {
		return name != prefix+strings.ToUpper(strings.TrimLeft(geno.Chrom(name).Bare(), "0"))
	})
}

var plainWord = regexp.MustCompile(`^[\w./:+,@%-]+$`)

// quote returns text as one word of a POSIX shell.
func quote(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
