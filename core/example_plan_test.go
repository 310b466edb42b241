package core_test

import (
	"context"
	"fmt"
	"log"

	"ldblocks/core"
	"ldblocks/vcf"
)

func ExamplePlan() {
	genotypes, err := vcf.Open("../testdata/example.vcf.gz", vcf.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer genotypes.Close()

	estimate, err := core.Plan(context.Background(), genotypes, core.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(estimate.Counts.VariantsKept, "variants, and at most", estimate.Counts.Pairs, "pairs")
	fmt.Println("fits in 200 MB:", estimate.Call.LeastMemory < 200<<20)
	// Output:
	// 5627 variants, and at most 2297596 pairs
	// fits in 200 MB: true
}
