package tsv

import "ldblocks/report/internal/bgzf"

// PieceBytes is bgzf.PieceBytes.
const PieceBytes = bgzf.PieceBytes

// A BGZF is a bgzf.Writer.
type BGZF = bgzf.Writer

// NewBGZF is bgzf.NewWriter.
var NewBGZF = bgzf.NewWriter
