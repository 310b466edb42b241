//go:build !purego

package lanes

import (
	"math/bits"

	"golang.org/x/sys/cpu"
)

func vectorKernels() []Kernel {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	avx2 := Kernel{
		Name: "avx2", Margins: marginsAVX2, Screen: screenAVX2, step: stepAVX2, gather: gatherAVX2,
		count: countAVX2, lookup: &lookup{codesAVX2, nibblesAVX2, lookUpAVX2},
		transpose: transposeAVX2, accumulate: accumulateAVX2, copyLane: copyLaneAVX2,
		weigh: weighAVX2, magnitudes: magnitudesAVX2,
	}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ || !cpu.X86.HasAVX512BW {
		return []Kernel{avx2}
	}
	avx512 := avx2
	avx512.Name, avx512.Margins, avx512.Screen = "avx512", marginsAVX512, screenAVX512
	avx512.step, avx512.gather, avx512.count, avx512.lookup = stepAVX512, gatherAVX512, countAVX512, nil
	if !cpu.X86.HasAVX512VPOPCNTDQ {
		return []Kernel{avx512, avx2}
	}
	popcount := avx512
	popcount.Name, popcount.count = "avx512-vpopcntdq", countVPOPCNTDQ
	return []Kernel{popcount, avx512, avx2}
}

// packings[mask] lists the bits that are set in a mask, for gatherAVX2.
//
//lint:ignore U1000 only the assembly reads it
var packings = func() (all [256][8]byte) {
	for mask := range all {
		for n, rest := 0, uint(mask); rest != 0; n, rest = n+1, rest&(rest-1) {
			all[mask][n] = byte(bits.TrailingZeros(rest))
		}
	}
	return all
}()

func marginsAVX2(m *Margins)
func screenAVX2(a, b *Margins, t *Tables)
func stepAVX2(w *work)
func gatherAVX2(to *[2]work, first int, a, b *Margins, t *Tables, wanted *Floats, mask, source int) int
func copyLaneAVX2(m, from *Margins, lane int)
func codesAVX2(to *byte, two, some *uint64, words int)
func nibblesAVX2(to *[2 * Width]byte, planes *[2 * Width][]uint64, from, end int)
func lookUpAVX2(first *Tables, n int, codes *byte, stride int, nibbles *[2 * Width]byte, triples int)
func countAVX2(first *Ints, rows *uint64, n int, group *uint32, words int)
func transposeAVX2(columns *[Width]Column, tables *[Rows]*Tables, from, to, fields int)
func accumulateAVX2(sums *Sums, r2 *[Rows]int32, c *Column, from, to int) int32
func weighAVX2(to *uint16, x, n *float32, length int)
func magnitudesAVX2(to *uint16, x, n *float32, length int)

func marginsAVX512(m *Margins)
func screenAVX512(a, b *Margins, t *Tables)
func stepAVX512(w *work)
func gatherAVX512(to *[2]work, first int, a, b *Margins, t *Tables, wanted *Floats, mask, source int) int
func countAVX512(first *Ints, rows *uint64, n int, group *uint32, words int)

func countVPOPCNTDQ(first *Ints, rows *uint64, n int, group *uint32, words int)
