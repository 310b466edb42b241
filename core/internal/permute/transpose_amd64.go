//go:build !purego

package permute

import "golang.org/x/sys/cpu"

func (b *block) transpose() {
	if cpu.X86.HasAVX2 {
		transposeAVX2(b)
	} else {
		b.transposeEach()
	}
}

//go:noescape
func transposeAVX2(b *block)
