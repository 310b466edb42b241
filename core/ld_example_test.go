package core_test

import (
	"context"
	"fmt"
	"log"

	"ldblocks/core"
	"ldblocks/vcf"
)

// LD lists the pairs of variants that are nearly proxies for each other.
func ExampleLD() {
	reader, err := vcf.Open("../testdata/example.vcf.gz", vcf.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer reader.Close()

	opts := core.DefaultOptions()
	opts.K, opts.Window = 1, 50_000
	opts.Pairs = core.PairOptions{NoRho: true, R: true, MinR2: 0.8}
	found := 0
	_, err = core.LD(context.Background(), reader, opts, core.Output{
		Pairs: func(p *core.Pairs) error {
			if found == 0 {
				fmt.Printf("%s and %s have r = %.3f\n", p.A.ID, p.B[0].ID, p.R[0][0])
			}
			found += len(p.B)
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(found, "pairs in all")
	// Output:
	// snp1 and snp9 have r = -0.952
	// 7763 pairs in all
}
