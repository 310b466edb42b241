//go:build !amd64 || purego

package bgen

import "ldblocks/core/geno"

func (d *decoder) callBytes(geno.Calls) (words int, s sums) { return 0, s }
