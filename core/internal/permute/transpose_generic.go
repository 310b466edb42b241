//go:build !amd64 || purego

package permute

func (b *block) transpose() { b.transposeEach() }
