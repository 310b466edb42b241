package core_test

import (
	"context"
	"fmt"
	"log"

	"ldblocks/core"
	"ldblocks/vcf"
)

// Call finds the populations in a VCF file and the blocks that they share.
func ExampleCall() {
	reader, err := vcf.Open("../testdata/example.vcf.gz", vcf.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer reader.Close()

	opts := core.DefaultOptions()
	opts.K = 4
	var largest core.Interval
	result, err := core.Call(context.Background(), reader, opts, core.Output{
		Block: func(b *core.Block) error {
			if b.Variants > largest.Variants {
				largest = b.Interval
			}
			return nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Populations.Labels, result.Populations.Sizes)
	fmt.Println("the largest block is", largest.Name())
	// Output:
	// [POP1 POP2 POP3 POP4] [123 108 92 77]
	// the largest block is chr2_24452_123280
}
