//go:build !purego

package bgzf

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX2 && cpu.X86.HasBMI2

// decodeVectors does the work of decode while 8 bytes of input are left, and
// stops before a code that is no literal or length. It returns the new out, or
// -1 for a bad distance.
//
//go:noescape
func decodeVectors(f *inflater, dst *window, out, size int) int
