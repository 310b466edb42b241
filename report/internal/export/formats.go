package export

// A Format is the layout of the files that another program reads.
type Format struct {
	Name     string
	Consumer string // who reads it, in a few words
	// Suffixes names the files of a format that has several, and is {""} otherwise.
	Suffixes []string
	// Levels lists "blocks" and "regions" as far as they apply, the one that the
	// consumer expects first.
	Levels []string
	// ChrPrefix is the Options.ChrPrefix that the consumer expects, or "" if the
	// format names no chromosome.
	ChrPrefix string
	// IDs says whether the format names variants.
	IDs bool

	separators  string          // the bytes, beside white space, that no name may hold
	chromosomes *chromosomeRule // nil if any name will do
	usage       string          // with the {fields} that Usage fills in
	write       func(*exporter) error
}

// Formats returns every format.
func Formats() []Format {
	one := []string{""}
	blocks, either, tiles := []string{"blocks"}, []string{"blocks", "regions"}, []string{"regions", "blocks"}
	return []Format{{
		Name: "plink-blocks", Consumer: "readers of PLINK's .blocks and .blocks.det",
		Suffixes: []string{".blocks", ".blocks.det"}, Levels: either, ChrPrefix: "keep", IDs: true,
		separators: "|", write: writePLINKBlocks,
		usage: "give {file}.blocks or {file}.blocks.det in place of the output of PLINK 1.9's --blocks",
	}, {
		Name: "set", Consumer: "PLINK 1.9 --set, GCTA --fastBAT-set-list",
		Suffixes: one, Levels: either, IDs: true, write: writeSet,
		usage: "plink1.9 {plink} --set {file} --pheno PHENO --allow-no-sex --assoc mperm=1000 set-test" +
			"  # or: gcta64 --bfile {fileset} --fastBAT SUMSTATS --fastBAT-set-list {file}",
	}, {
		Name: "range", Consumer: "PLINK 1.9 --make-set and --extract range, GCTA gene lists",
		Suffixes: one, Levels: either, ChrPrefix: "keep", write: writeRange,
		usage: "plink1.9 {plink} --make-set {file} --write-set" +
			"  # or{strip}: gcta64 --bfile {fileset} --fastBAT SUMSTATS --fastBAT-gene-list {file} --fastBAT-wind 0",
	}, {
		Name: "tags", Consumer: "PLINK --extract: one variant a block; for tag SNPs, use ldblocks tag",
		Suffixes: one, Levels: blocks, IDs: true, write: writeTags,
		usage: "plink2 {plink} --extract {file} --make-bed --out thinned" +
			"  # one variant a block, and those in none: it does not tag the rest, as ldblocks tag does",
	}, {
		Name: "covar", Consumer: "PLINK --covar, regenie --covarFile",
		Suffixes: one, write: writeCovar,
		usage: "plink2 {plink} --covar {file} --pheno PHENO --glm hide-covar  # or regenie's --covarFile {file}",
	}, {
		Name: "ldetect", Consumer: "lassosum and other PRS tools",
		Suffixes: one, Levels: tiles, ChrPrefix: "add", write: writeLDetect,
		usage: `in R, lassosum::lassosum.pipeline(..., LDblocks = read.table("{file}", header = TRUE))`,
	}, {
		Name: "lava", Consumer: "LAVA",
		Suffixes: one, Levels: tiles, ChrPrefix: "strip", chromosomes: onlyNumbers, write: writeLAVA,
		usage: `in R, loci <- LAVA::read.loci("{file}")`,
	}, {
		Name: "sbayesrc", Consumer: "SBayesRC",
		Suffixes: one, Levels: tiles, ChrPrefix: "strip", chromosomes: onlyNumbers, write: writeSBayesRC,
		usage: `in R, SBayesRC::LDstep1("SUMSTATS", "{fileset}", "ld", blockRef = "{file}")` +
			"  # SUMSTATS may have only this file's chromosomes, and the .bim must name them alike",
	}, {
		Name: "magma", Consumer: "MAGMA --gene-annot",
		Suffixes: one, Levels: either, ChrPrefix: "strip", IDs: true, chromosomes: magmaNames, write: writeMAGMA,
		usage: "magma --bfile {fileset} --pval SUMSTATS N=SAMPLES --gene-annot {file}",
	}, {
		Name: "regenie", Consumer: "regenie --set-list, --anno-file and --mask-def",
		Suffixes: []string{".setlist", ".annotations", ".masks"}, Levels: either, ChrPrefix: "keep", IDs: true,
		separators: ",", write: writeRegenie,
		usage: "regenie --step 2 --bed {fileset} --phenoFile PHENO --pred STEP1 --bsize 200 " +
			"--set-list {file}.setlist --anno-file {file}.annotations --mask-def {file}.masks " +
			"--vc-tests skato --out sets  # without --vc-tests or --aaf-bins, its masks hold only rare variants",
	}, {
		Name: "bed", Consumer: "PLINK 2 --extract bed0, bedtools, LDSC",
		Suffixes: one, Levels: either, ChrPrefix: "keep", write: writeBED,
		usage: "plink2 {plink} --extract bed0 {file} --make-bed --out inside",
	}, {
		Name: "bed12", Consumer: "genome browsers: a line a community",
		Suffixes: one, ChrPrefix: "keep", write: writeBED12,
		usage: "open {file} in IGV under a name that ends in .bed, or add it as a custom track at UCSC",
	}}
}
