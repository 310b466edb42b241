//go:build !amd64 || purego

package planes

import "ldblocks/core/geno"

func unpackVectors([]byte, Coding, geno.Calls) int { return 0 }
