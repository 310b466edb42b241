package core_test

import (
	"context"
	"fmt"
	"log"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/report"
	"ldblocks/vcf"
)

// openRunOfExample opens some genotypes, and a run that was made from them.
// The options have the run's labels.
func openRunOfExample() (*vcf.Reader, *report.Run, core.Options) {
	reader, err := vcf.Open("../testdata/format1/parts/sim.vcf.gz", vcf.Options{Phase: true})
	if err != nil {
		log.Fatal(err)
	}
	run, err := report.Open("../testdata/format1/parts/genome")
	if err != nil {
		log.Fatal(err)
	}
	pops, err := run.Populations()
	if err != nil {
		log.Fatal(err)
	}
	labels, opts := map[geno.Sample]string{}, core.DefaultOptions()
	for i, s := range pops.Samples {
		labels[s] = pops.Labels[pops.Of[i]]
	}
	for _, s := range reader.Samples() {
		opts.Labels = append(opts.Labels, labels[s])
	}
	return reader, run, opts
}

// Haplotypes lists the common haplotypes in the blocks of a finished run.
func ExampleHaplotypes() {
	reader, run, opts := openRunOfExample()
	defer reader.Close()

	var all []*core.SubBlock
	err := core.Haplotypes(context.Background(), reader, run.Variants(), opts,
		core.HaplotypeOptions{Coverage: 0.9, MinFrequency: 0.01},
		func(samples []geno.Sample, labels []string) error {
			fmt.Println(len(samples), "samples in", labels)
			return nil
		},
		func(s *core.SubBlock) error {
			all = append(all, s)
			return nil
		})
	if err != nil {
		log.Fatal(err)
	}
	for _, h := range all[0].Haplotypes {
		fmt.Printf("%s %.2f %.2f\n", h.Alleles, h.Frequency, h.Frequencies)
	}
	// Output:
	// 80 samples in [POP1 POP2]
	// 100011110 0.37 [0.47 0.25]
	// 100010101 0.14 [0.11 0.18]
	// 110010101 0.14 [0.12 0.16]
	// 100110101 0.12 [0.21 0.01]
	// 000010000 0.06 [0.00 0.15]
	// 001000000 0.05 [0.03 0.07]
	// 001010000 0.05 [0.00 0.12]
}

// Tag chooses few variants that stand for the rest in every population.
func ExampleTag() {
	reader, run, opts := openRunOfExample()
	defer reader.Close()

	variants, tags := 0, 0
	err := core.Tag(context.Background(), reader, run.Variants(), opts, core.TagOptions{R2: 0.8, MAF: 0.05},
		func(v *core.TaggedVariant) error {
			if variants++; v.IsTag {
				tags++
			}
			return nil
		})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(tags, "tags for", variants, "variants")
	// Output:
	// 52 tags for 72 variants
}
