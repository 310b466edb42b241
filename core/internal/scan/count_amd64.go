//go:build !purego

package scan

import "golang.org/x/sys/cpu"

// The compiler tests for POPCNT at each use, which makes the plain loop several
// times slower than one that has tested once.
func init() {
	if cpu.X86.HasPOPCNT {
		countBits = countBitsPOPCNT
	}
}

//go:noescape
func countBitsPOPCNT(some, both, mask []uint64) (inSome, inBoth, missing int, lacking uint64)
