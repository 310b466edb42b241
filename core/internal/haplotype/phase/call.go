package phase

import "ldblocks/core/geno"

// A class is resolved if one pair has the chance sure, all rare haplotypes counting
// as one. Otherwise its copies are missing, but for those that are beyond doubt
// whichever pair it has. If no pair has even the chance vague, the pairs that were
// dropped may matter too, and all are missing.
const (
	sure        = 0.8
	beyondDoubt = 0.99
	vague       = 0.3
)

// A verdict is a class's likeliest pair of common haplotypes, in which -1 stands for
// any other.
type verdict struct {
	a, b int32
	p    float64
}

// verdicts returns that of each class, where the common have so many copies.
func (t *Table) verdicts(leastCopies float64) []verdict {
	merge := func(q pair) verdict {
		if t.copies[q.a] < leastCopies {
			q.a = -1
		}
		if t.copies[q.b] < leastCopies {
			q.b = -1
		}
		return verdict{min(q.a, q.b), max(q.a, q.b), q.p}
	}
	all := make([]verdict, len(t.classes))
	for i := range all {
		pairs := t.pairsOf(&t.classes[i])
		for j, q := range pairs {
			v := merge(q)
			for _, later := range pairs[j+1:] {
				if same := merge(later); same.a == v.a && same.b == v.b {
					v.p += same.p
				}
			}
			if v.p > all[i].p {
				all[i] = v
			}
		}
	}
	return all
}

// call returns a class's copies of h, given the chances of each number.
func (v verdict) call(h int32, chances [3]float64) int8 {
	if v.p >= sure {
		return copiesIn(v.a, v.b, h)
	}
	for copies, p := range chances {
		if p >= beyondDoubt && v.p >= vague {
			return int8(copies)
		}
	}
	return geno.Missing
}

// chances returns those of a class having h in none, one and both halves of its pair.
func (t *Table) chances(c *class, h int32) (chances [3]float64) {
	for _, q := range t.pairsOf(c) {
		chances[copiesIn(q.a, q.b, h)] += q.p
	}
	return chances
}

func copiesIn(a, b, h int32) (n int8) {
	if a == h {
		n++
	}
	if b == h {
		n++
	}
	return n
}
