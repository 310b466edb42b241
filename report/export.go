package report

import (
	"io"

	"ldblocks/report/internal/export"
)

type (
	// An ExportFormat is the layout of the files that another program reads.
	ExportFormat = export.Format
	// ExportOptions control Export. The zero value writes blocks as they are named.
	ExportOptions = export.Options
)

// ExportFormats returns the formats that Export writes. docs/export.md describes them.
func ExportFormats() []ExportFormat { return export.Formats() }

// Export writes a run in one of ExportFormats, to a writer for each of the
// format's suffixes. It returns warnings of what the consumer may not recognise.
func Export(files []io.Writer, r *Run, format ExportFormat, opts ExportOptions) (warnings []string, err error) {
	return export.Write(files, r, format, opts)
}
