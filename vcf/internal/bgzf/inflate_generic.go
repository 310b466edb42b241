//go:build !amd64 || purego

package bgzf

const hasVectors = false

func decodeVectors(_ *inflater, _ *window, out, _ int) int { return out }
