//go:build !amd64 || purego

package bgzf

import "hash/crc32"

func checksum(text []byte, _ *[stride]byte) uint32 { return crc32.ChecksumIEEE(text) }
