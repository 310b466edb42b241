//go:build !purego

package lanes

func vectorKernels() []Kernel {
	return []Kernel{{
		Name: "neon", Margins: marginsNEON, Screen: screenNEON, step: stepNEON, gather: gatherGeneric,
		count: countNEON, transpose: transposeNEON, accumulate: accumulateNEON, copyLane: copyLaneGeneric,
	}}
}

func marginsNEON(m *Margins)
func screenNEON(a, b *Margins, t *Tables)
func stepNEON(w *work)
func countNEON(first *Ints, rows *uint64, n int, group *uint32, words int)
func transposeNEON(columns *[Width]Column, tables *[Rows]*Tables, from, to, fields int)
func accumulateNEON(sums *Sums, r2 *[Rows]int32, c *Column, from, to int) int32
