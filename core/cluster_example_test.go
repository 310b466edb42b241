package core_test

import (
	"context"
	"fmt"
	"log"

	"ldblocks/core"
	"ldblocks/vcf"
)

// Cluster chooses the number of populations, and says what became of each sample.
func ExampleCluster() {
	reader, err := vcf.Open("../testdata/example.vcf.gz", vcf.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer reader.Close()

	result, err := core.Cluster(context.Background(), reader, core.DefaultOptions())
	if err != nil {
		log.Fatal(err)
	}
	pops := result.Populations
	fmt.Println(pops.Labels, pops.Sizes)
	fmt.Printf("stability %.2f, %d stretches left out\n", pops.Clustering.Stability, len(pops.Clustering.LeftOut))
	first := pops.Roster[0]
	fmt.Println(first.IID, "is", first.Status)
	// Output:
	// [POP1 POP2 POP3 POP4] [123 108 92 77]
	// stability 1.00, 0 stretches left out
	// S1 is kept
}
