package leiden

import "math"

// randomness is θ: a node joins a part with odds exp(gain / θ), the gain being
// measured against the best one on offer.
const randomness = 0.01

// refine splits each community into connected parts. Starting from single
// nodes, each node still alone may join a part of its community, if both are
// well connected to the rest of it. A part is named by one of its nodes.
func (l level[W, T]) refine(community []int32, communities int) []int32 {
	n := len(l.graph)
	part, alone := singletons(n), make([]bool, n)
	total := make([]float64, n)   // of the sizes in each part
	outward := make([]float64, n) // weight from each part to the rest of its community
	link := make([]float64, n)    // from the node visited to each part
	var offers []offer
	for _, nodes := range membersOf(community, communities) {
		whole := 0.0
		for _, v := range nodes {
			whole += l.size[v]
			alone[v], total[v] = true, l.size[v]
			row := l.graph[v]
			for _, u := range nodes {
				outward[v] += row.weight(u)
			}
		}
		wellConnected := func(p int32) bool { return outward[p] >= l.gamma*total[p]*(whole-total[p]) }

		for _, i := range l.rng.Perm(len(nodes)) {
			v := nodes[i]
			if !alone[v] || !wellConnected(v) {
				continue
			}
			row := l.graph[v]
			for _, u := range nodes {
				link[part[u]] += row.weight(u)
			}
			offers = offers[:0]
			for _, p := range nodes {
				if w := link[p]; w > 0 {
					link[p] = 0
					if gain := w - float64(l.gamma*l.size[v]*total[p]); gain > 0 && wellConnected(p) {
						offers = append(offers, offer{part: p, link: w, gain: gain})
					}
				}
			}
			if len(offers) > 0 {
				o := choose(offers, l.rng.Float64())
				part[v], alone[v], alone[o.part] = o.part, false, false
				total[o.part] += l.size[v]
				outward[o.part] += outward[v] - 2*o.link
			}
		}
	}
	return part
}

func (r Row[W]) weight(u int32) float64 {
	if i := uint(int(u) - r.First); i < uint(len(r.Weights)) {
		return float64(r.Weights[i])
	}
	return 0
}

// An offer is a part that a node would gain by joining.
type offer struct {
	part             int32
	link, gain, odds float64
}

// choose draws an offer by its odds, given a uniform number.
func choose(offers []offer, uniform float64) offer {
	best, sum := 0.0, 0.0
	for _, o := range offers {
		best = max(best, o.gain)
	}
	for i, o := range offers {
		if x := (o.gain/best - 1) / randomness; x > -20 {
			sum += math.Exp(x)
		}
		offers[i].odds = sum
	}
	i := 0
	for i < len(offers)-1 && offers[i].odds <= uniform*sum {
		i++
	}
	return offers[i]
}
