package ld

import "ldblocks/core/internal/ld/pairs"

// A Shape is what the memory of a pass depends on.
type Shape struct {
	Samples, Populations int  // in which LD is measured
	Window               int  // the most variants in one
	Missing              bool // some call is
}

// Variant bounds the bytes of one variant and its site.
func (s Shape) Variant() int64 { return pairs.VariantBytes(s.Samples, s.Populations, s.Missing) + 200 }

// Sliding bounds the bytes of the workers, and of a window of genotypes with the
// stripes that are under way. Variants.Append keeps a quarter more than it needs.
func (s Shape) Sliding(threads int) int64 {
	variants := int64(s.Window+(StripesAhead(threads)+2)*pairs.Stripe) * 5 / 4
	return int64(threads)*pairs.WorkerBytes(s.Samples) + variants*s.Variant()
}
