package page

import (
	"cmp"
	"math"
	"slices"

	"ldblocks/core"
	"ldblocks/report/internal/words"
)

const (
	mostMatrices   = 6
	mostSide       = 600 // cells along a matrix
	mostNetworks   = 60
	mostNodes      = 40
	itemsRoom      = 2_500_000
	thresholdScale = 100
)

// A model holds the figures of a fit. Blocks are numbered from 0.
type model struct {
	Matrices []matrix  `json:"matrices"`
	Items    []item    `json:"items"` // the first so many
	Networks []network `json:"networks"`
	Classes  int       `json:"classes"` // how many the figures show
}

// A matrix is the weights with the items ordered by block, and averaged over
// squares of Step items a side.
type matrix struct {
	Resolution float64  `json:"resolution"`
	Step       int      `json:"step"`
	Sizes      []int    `json:"sizes"` // of the blocks
	Names      []string `json:"names"` // of the first item of each cell
	// Cells holds 254·√(weight / Top) for i ≤ j at j(j+1)/2 + i.
	Cells []byte  `json:"cells"`
	Top   float64 `json:"top"`
}

type item struct {
	Name       string `json:"name"`
	Block      int    `json:"block"`
	Categories []int  `json:"categories"`
	// Thresholds are by class, times thresholdScale; nil where a class has none.
	Thresholds [][]int `json:"thresholds"`
}

// A network holds the partial correlations among some of a block's items.
type network struct {
	Block int      `json:"block"`
	Size  int      `json:"size"` // of the block
	Nodes []string `json:"nodes"`
	// Layers has one for each class, and last the mean of the edges that all
	// classes have with one sign. That of nodes a < b is at b(b−1)/2 + a, as an
	// int8 of hundredths that is 0 only where there is no edge.
	Layers [][]byte `json:"layers"`
}

func newModel(m *core.Model) *model {
	out := &model{Classes: min(len(m.Classes), mostColumn)}
	for i := range m.Partitions[:min(len(m.Partitions), mostMatrices)] {
		out.Matrices = append(out.Matrices, newMatrix(m, &m.Partitions[i]))
	}
	out.addItems(m)
	if m.Classes[0].Precision != nil {
		out.addNetworks(m)
	}
	return out
}

func newMatrix(m *core.Model, p *core.Partition) matrix {
	n := len(m.Items)
	out := matrix{Resolution: p.Resolution, Step: (n + mostSide - 1) / mostSide}
	var order []int
	for _, members := range p.Members() {
		// Within a block the other resolutions decide, so nested blocks stay in place.
		slices.SortStableFunc(members, func(a, b int) (c int) {
			for i := 0; c == 0 && i < len(m.Partitions); i++ {
				c = m.Partitions[i].BlockOf[a] - m.Partitions[i].BlockOf[b]
			}
			return c
		})
		order, out.Sizes = append(order, members...), append(out.Sizes, len(members))
	}
	place := make([]int, n)
	for i, j := range order {
		if place[j] = i / out.Step; i%out.Step == 0 {
			out.Names = append(out.Names, words.Clip(m.Items[j].Name, mostName/2))
		}
	}
	side := len(out.Names)
	sums, counts := make([]float64, side*(side+1)/2), make([]int32, side*(side+1)/2)
	for b := range n {
		for a, w := range m.Weights[b*(b-1)/2:][:b] {
			if i, j := min(place[a], place[b]), max(place[a], place[b]); !math.IsNaN(float64(w)) {
				sums[j*(j+1)/2+i] += float64(w)
				counts[j*(j+1)/2+i]++
			}
		}
	}
	var positive []float64
	for c := range sums {
		if sums[c] /= float64(counts[c]); sums[c] > 0 {
			positive = append(positive, sums[c])
		}
	}
	// Score weights have no bound, and a few would wash out the rest.
	if out.Top = 1; positive != nil {
		slices.Sort(positive)
		out.Top = positive[len(positive)*99/100]
	}
	out.Cells = make([]byte, len(sums))
	for c, mean := range sums {
		if out.Cells[c] = noValue; counts[c] > 0 {
			out.Cells[c] = byte(math.Round(254 * math.Sqrt(min(max(mean/out.Top, 0), 1))))
		}
	}
	return out
}

func (out *model) addItems(m *core.Model) {
	room := itemsRoom
	for j, from := range m.Items {
		it := item{Name: words.Clip(from.Name, mostName), Categories: from.Categories}
		it.Block = m.Partitions[0].BlockOf[j]
		if room -= 70 + encodedSize(it.Name) + len(from.Categories)*(21+5*out.Classes); room < 0 {
			return
		}
		for _, class := range m.Classes[:out.Classes] {
			var row []int
			for _, t := range class.Thresholds[j] {
				if !math.IsNaN(t) {
					row = append(row, int(math.Round(thresholdScale*min(max(t, -9), 9))))
				}
			}
			it.Thresholds = append(it.Thresholds, row)
		}
		out.Items = append(out.Items, it)
	}
}

// addNetworks takes the largest blocks, and of each the items whose edges are
// strongest.
func (out *model) addNetworks(m *core.Model) {
	strength := make([]float64, len(m.Items))
	for _, class := range m.Classes {
		for _, e := range class.Precision {
			if e.A != e.B {
				strength[e.A] += math.Abs(e.Partial)
				strength[e.B] += math.Abs(e.Partial)
			}
		}
	}
	members := m.Partitions[0].Members()
	for block, items := range members {
		if len(items) > 1 {
			out.Networks = append(out.Networks, network{Block: block, Size: len(items)})
		}
	}
	slices.SortStableFunc(out.Networks, func(a, b network) int { return b.Size - a.Size })
	out.Networks = out.Networks[:min(len(out.Networks), mostNetworks)]
	slices.SortFunc(out.Networks, func(a, b network) int { return a.Block - b.Block })
	for i := range out.Networks {
		items := members[out.Networks[i].Block]
		slices.SortStableFunc(items, func(a, b int) int { return cmp.Compare(strength[b], strength[a]) })
		items = items[:min(len(items), mostNodes)]
		slices.Sort(items)
		out.Networks[i].fill(m, items, out.Classes)
	}
}

func (n *network) fill(m *core.Model, items []int, classes int) {
	pack := func(x float64) byte {
		if x == 0 || math.IsNaN(x) {
			return 0
		}
		return byte(int8(math.Copysign(float64(max(hundredths(x), 1)), x)))
	}
	n.Layers = make([][]byte, classes+1)
	for i, b := range items {
		n.Nodes = append(n.Nodes, words.Clip(m.Items[b].Name, mostName/2))
		for _, a := range items[:i] {
			sum, shared := 0.0, true
			for k := range m.Classes {
				x := partial(&m.Classes[k], a, b)
				if k < classes {
					n.Layers[k] = append(n.Layers[k], pack(x))
				}
				sum, shared = sum+x, shared && x != 0 && sum*x >= 0
			}
			if !shared {
				sum = 0
			}
			n.Layers[classes] = append(n.Layers[classes], pack(sum/float64(len(m.Classes))))
		}
	}
}

// partial returns the partial correlation of items a < b, which is 0 without an edge.
func partial(class *core.Class, a, b int) float64 {
	byItems := func(x, y core.Entry) int { return cmp.Or(x.A-y.A, x.B-y.B) }
	i, ok := slices.BinarySearchFunc(class.Precision, core.Entry{A: a, B: b}, byItems)
	if !ok {
		return 0
	}
	return class.Precision[i].Partial
}
