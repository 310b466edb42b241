package leiden

// A Weight is the type of a graph's edge weights.
type Weight interface{ uint16 | float32 }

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

// aggregate returns the graph of n groups of the nodes of l.
func (l level[W, T]) aggregate(group []int32, n int) Graph[float32] {
	coarse := make(Graph[float32], n)
	sum := make([]T, n)
	for c, nodes := range membersOf(group, n) {
		for _, v := range nodes {
			scatter(l.graph[v], group, sum)
		}
		sum[c] = 0
		first, end := 0, n
		for first < end && sum[first] == 0 {
			first++
		}
		for first < end && sum[end-1] == 0 {
			end--
		}
		coarse[c] = Row[float32]{first, make([]float32, end-first)}
		for i, w := range sum[first:end] {
			coarse[c].Weights[i] = float32(w)
		}
		clear(sum[first:end])
	}
	return coarse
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
