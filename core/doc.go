// Package core finds populations, polychoric linkage disequilibrium and
// haplotype blocks in genotypes, and fits the block-dependent latent class
// model of Lee and Gu (2026) to genotypes or ordinal tables.
//
// It reads any geno.Source, such as the readers of packages vcf and plink, and
// writes no result file: options go in, and results come out through an Output
// and a Result. docs/method.md gives the method.
package core
