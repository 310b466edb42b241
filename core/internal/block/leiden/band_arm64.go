//go:build !purego

package leiden

// addVectors does the work of addRow on as many leading weights as it returns.
func addVectors(sums []uint32, weights []uint16, negate uint32) int {
	n := len(weights) &^ 7
	if n > 0 {
		addNEON(&sums[0], &weights[0], n, negate)
	}
	return n
}

//go:noescape
func addNEON(sums *uint32, weights *uint16, n int, negate uint32)
