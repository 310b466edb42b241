package bgzf

import (
	"hash/crc32"
	"math/rand/v2"
	"testing"
)

func TestChecksumAgainstLibrary(t *testing.T) {
	random, text := rand.NewChaCha8([32]byte{}), make([]byte, maxBlock)
	random.Read(text)
	for i := range 2000 {
		part := text[i%33:][:i]
		if i%10 == 0 {
			part = text[i:]
		}
		if got, want := checksum(part, new([stride]byte)), crc32.ChecksumIEEE(part); got != want {
			t.Fatalf("%d bytes give %x, want %x", len(part), got, want)
		}
	}
}

func BenchmarkChecksum(b *testing.B) {
	text, folded := make([]byte, maxBlock), new([stride]byte)
	for name, sum := range map[string]func([]byte) uint32{
		"ours": func(text []byte) uint32 { return checksum(text, folded) }, "library": crc32.ChecksumIEEE,
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(maxBlock)
			for b.Loop() {
				sum(text)
			}
		})
	}
}
