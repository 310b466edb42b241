package haplofile

import (
	"cmp"
	"io"

	"ldblocks/core"
	"ldblocks/report/internal/tsv"
)

// A TagWriter writes the results of core.Tag as they come.
type TagWriter struct{ tags, proxies *tsv.Writer }

// NewTagWriter returns a writer that must be closed.
func NewTagWriter(tags, proxies io.Writer) *TagWriter {
	return &TagWriter{tsv.NewWriter(tags), tsv.NewWriter(proxies, "ID", "POP", "TAG", "R2")}
}

// Add writes a variant.
func (w *TagWriter) Add(v *core.TaggedVariant) error {
	name := v.Name()
	for _, p := range v.Proxies {
		row := w.proxies.Text(name, p.Population)
		if p.Tag == "" {
			row.Text(tsv.NA, tsv.NA)
		} else {
			row.Text(p.Tag).Fixed(p.R2)
		}
		if err := row.End(); err != nil {
			return err
		}
	}
	if v.IsTag {
		return w.tags.Text(name).End()
	}
	return nil
}

// Close writes the last rows.
func (w *TagWriter) Close() error { return cmp.Or(w.tags.Flush(), w.proxies.Flush()) }
