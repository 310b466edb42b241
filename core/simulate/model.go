package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// ModelOptions describe a block-dependent latent class model and a sample from
// it. Start from DefaultModelOptions.
type ModelOptions struct {
	Samples, Items, Classes, Blocks int // N, J, K and L
	// Density is s, the chance of an edge between two items of a block.
	Density float64
	// Separation scales each class's thresholds about their mean over classes.
	// It is 1 in the paper's main study and 2/3 in its study of refinement.
	Separation float64
	// Missing is the chance that an answer is left out.
	Missing float64
	Seed    uint64
}

// DefaultModelOptions returns the defaults of "ldblocks simulate model": the
// first setting of the paper's Table 1.
func DefaultModelOptions() ModelOptions {
	return ModelOptions{Samples: 1000, Items: 100, Classes: 5, Blocks: 5, Density: 0.6, Separation: 1, Seed: 1}
}

// A Model is a table of ordinal answers with the truth behind it. Classes and
// blocks are numbered from 0, and a block is a run of items.
type Model struct {
	// Answers[j][i] is sample i's category of item j, from 1, or 0 if missing.
	// The first half of the items have two categories and the rest four.
	Answers [][]int
	ClassOf []int // by sample
	BlockOf []int // by item
	// Thresholds[k][j] are the ascending thresholds of item j in class k.
	Thresholds [][][]float64

	first        []int             // the first item of each block, and then their number
	sigma, omega [][]*mat.SymDense // by class and block
}

// mostEntries bounds the answers, and the matrix entries, of a model.
const mostEntries = 1 << 27

func (o *ModelOptions) check() error {
	switch {
	case o.Samples < 1 || o.Items < 1:
		return fmt.Errorf("there must be at least 1 sample and 1 item, not %d and %d", o.Samples, o.Items)
	case o.Classes < 1 || o.Classes > o.Samples:
		return fmt.Errorf("the number of classes must be from 1 to that of samples, %d, not %d", o.Samples, o.Classes)
	case o.Blocks < 1 || o.Blocks > o.Items:
		return fmt.Errorf("the number of blocks must be from 1 to that of items, %d, not %d", o.Items, o.Blocks)
	case !(o.Density >= 0 && o.Density <= 1):
		return fmt.Errorf("the density must be from 0 to 1, not %g", o.Density)
	case !(o.Separation >= 0 && o.Separation <= 1):
		return fmt.Errorf("the separation must be from 0 to 1, not %g", o.Separation)
	case !(o.Missing >= 0 && o.Missing < 1):
		return fmt.Errorf("the share of missing answers must be at least 0 and below 1, not %g", o.Missing)
	case float64(o.Items)*(float64(o.Samples)+float64(o.Classes)*(16+2*float64(o.Items/o.Blocks))) > mostEntries:
		return fmt.Errorf("%d samples of %d items in %d blocks need over 1 GB: ask for fewer samples or "+
			"items, or more blocks", o.Samples, o.Items, o.Blocks)
	}
	return nil
}

// NewModel draws a model and a sample as in the supplement of Lee and Gu, "Data
// generation details".
func NewModel(opts ModelOptions) (*Model, error) {
	if err := opts.check(); err != nil {
		return nil, err
	}
	rng := rand.New(rand.NewPCG(opts.Seed, 0x6d6f64656c))
	m := &Model{Thresholds: drawThresholds(opts, rng)}
	for l := range opts.Blocks + 1 {
		m.first = append(m.first, l*opts.Items/opts.Blocks)
	}
	for range opts.Samples {
		m.ClassOf = append(m.ClassOf, rng.IntN(opts.Classes))
	}
	m.sigma, m.omega = make([][]*mat.SymDense, opts.Classes), make([][]*mat.SymDense, opts.Classes)
	for l := range opts.Blocks {
		size := m.first[l+1] - m.first[l]
		for range size {
			m.BlockOf, m.Answers = append(m.BlockOf, l), append(m.Answers, make([]int, opts.Samples))
		}
		for k := range opts.Classes {
			sigma, omega, root, ok := drawBlock(size, opts.Density, rng)
			if !ok {
				return nil, fmt.Errorf("block %d of class %d is singular: try another seed", l+1, k+1)
			}
			m.sigma[k], m.omega[k] = append(m.sigma[k], sigma), append(m.omega[k], omega)
			m.drawAnswers(k, l, root, rng)
		}
	}
	for _, answers := range m.Answers {
		for i := range answers {
			if rng.Float64() < opts.Missing {
				answers[i] = 0
			}
		}
	}
	return m, nil
}

func drawThresholds(opts ModelOptions, rng *rand.Rand) [][][]float64 {
	all := make([][][]float64, opts.Classes)
	for j := range opts.Items {
		count, reach := 1, 1.0
		if j >= opts.Items/2 {
			count, reach = 3, 2
		}
		mean := make([]float64, count)
		for k := range all {
			cuts := make([]float64, count)
			for a := range cuts {
				cuts[a] = reach * (2*rng.Float64() - 1)
			}
			slices.Sort(cuts)
			floats.AddScaled(mean, 1/float64(len(all)), cuts)
			all[k] = append(all[k], cuts)
		}
		for k := range all {
			floats.Scale(opts.Separation, all[k][j])
			floats.AddScaled(all[k][j], 1-opts.Separation, mean)
		}
	}
	return all
}

// drawBlock returns a correlation matrix, its inverse and its Cholesky factor.
// Before scaling the inverse is B/2 + δI, where B is a random graph and δ makes
// the condition number equal to the size; an empty graph gives the identity.
func drawBlock(size int, density float64, rng *rand.Rand) (sigma, omega *mat.SymDense, root *mat.TriDense, ok bool) {
	sigma, omega, root = mat.NewSymDense(size, nil), mat.NewSymDense(size, nil), &mat.TriDense{}
	for a := range size {
		for b := range a {
			if rng.Float64() < density {
				omega.SetSym(a, b, 0.5)
			}
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(omega, false) {
		return nil, nil, nil, false
	}
	delta := 1.0
	if values := eigen.Values(nil); values[size-1] > 0 {
		delta = (values[size-1] - float64(size)*values[0]) / float64(size-1)
	}
	for a := range size {
		omega.SetSym(a, a, delta)
	}
	var chol mat.Cholesky
	if !chol.Factorize(omega) || chol.InverseTo(sigma) != nil {
		return nil, nil, nil, false
	}
	sd := make([]float64, size)
	for a := range size {
		sd[a] = math.Sqrt(sigma.At(a, a))
		for b := range a + 1 {
			sigma.SetSym(a, b, sigma.At(a, b)/(sd[a]*sd[b]))
			omega.SetSym(a, b, omega.At(a, b)*sd[a]*sd[b])
		}
	}
	if ok = chol.Factorize(sigma); ok {
		chol.LTo(root)
	}
	return sigma, omega, root, ok
}

// drawAnswers fills in block l for the samples of class k.
func (m *Model) drawAnswers(k, l int, root *mat.TriDense, rng *rand.Rand) {
	raw := root.RawTriangular()
	z := make([]float64, raw.N)
	for i, class := range m.ClassOf {
		for a := 0; a < raw.N && class == k; a++ {
			z[a] = rng.NormFloat64()
			j := m.first[l] + a
			below, _ := slices.BinarySearch(m.Thresholds[k][j], floats.Dot(raw.Data[a*raw.Stride:][:a+1], z[:a+1]))
			m.Answers[j][i] = below + 1
		}
	}
}

// Correlation returns the latent correlation of items a and b in a class.
func (m *Model) Correlation(class, a, b int) float64 { return m.entry(m.sigma[class], a, b) }

// Precision returns an entry of the inverse of a class's correlation matrix.
func (m *Model) Precision(class, a, b int) float64 { return m.entry(m.omega[class], a, b) }

func (m *Model) entry(blocks []*mat.SymDense, a, b int) float64 {
	l := m.BlockOf[a]
	if l != m.BlockOf[b] {
		return 0
	}
	return blocks[l].At(a-m.first[l], b-m.first[l])
}
