//go:build !purego

package leiden

import "golang.org/x/sys/cpu"

// addVectors does the work of addRow on as many leading weights as it returns.
func addVectors(sums []uint32, weights []uint16, negate uint32) int {
	n := len(weights) &^ 15
	if n == 0 || !cpu.X86.HasAVX2 {
		return 0
	}
	addAVX2(&sums[0], &weights[0], n, negate)
	return n
}

//go:noescape
func addAVX2(sums *uint32, weights *uint16, n int, negate uint32)
