//go:build !amd64 || purego

package vcf

func packWords(text []byte, _, _ []uint64) int { return skipReference(text) }
