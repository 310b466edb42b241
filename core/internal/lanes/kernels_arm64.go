//go:build !purego

package lanes

func vectorKernels() []Kernel {
	return []Kernel{{"neon", marginsNEON, screenNEON, stepNEON, gatherGeneric, countNEON}}
}

func marginsNEON(m *Margins)
func screenNEON(a, b *Margins, t *Tables)
func stepNEON(w *work)
func countNEON(first *Ints, rows *uint64, n int, group *uint32, words int)
