package vcf

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"ldblocks/vcf/internal/bgzf"
	"ldblocks/vcf/internal/index"
)

// useIndex makes the Reader seek, if the file has an index and that saves work.
func (r *Reader) useIndex(data os.FileInfo, opts Options) error {
	x, err := r.loadIndex(data, opts.Warn)
	if x == nil {
		return err
	}
	var names []string
	for _, c := range x.Contigs {
		if c.Span != (bgzf.Span{}) {
			names = append(names, c.Name)
		}
	}
	var contig index.Contig
	var spans []bgzf.Span
	if region := opts.Region; region.Chrom == "" {
		contig = x.Whole()
		spans = []bgzf.Span{contig.Span}
	} else {
		r.choice, r.present = choose(region, names), names[:min(len(names), namesKept)]
		chosen := func(c index.Contig) bool { return c.Span != (bgzf.Span{}) && r.choice.on(c.Name) }
		at := slices.IndexFunc(x.Contigs, chosen)
		if r.onChrom = at >= 0; r.onChrom {
			contig, spans = x.Contigs[at], x.Spans(at, region.From, region.To)
		}
	}

	file := meteredFile{r.file, &r.meter}
	if stops := planStops(contig, spans, opts.Spread); stops != nil {
		r.meter.total, r.meter.inStops = int64(len(stops)), true
		r.pipe.NewWorker = r.spreadWorkers(file, stops)
	} else if opts.Region.Chrom != "" {
		r.meter.total = 1
		for _, span := range spans {
			r.meter.total += span.End.File() - span.Begin.File()
		}
		r.meter.bytes.Store(0)
		r.pipe.NewWorker = r.streamWorkers(func() *stream {
			return &stream{blocks: bgzf.NewSpanReader(file, spans...)}
		})
	} else {
		return nil
	}
	r.seeks = true
	return nil
}

// loadIndex returns the newer of the file's indexes, or nil if none is of use.
func (r *Reader) loadIndex(data os.FileInfo, warn func(string)) (*index.Index, error) {
	var made time.Time
	for _, ext := range []string{".csi", ".tbi"} {
		if info, err := os.Stat(r.name + ext); err == nil && (r.index == "" || info.ModTime().After(made)) {
			r.index, made = r.name+ext, info.ModTime()
		}
	}
	if r.index == "" {
		return nil, nil
	}
	f, err := os.Open(r.index)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	remake := "make it again with: bcftools index --force " + r.name
	if hasExtension(r.index, ".tbi") {
		remake = "make it again with: bcftools index --force --tbi " + r.name
	}
	x, err := index.Read(f)
	if err != nil {
		return nil, fmt.Errorf("%s: the index is damaged: %v; %s", r.index, err, remake)
	}
	var end bgzf.Offset
	for i := range x.Contigs {
		if r.header.bcf {
			x.Contigs[i].Name = r.header.contigs.names[int32(i)]
		}
		end = max(end, x.Contigs[i].Span.End)
	}
	var warning string
	switch unnamed := func(c index.Contig) bool { return c.Name == "" && c.Span.End > 0 }; {
	case end == 0: // no records, which a scan confirms as quickly
		x = nil
	case !r.endsAt(end) || slices.ContainsFunc(x.Contigs, unnamed):
		x, warning = nil, fmt.Sprintf("%s does not fit the data, so the whole file is read; %s", r.index, remake)
	case made.Unix() < data.ModTime().Unix():
		warning = fmt.Sprintf("%s is older than the data; if they have changed, %s", r.index, remake)
	}
	if warning != "" && warn != nil {
		warn(warning)
	}
	return x, nil
}

// endsAt reports whether the last record ends at an offset. An index of an
// earlier version of the file is most unlikely to have that right.
func (r *Reader) endsAt(end bgzf.Offset) bool {
	if info, err := r.file.Stat(); err != nil || end.File() > info.Size() {
		return false
	}
	after := bgzf.NewSpanReader(r.file, bgzf.Span{Begin: end, End: bgzf.ToEnd})
	rest, err := io.ReadAll(io.LimitReader(after, 1024))
	return err == nil && len(bytes.TrimSpace(rest)) == 0
}
