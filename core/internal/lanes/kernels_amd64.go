//go:build !purego

package lanes

import "golang.org/x/sys/cpu"

func vectorKernels() (kernels []Kernel) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512BW {
		if cpu.X86.HasAVX512VPOPCNTDQ {
			kernels = append(kernels, Kernel{"avx512-vpopcntdq", marginsAVX512, screenAVX512, stepAVX512, gatherAVX512, countVPOPCNTDQ})
		}
		kernels = append(kernels, Kernel{"avx512", marginsAVX512, screenAVX512, stepAVX512, gatherAVX512, countAVX512})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		kernels = append(kernels, Kernel{"avx2", marginsAVX2, screenAVX2, stepAVX2, gatherGeneric, countAVX2})
	}
	return kernels
}

func marginsAVX512(m *Margins)
func screenAVX512(a, b *Margins, t *Tables)
func stepAVX512(w *work)
func gatherAVX512(to *[2]work, first int, a, b *Margins, t *Tables, wanted *Floats, mask, source int) int

func marginsAVX2(m *Margins)
func screenAVX2(a, b *Margins, t *Tables)
func stepAVX2(w *work)

func countVPOPCNTDQ(first *Ints, rows *uint64, n int, group *uint32, words int)
func countAVX512(first *Ints, rows *uint64, n int, group *uint32, words int)
func countAVX2(first *Ints, rows *uint64, n int, group *uint32, words int)
