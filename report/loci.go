package report

import (
	"context"

	"ldblocks/report/internal/loci"
)

// The suffixes of the files that WriteLoci makes. They are no part of a run, and
// can share its prefix.
const (
	LociFile = loci.TableFile
	LociBED  = loci.BEDFile
	LociPage = loci.PageFile
)

type (
	// LociOptions say which association results, genes and regions WriteLoci reads.
	LociOptions = loci.Options
	// LociFound counts what WriteLoci read and wrote.
	LociFound = loci.Found
)

// WriteLoci writes the blocks of r that hold a significant result, and the
// significant variants in no block, as a table, a BED file and a page. Its memory
// does not grow with the number of results, which may be in any order.
func WriteLoci(ctx context.Context, create Create, r *Run, opts LociOptions) (*LociFound, error) {
	return loci.Write(ctx, create, r, opts)
}
