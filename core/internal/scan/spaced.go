package scan

import (
	"io"

	"ldblocks/core/internal/scan/spill"
)

// A Place is where a variant lies, in the genome and in a store.
type Place struct {
	Chrom int // indexes the store's Chromosomes
	Pos   int64

	Offset int64 // for a reader of the store
}

// Places returns those of the candidates: up to MostCandidates evenly spaced variants,
// in order, which can be read in any order.
func (s *Store) Places() []Place { return s.candidates.places() }

// Recount takes the Census again, for another window.
func (s *Store) Recount(window int64) error {
	census := Census{Window: window}
	var record spill.Record
	for reader := s.NewReader(); ; {
		if err := reader.ReadSite(&record); err == io.EOF {
			s.Census = census
			return nil
		} else if err != nil {
			return err
		}
		census.add(&record.Site, s.width(), record.Marks&someMissing != 0)
	}
}
