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

// scatter adds each weight of the row to sum[group[neighbour]].
func (r Row[W]) scatter(group []int32, sum []float64) {
	group = group[r.First:][:len(r.Weights)]
	for i, w := range r.Weights {
		sum[group[i]] += float64(w)
	}
}

// aggregate returns the graph of n groups of the nodes of g.
func aggregate[W Weight](g Graph[W], group []int32, n int) Graph[float32] {
	coarse := make(Graph[float32], n)
	sum := make([]float64, n)
	for c, nodes := range membersOf(group, n) {
		for _, v := range nodes {
			g[v].scatter(group, sum)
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
