package leiden

// A Weight is the type of a graph's edge weights.
type Weight interface{ uint16 | uint32 | float32 }

// A Graph is a symmetric matrix of weights ≥ 0 with a zero diagonal. Each row is
// stored whole between its first and its last neighbour, which suits both a
// dense matrix and the band of LD along a chromosome, where most pairs within
// reach have a weight.
type Graph[W Weight] []Row[W]

// A Row holds a node's weights to the nodes First, First+1 and so on.
type Row[W Weight] struct {
	First   int
	Weights []W
}

// Dense returns the graph of an n × n matrix, given row by row.
func Dense(matrix []float32, n int) Graph[float32] {
	g := make(Graph[float32], n)
	for v := range g {
		g[v].Weights = matrix[v*n : (v+1)*n]
	}
	return g
}

// A Sum is the type of sums of weights. Integer weights are summed as integers,
// which is twice as fast.
type Sum interface{ int64 | float64 }

// scatter adds each weight of a row to sum[group[neighbour]].
func scatter[W Weight, T Sum](r Row[W], group []int32, sum []T) {
	weights, group := r.Weights, group[r.First:][:len(r.Weights)]
	// Four distant places in step: near neighbours share a group, and each
	// addition to it would wait for the last.
	n := len(weights) / 4
	w0, w1, w2, w3 := weights[:n], weights[n:][:n], weights[2*n:][:n], weights[3*n:][:n]
	g0, g1, g2, g3 := group[:n], group[n:][:n], group[2*n:][:n], group[3*n:][:n]
	for i := range w0 {
		sum[g0[i]] += T(w0[i])
		sum[g1[i]] += T(w1[i])
		sum[g2[i]] += T(w2[i])
		sum[g3[i]] += T(w3[i])
	}
	for i := 4 * n; i < len(weights); i++ {
		sum[group[i]] += T(weights[i])
	}
}

// aggregate returns the level whose nodes are n parts of the communities of l, and
// the community of each.
//
// A part that is a whole community and attracts no other is best alone at every
// later level. Its row is left empty, or a graph of mostly such nodes would be
// copied at each level.
func (l level[W, T]) aggregate(part, community []int32, n int) (level[float32, float64], []int32) {
	coarse := level[float32, float64]{gamma: l.gamma, rng: l.rng}
	coarse.graph, coarse.size = make(Graph[float32], n), make([]float64, n)
	coarseCommunity, members := make([]int32, n), make([]int, len(community))
	for v, p := range part {
		coarse.size[p] += l.size[v]
		coarseCommunity[p] = community[v]
		members[community[v]]++
	}
	sum, storage := make([]T, n), make([]uint32, len(l.band))
	for p, nodes := range membersOf(part, n) {
		clear(sum)
		if l.band != nil {
			scatter(sumRows(l.band, nodes, storage), part, sum)
		} else {
			for _, v := range nodes {
				scatter(l.graph[v], part, sum)
			}
		}
		sum[p] = 0
		alone, cost := len(nodes) == members[coarseCommunity[p]], l.gamma*coarse.size[p]
		for q := 0; alone && q < n; q++ {
			alone = float64(sum[q]) <= cost*coarse.size[q]
		}
		if alone {
			continue
		}
		first, end := 0, n
		for first < end && sum[first] == 0 {
			first++
		}
		for first < end && sum[end-1] == 0 {
			end--
		}
		coarse.graph[p] = Row[float32]{first, make([]float32, end-first)}
		for i, w := range sum[first:end] {
			coarse.graph[p].Weights[i] = float32(w)
		}
	}
	return coarse, coarseCommunity
}

// membersOf lists the nodes of each of n groups, ascending.
func membersOf(group []int32, n int) [][]int32 {
	sizes := make([]int, n)
	for _, c := range group {
		sizes[c]++
	}
	members, store := make([][]int32, n), make([]int32, len(group))
	for c, size := range sizes {
		members[c], store = store[:0:size], store[size:]
	}
	for v, c := range group {
		members[c] = append(members[c], int32(v))
	}
	return members
}

// renumber names the groups 0, 1, … in order of their first node, and returns
// how many there are. Every name must be under limit.
func renumber(group []int32, limit int) int {
	name, n := make([]int32, limit), int32(0)
	for v, c := range group {
		if name[c] == 0 {
			n++
			name[c] = n
		}
		group[v] = name[c] - 1
	}
	return int(n)
}

func singletons(n int) []int32 {
	group := make([]int32, n)
	for v := range group {
		group[v] = int32(v)
	}
	return group
}
