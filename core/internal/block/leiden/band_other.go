//go:build purego || !(amd64 || arm64)

package leiden

// addVectors leaves all the work to addRow.
func addVectors([]uint32, []uint16, uint32) int { return 0 }
