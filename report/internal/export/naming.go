package export

// How to give the genotypes the names that an export gives to variants without an
// ID, or to all of them. The command starts from the run's own input, and as a
// rule is PLINK 2's template for IDs. That template has only the first ALT allele,
// PLINK's spelling of chromosomes and PLINK's choice of REF, so where one of those
// is not ours, bcftools or awk does the naming.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"ldblocks/report/internal/run"
	"ldblocks/report/internal/words"
)

// namedFileset is the prefix of what the commands write.
const namedFileset = "named"

// A renamer makes the commands for one run.
type renamer struct {
	run           *run.Run
	all           bool // and not only the variants without an ID
	longestAllele int
	spelling      plinkSpelling
	anySpecies    bool // PLINK must be told to take every number for an autosome
	notes         []string
}

// naming returns the advice, with a command on a line of its own for each format
// of the run's input.
func (e *exporter) naming(all bool) string {
	s := e.run.Summary
	n := &renamer{run: e.run, all: all, longestAllele: e.ids.longestAllele, spelling: spellingOf(s.Chromosomes)}
	inputs := s.GenotypeFlags()
	if len(inputs) == 0 {
		inputs = []run.Genotypes{{Flag: "--vcf", Path: "-"}}
	}
	var flags, commands []string
	for _, g := range inputs {
		if !slices.Contains(flags, g.Flag) {
			flags, commands = append(flags, g.Flag), append(commands, strings.Join(n.steps(g), " && "))
		}
	}
	advice := "name the genotypes the same way"
	if len(inputs) > 1 {
		advice += ", each file in turn"
	}
	if n.notes != nil {
		advice += " (" + strings.Join(n.notes, "; ") + ")"
	}
	return advice + ":\n" + strings.Join(commands, "\n")
}

func (n *renamer) note(text string) {
	if !slices.Contains(n.notes, text) {
		n.notes = append(n.notes, text)
	}
}

func (n *renamer) steps(g run.Genotypes) []string {
	noted, path := &n.run.Summary.Counts.Noted, operand(g.Path)
	if g.Piped() {
		path = cmp.Or(map[string]string{"--hapmap": "YOUR.hmp.txt", "--bgen": "YOUR.bgen"}[g.Flag], "YOUR.vcf.gz")
	}
	// PAR1 and PAR2 are only in PLINK's human set. A .pvar file may have them beyond the run's
	// chromosomes, and declares any other species itself.
	declared := g.Flag == "--pfile" && highestNumber(n.run.Summary.Chromosomes) < humanX
	n.anySpecies = !n.spelling.hasPAR && !declared
	switch g.Flag {
	case "--bfile":
		return n.throughPLINK(filesetFlags(g.Flag, path), n.spelling.exact)
	case "--pedmap": // which has no REF
		return n.throughPLINK(filesetFlags(g.Flag, path), false)
	case "--pfile":
		if noted.MultiAllelic > 0 {
			return n.splitPfile(filesetFlags(g.Flag, path))
		}
		return n.throughPLINK(filesetFlags(g.Flag, path)+" --max-alleles 2"+n.hardCalls(), n.spelling.exact)
	case "--bgen":
		if noted.MultiAllelic+noted.Polyploid > 0 {
			n.note("PLINK 2 may refuse the BGEN file's multi-allelic or polyploid variants: drop those first")
		}
		return n.throughPLINK(bgenFlags(path, g.Sample)+n.hardCalls()+n.laxImport(), n.spelling.exact)
	case "--hapmap":
		n.note("PLINK does not read HapMap, so convert the result to a fileset " + namedFileset + ", as TASSEL can")
		return []string{n.renameHapMap(path)}
	}
	return n.fromVCF(path)
}

func (n *renamer) fromVCF(path string) (steps []string) {
	noted := &n.run.Summary.Counts.Noted
	if noted.MultiAllelic > 0 {
		steps, path = append(steps, splitAlleles(path)), splitVCF
	}
	if noted.Polyploid > 0 {
		n.note("PLINK cannot hold polyploid calls, so the result is a VCF")
		return append(steps, n.annotate(path, namedFileset+".vcf.gz"))
	}
	if n.spelling.exact {
		return append(steps, n.throughPLINK(n.vcfFlags(path), true)...)
	}
	return slices.Concat(steps, []string{n.annotate(path, "ids.vcf.gz")}, n.makeBed(n.vcfFlags("ids.vcf.gz")))
}

const splitVCF = "split.vcf.gz"

func splitAlleles(path string) string {
	return "bcftools norm -m- -Oz -o " + splitVCF + " " + words.Shell(path)
}

// splitPfile goes by way of a VCF, as older versions of PLINK 2 cannot split a
// variant. A VCF has no families or sexes, so those are put back.
func (n *renamer) splitPfile(input string) []string {
	steps, input := n.sorted(input + n.hardCalls())
	toVCF := n.plink(input) + " --make-just-fam --export vcf bgz --out multi"
	return slices.Concat(steps,
		[]string{toVCF, splitAlleles("multi.vcf.gz")},
		n.throughPLINK("--vcf "+splitVCF+" --const-fid"+n.laxImport(), n.spelling.exact),
		[]string{"cp multi.fam " + namedFileset + ".fam"})
}

// throughPLINK writes the fileset with its variants named by PLINK's template,
// and corrects those names unless they are ours.
func (n *renamer) throughPLINK(input string, templateIsOurs bool) []string {
	which := "missing"
	if n.all {
		which = "all"
	}
	const plinkLongestAllele = 23 // its default
	steps := n.makeBed(fmt.Sprintf("%s --set-%s-var-ids '@:#:$r:$a' --new-id-max-allele-len %d missing",
		input, which, max(n.longestAllele, plinkLongestAllele)))
	if templateIsOurs {
		return steps
	}
	bim := namedFileset + ".bim"
	return append(steps, n.renameBim(bim)+" > renamed.bim", "mv renamed.bim "+bim)
}

func (n *renamer) plink(flags string) string {
	if n.anySpecies {
		flags += fmt.Sprintf(" --chr-set %d --chr-override", mostAutosomes)
	}
	return "plink2 " + flags + " --allow-extra-chr --output-chr " + n.spelling.style
}

// sorted returns the step that puts the input in order if it is not, since PLINK
// can sort only into a .pgen file, and the flags that then name it.
func (n *renamer) sorted(input string) (steps []string, flags string) {
	if n.run.Summary.Counts.Noted.OutOfOrder == 0 {
		return nil, input
	}
	return []string{n.plink(input) + " --sort-vars --make-pgen --out sorted"}, "--pfile sorted"
}

func (n *renamer) makeBed(input string) []string {
	steps, input := n.sorted(input)
	return append(steps, n.plink(input)+" --make-bed --out "+namedFileset)
}

func (n *renamer) annotate(from, to string) string {
	template := "%CHROM:%POS:%REF:%FIRST_ALT"
	if !n.all {
		template = "+" + template // only where there is no ID
	}
	return "bcftools annotate --set-id '" + template + "' -Oz -o " + to + " " + words.Shell(from)
}

// awk returns a command that takes our names from the run's table of variants,
// and then edits a file. Keep stores the variable name for a row of that table.
func (n *renamer) awk(functions, keep, edit, file string) string {
	if !n.all {
		keep = "if ($3 == name) " + keep
	}
	program := functions + `NR == FNR {name = $1 ":" $2 ":" $4 ":" $5; ` + keep + "; next} " + edit + " 1"
	table := operand(n.run.Prefix + run.VariantsFile)
	if strings.Contains(table, "=") && !strings.HasPrefix(table, "/") {
		table = "./" + table // or awk takes it for an assignment
	}
	return words.Shell("awk", "-v", `OFS=\t`, program, table, file)
}

// renameBim matches chromosomes in any spelling, and alleles in either order.
func (n *renamer) renameBim(bim string) string {
	const key = `function key(c) {c = toupper(c); sub(/^(CHR)?0*/, "", c); return c == "M" ? "MT" : c} `
	const edit = `{name = ours[key($1), $4, $6, $5]; if (name == "") name = ours[key($1), $4, $5, $6]} ` +
		`name != "" {$2 = name}`
	return n.awk(key, "ours[key($1), $2, $4, $5] = name", edit, bim)
}

// renameHapMap matches by position alone where the alleles column is not ours.
func (n *renamer) renameHapMap(path string) string {
	const keep = `ours[$1, $2, $4 "/" $5] = ours[$1, $2] = name`
	edit := `{name = ours[$3, $4, $2]; if (name == "") name = ours[$3, $4]} name != "" {$1 = name}`
	return "gzip -dcf " + words.Shell(path) + " | " + n.awk("", keep, edit, "-") + " > " + namedFileset + ".hmp.txt"
}

func (n *renamer) vcfFlags(path string) string {
	flags := words.Shell("--vcf", path)
	if strings.HasSuffix(strings.ToLower(path), ".bcf") {
		flags = words.Shell("--bcf", path)
	}
	if n.run.Summary.Counts.Noted.Dosage > 0 {
		n.note("dosage=HDS also reads DS; for GP alone, give dosage=GP")
		flags += " dosage=HDS" + n.hardCalls()
	}
	return flags + " --const-fid --vcf-half-call m --max-alleles 2" + n.laxImport()
}

// hardCalls has PLINK call dosages as the run did. By default it drops the uncertain.
func (n *renamer) hardCalls() string {
	s := n.run.Summary
	if s.Counts.Noted.Dosage == 0 {
		return ""
	}
	return " " + words.Shell("--hard-call-threshold", cmp.Or(s.Options.HardCallThreshold, "0.4999"))
}

// laxImport lets PLINK 2 import chromosome X without the samples' sexes. The input
// may have X though the run does not, if the run is of a part of it.
func (n *renamer) laxImport() string {
	s := n.run.Summary
	partial := s.Options.Region+s.Options.Extract+s.Options.Exclude != "" || len(s.Merged) > 0
	if !n.spelling.hasX && !partial {
		return ""
	}
	n.note("with a PLINK 2 from before August 2022, leave out --lax-chrx-import")
	return " --lax-chrx-import"
}

func bgenFlags(path, sample string) string {
	flags := words.Shell("--bgen", path, "ref-first")
	if beside := strings.TrimSuffix(path, ".bgen") + ".sample"; sample == "" && exists(beside) {
		sample = beside
	}
	if sample == "" {
		return flags + " --const-fid"
	}
	return flags + " " + words.Shell("--sample", operand(sample))
}
