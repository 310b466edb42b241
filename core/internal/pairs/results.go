package pairs

import (
	"math"

	"ldblocks/core/internal/lanes"
)

// WeightUnit is the value of a weight of 1 in a Band, and R2Unit that of r² = 1.
const (
	WeightUnit = math.MaxUint16
	R2Unit     = lanes.R2Unit
)

func quantise(weight float32) uint16 { return uint16(float32(weight*WeightUnit) + 0.5) }

// byRow returns a zeroed slice for each span, all in one allocation.
func byRow[T uint16 | float32](spans []Span) [][]T {
	total := 0
	for _, s := range spans {
		total += s.To - s.From
	}
	rows, store := make([][]T, len(spans)), make([]T, total)
	for i, s := range spans {
		n := s.To - s.From
		rows[i], store = store[:n:n], store[n:]
	}
	return rows
}

// A Band is what calling blocks needs of a set of pairs. It is in integers, whose
// sums do not depend on their order.
type Band struct {
	Weights [][]uint16 // by row, then column of its span
	// PopulationWeights holds Weights of each population alone, if asked for.
	PopulationWeights [][][]uint16
	// RowR2 and ColumnR2 are, by population, the sum of Pearson r² over the pairs
	// of each row and of each column, noise left out.
	RowR2, ColumnR2 [][]int64
}

// Band solves only the tables that count towards a weight.
func (w *Worker) Band(set Set, perPopulation bool) *Band {
	b := &Band{Weights: byRow[uint16](set.Spans)}
	for range w.pops {
		b.RowR2, b.ColumnR2 = append(b.RowR2, make([]int64, len(set.Rows))), append(b.ColumnR2, make([]int64, len(set.Columns)))
		if perPopulation {
			b.PopulationWeights = append(b.PopulationWeights, byRow[uint16](set.Spans))
		}
	}
	w.compute(set, false, func(r run) {
		lane, rows, sum := r.lane%lanes.Width, b.RowR2[r.pop][r.firstRow:][:len(r.tables)], int64(0)
		for i, t := range r.tables {
			r2 := int64(t.R2[lane])
			rows[i] += r2
			sum += r2
		}
		b.ColumnR2[r.pop][r.column] += sum
		if perPopulation {
			for i, t := range r.tables {
				own, row := weightedAverage{t.Signal[lane], t.N[lane]}, r.firstRow+i
				b.PopulationWeights[r.pop][row][r.column-set.Spans[row].From] = quantise(own.value())
			}
		}
	}, func(column, firstRow int, weights []weightedAverage) {
		rows, spans := b.Weights[firstRow:][:len(weights)], set.Spans[firstRow:][:len(weights)]
		for i, weight := range weights {
			rows[i][column-spans[i].From] = quantise(weight.value())
		}
	})
	return b
}

// Values holds every result of a set of pairs, by row and then column of its span.
type Values struct {
	Weights [][]float32
	Rho     [][][]float32 // by population first; NaN where uninformative
}

// Values solves every table.
func (w *Worker) Values(set Set) *Values {
	v := &Values{Weights: byRow[float32](set.Spans)}
	for range w.pops {
		rho := byRow[float32](set.Spans)
		for _, row := range rho {
			for i := range row {
				row[i] = float32(math.NaN())
			}
		}
		v.Rho = append(v.Rho, rho)
	}
	w.compute(set, true, func(r run) {
		for i, t := range r.tables {
			if row := r.firstRow + i; t.N[r.lane] > 0 {
				v.Rho[r.pop][row][r.column-set.Spans[row].From] = t.Rho[r.lane]
			}
		}
	}, func(column, firstRow int, weights []weightedAverage) {
		for i, weight := range weights {
			v.Weights[firstRow+i][column-set.Spans[firstRow+i].From] = weight.value()
		}
	})
	return v
}

// A Summary describes the pairs within a block.
type Summary struct {
	Tag     int       // the first variant with most weight to the rest
	MeanRho []float64 // mean |ρ| of each population's informative pairs, or NaN
}

// Summarise describes blocks, which are ascending spans of variants.
func (w *Worker) Summarise(variants []*Variant, blocks []Span) []Summary {
	var set Set
	var blockOf []int
	for b, block := range blocks {
		first := len(set.Rows)
		for _, v := range variants[block.From:block.To] {
			set.Spans = append(set.Spans, Span{first, len(set.Rows)})
			set.Rows, blockOf = append(set.Rows, v), append(blockOf, b)
		}
	}
	set.Columns = set.Rows

	const rhoUnit = 1 << 24
	type total struct{ rho, pairs int64 }
	totals, strength := make([]total, len(blocks)*len(w.pops)), make([]int64, len(set.Rows))
	w.compute(set, true, func(r run) {
		lane, sum := r.lane%lanes.Width, &totals[blockOf[r.column]*len(w.pops)+r.pop]
		for _, t := range r.tables {
			if t.N[lane] > 0 {
				sum.rho += int64(math.Abs(float64(t.Rho[lane])) * rhoUnit)
				sum.pairs++
			}
		}
	}, func(column, firstRow int, weights []weightedAverage) {
		for i, weight := range weights {
			q := int64(quantise(weight.value()))
			strength[firstRow+i] += q
			strength[column] += q
		}
	})

	summaries := make([]Summary, len(blocks))
	for b, block := range blocks {
		s, size := &summaries[b], block.To-block.From
		tag := 0
		for i, sum := range strength[:size] {
			if sum > strength[tag] {
				tag = i
			}
		}
		s.Tag, strength = block.From+tag, strength[size:]
		for _, t := range totals[b*len(w.pops):][:len(w.pops)] {
			s.MeanRho = append(s.MeanRho, float64(t.rho)/rhoUnit/float64(t.pairs))
		}
	}
	return summaries
}
