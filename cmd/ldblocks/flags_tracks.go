package main

import (
	"github.com/spf13/pflag"

	"ldblocks/report"
)

// trackFlags adds the flags that name association results and genes.
func trackFlags(f *pflag.FlagSet, assoc *string, columns *report.AssociationColumns, trait, genes *string) {
	f.Var(pathValue(assoc), "assoc", "`FILE` of p-values from PLINK, REGENIE, SAIGE, METAL, GAPIT or the like")
	f.Var(parsedValue{columns}, "assoc-columns",
		"`LIST` of its columns by heading or number, as p=PVAL,pos=3; keys: chrom, pos, id, p, log10p, trait")
	f.Var(textValue(trait, nil), "trait", "`NAME` of the trait or test to read, if it has several")
	f.Var(pathValue(genes), "genes", "`FILE` of genes: BED, GFF3 or GTF")
}

// A parsedValue is a flag of a type that reads and writes its own text.
type parsedValue struct{ parser }

type parser interface {
	Set(text string) error
	String() string
}

func (parsedValue) Type() string { return "value" }
