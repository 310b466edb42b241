package block

import (
	"gonum.org/v1/gonum/stat/distuv"

	"ldblocks/core/internal/ld/pairs"
)

// chanceLevel is how often unlinked variants pass the test of a block.
const chanceLevel = 0.001

// evidence is the score tests of a variant, which has a number on its chromosome.
type evidence struct {
	number int
	tests  pairs.Tests
}

// beyondChance reports whether the variants of an interval show more LD than chance
// gives. One pair in twenty passes the score test without any, and in a small sample
// its |ρ| is then far over γ. So Σ z² over m tables must exceed χ²(m) at chanceLevel.
//
// The tables are those of each variant with its nearest partners in the interval:
// all of them in a small interval, and the most telling in a large one.
func beyondChance(interval []evidence) bool {
	sum, tables := 0.0, 0.0
	for i := range interval {
		v := &interval[i]
		for _, test := range v.tests.Test[:v.tests.Len] {
			if v.number-int(test.Apart) >= interval[0].number {
				sum, tables = sum+float64(test.Z2), tables+float64(test.Tables)
			}
		}
	}
	return tables > 0 && distuv.ChiSquared{K: tables}.Survival(sum) < chanceLevel
}
