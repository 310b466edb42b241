package pairs

import (
	"math"

	"ldblocks/core/internal/ld/lanes"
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
	store := func(weights [][]uint16, r run) {
		rows, spans, signal := weights[r.firstRow:][:len(r.n)], set.Spans[r.firstRow:][:len(r.n)], r.signal[:len(r.n)]
		for i, n := range r.n {
			rows[i][r.column-spans[i].From] = quantise(weight(signal[i], n))
		}
	}
	w.compute(set, sink{
		own: func(pop int, r run, _ []float32, r2 int32) {
			if b.ColumnR2[pop][r.column] += int64(r2); perPopulation {
				store(b.PopulationWeights[pop], r)
			}
		},
		rowR2: func(pop, firstRow int, r2 []int32) {
			for i, sum := range r2 {
				b.RowR2[pop][firstRow+i] += int64(sum)
			}
		},
		combined: func(r run) { store(b.Weights, r) },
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
	w.compute(set, sink{
		all: true,
		own: func(pop int, r run, rho []float32, _ int32) {
			for i, n := range r.n {
				if row := r.firstRow + i; n > 0 {
					v.Rho[pop][row][r.column-set.Spans[row].From] = rho[i]
				}
			}
		},
		combined: func(r run) {
			for i, n := range r.n {
				v.Weights[r.firstRow+i][r.column-set.Spans[r.firstRow+i].From] = weight(r.signal[i], n)
			}
		},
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
	w.compute(set, sink{
		all: true,
		own: func(pop int, r run, rho []float32, _ int32) {
			t := &totals[blockOf[r.column]*len(w.pops)+pop]
			sum, pairs := t.rho, t.pairs
			for i, n := range r.n {
				x := int64(rho[i] * rhoUnit) // 0 where uninformative
				if sum += max(x, -x); n > 0 {
					pairs++
				}
			}
			*t = total{sum, pairs}
		},
		combined: func(r run) {
			sum := int64(0)
			for i, n := range r.n {
				q := int64(quantise(weight(r.signal[i], n)))
				strength[r.firstRow+i] += q
				sum += q
			}
			strength[r.column] += sum
		},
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
