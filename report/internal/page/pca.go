package page

import (
	"encoding/binary"
	"math"

	"ldblocks/core"
	"ldblocks/report/internal/words"
)

const (
	mostPoints = 20_000
	mostPCs    = 8
	namesRoom  = 1_000_000
)

// A pca holds some samples' principal components.
type pca struct {
	Of    []byte    `json:"of"`    // each sample's population
	Names []string  `json:"names"` // nil if they would take too much room
	Scale []float64 `json:"scale"` // of each component
	// Values has, sample by sample, each component as a little-endian int16
	// that is to be multiplied by its Scale.
	Values []byte `json:"values"`
}

func newPCA(pops *core.Populations) *pca {
	if pops.Clustering == nil || len(pops.Clustering.PCs) == 0 {
		return nil
	}
	pcs, chosen := pops.Clustering.PCs, chooseSamples(pops)
	p := &pca{Scale: make([]float64, min(len(pcs[0]), mostPCs))}
	for _, i := range chosen {
		for c := range p.Scale {
			if x := math.Abs(pcs[i][c]) / math.MaxInt16; x > p.Scale[c] {
				p.Scale[c] = x
			}
		}
	}
	size := 0
	for _, i := range chosen {
		for c, scale := range p.Scale {
			value := int16(0)
			if x := math.Round(pcs[i][c] / scale); !math.IsNaN(x) {
				value = int16(x)
			}
			p.Values = binary.LittleEndian.AppendUint16(p.Values, uint16(value))
		}
		name := words.Clip(pops.Samples[i].IID, mostName)
		p.Of, p.Names, size = append(p.Of, byte(pops.Of[i])), append(p.Names, name), size+encodedSize(name)
	}
	if size > namesRoom {
		p.Names = nil
	}
	return p
}

// chooseSamples thins only the larger populations, each evenly, so that a small
// one is not lost.
func chooseSamples(pops *core.Populations) (chosen []int) {
	quota, left := make([]int, len(pops.Sizes)), mostPoints
	for k := min(len(quota), mostListed) - 1; k >= 0; k-- { // the smallest first
		quota[k] = min(pops.Sizes[k], left/(k+1))
		left -= quota[k]
	}
	credit := make([]int, len(quota))
	for i, k := range pops.Of {
		if credit[k] += quota[k]; credit[k] >= pops.Sizes[k] {
			credit[k], chosen = credit[k]-pops.Sizes[k], append(chosen, i)
		}
	}
	return chosen
}
