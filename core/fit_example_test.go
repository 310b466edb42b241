package core_test

import (
	"context"
	"fmt"
	"log"
	"strconv"

	"ldblocks/core"
	"ldblocks/core/simulate"
	"ldblocks/vcf"
)

func ExampleFit() {
	survey, err := simulate.NewModel(simulate.ModelOptions{
		Samples: 600, Items: 30, Classes: 2, Blocks: 3, Density: 0.5, Separation: 1, Seed: 1,
	})
	if err != nil {
		log.Fatal(err)
	}
	table := &core.Table{}
	for i := range 600 {
		table.IDs = append(table.IDs, strconv.Itoa(i+1))
	}
	for j, answers := range survey.Answers {
		table.Items = append(table.Items, core.Item{Name: "Q" + strconv.Itoa(j+1), Answers: answers})
	}

	model, err := core.Fit(context.Background(), table, core.DefaultOptions(), core.DefaultFitOptions())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(model.Classes), "classes share", model.Partitions[0].Blocks, "blocks")
	// Output: 2 classes share 3 blocks
}

func ExampleFitGenotypes() {
	src, err := vcf.Open("../testdata/example.vcf.gz", vcf.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer src.Close()

	opts, choices := core.DefaultOptions(), core.DefaultFitOptions()
	opts.K, choices.TopVariance, choices.Precision = 2, 50, core.NoPrecision
	model, err := core.FitGenotypes(context.Background(), src, opts, choices)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(model.Items), "variants in", model.Populations.Labels)
	// Output: 50 variants in [POP1 POP2]
}
