//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

func vectorKernels() []Kernel {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return nil
	}
	avx2 := Kernel{"avx2", marginsAVX2, screenAVX2, stepAVX2, gatherGeneric, countAVX2, transposeAVX2, accumulateAVX2}
	if !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ || !cpu.X86.HasAVX512BW {
		return []Kernel{avx2}
	}
	avx512 := Kernel{"avx512", marginsAVX512, screenAVX512, stepAVX512, gatherAVX512, countAVX512, transposeAVX2, accumulateAVX2}
	if !cpu.X86.HasAVX512VPOPCNTDQ {
		return []Kernel{avx512, avx2}
	}
	popcount := avx512
	popcount.Name, popcount.count = "avx512-vpopcntdq", countVPOPCNTDQ
	return []Kernel{popcount, avx512, avx2}
}

func marginsAVX2(m *Margins)
func screenAVX2(a, b *Margins, t *Tables)
func stepAVX2(w *work)
func countAVX2(first *Ints, rows *uint64, n int, group *uint32, words int)
func transposeAVX2(columns *[Width]Column, tables *[Rows]*Tables, from, to, fields int)
func accumulateAVX2(sums *Sums, r2 *[Rows]int32, c *Column, from, to int) int32

func marginsAVX512(m *Margins)
func screenAVX512(a, b *Margins, t *Tables)
func stepAVX512(w *work)
func gatherAVX512(to *[2]work, first int, a, b *Margins, t *Tables, wanted *Floats, mask, source int) int
func countAVX512(first *Ints, rows *uint64, n int, group *uint32, words int)

func countVPOPCNTDQ(first *Ints, rows *uint64, n int, group *uint32, words int)
