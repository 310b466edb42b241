package leiden

// On a band of LD, nearly all the time goes on summing a row by community, one
// weight at a time. Adding whole rows together instead takes vector instructions
// and a tenth as long, and is possible once communities are few.

// maxBand is the most nodes whose weights are sure to add up within a uint32.
const maxBand = 1 << 16

// A linkTable holds the weight from each community to each node.
type linkTable struct {
	band Graph[uint16]
	sums [][]uint32 // by community, then node
}

// newLinkTable returns the table of n communities, or nil if there is no band or
// the table would be over a quarter of its size.
func newLinkTable(band Graph[uint16], community []int32, n int) *linkTable {
	if len(band) == 0 || 8*n > band.weights()/len(band) {
		return nil
	}
	t := &linkTable{band: band}
	for v, c := range community {
		t.add(int32(v), c, false)
	}
	return t
}

// add puts node v into community c, or takes it out.
func (t *linkTable) add(v, c int32, subtract bool) {
	for int(c) >= len(t.sums) {
		t.sums = append(t.sums, make([]uint32, len(t.band)))
	}
	addRow(t.sums[c], t.band[v], subtract)
}

// sumRows returns the total of some rows, in storage that has an
// entry for every node.
func sumRows(band Graph[uint16], nodes []int32, storage []uint32) Row[uint32] {
	first, end := len(band), 0
	for _, v := range nodes {
		first, end = min(first, band[v].First), max(end, band[v].First+len(band[v].Weights))
	}
	clear(storage[first:end])
	for _, v := range nodes {
		addRow(storage, band[v], false)
	}
	return Row[uint32]{first, storage[first:end]}
}

// addRow adds a row to the sums of all nodes, or subtracts it.
func addRow(sums []uint32, row Row[uint16], subtract bool) {
	var negate uint32 // (w ^ negate) − negate is w or −w
	if subtract {
		negate--
	}
	sums = sums[row.First:][:len(row.Weights)]
	for i := addVectors(sums, row.Weights, negate); i < len(sums); i++ {
		sums[i] += (uint32(row.Weights[i]) ^ negate) - negate
	}
}

func (g Graph[W]) weights() (n int) {
	for _, row := range g {
		n += len(row.Weights)
	}
	return n
}
