package report

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"strconv"
	"strings"

	"ldblocks/core"
	"ldblocks/core/geno"
	"ldblocks/report/internal/export"
	"ldblocks/report/internal/run"
	"ldblocks/report/internal/tsv"
)

// The suffixes of a set of regions. They have a summary of their own, so they
// can share a prefix with their run and leave it as it is.
const (
	RegionsBED         = ".regions.bed"
	RegionsFile        = ".regions.tsv"
	RegionsSummaryFile = ".regions.json"
)

// A RegionsSummary says how regions were made, and from what.
type RegionsSummary struct {
	FormatVersion int                `json:"format_version"`
	Version       string             `json:"version"`
	CommandLine   []string           `json:"command_line"`
	Options       core.RegionOptions `json:"options"` // as given

	Run            string `json:"run"`
	VariantsSHA256 string `json:"variants_sha256"` // of the run's VariantsFile
	BEDSHA256      string `json:"bed_sha256"`

	MinSize    int64      `json:"min_size"` // the limits that applied
	MaxSize    int64      `json:"max_size"`
	Regions    int        `json:"regions"`
	Boundaries int        `json:"boundaries"`
	Crossing   []Crossing `json:"crossing_r2"` // by population
	Warnings   []string   `json:"warnings"`
}

// Crossing is the r² that one population has left across the boundaries.
type Crossing struct {
	Label    string  `json:"label"`
	Total    float64 `json:"total"`
	Greatest float64 `json:"greatest"` // at one boundary
}

// WriteRegions writes a tiling of r's variants, and s last. The caller fills in
// the version, command line and options of s, and WriteRegions the rest.
func WriteRegions(create Create, r *Run, tiling *core.Tiling, s *RegionsSummary) error {
	variants, _ := r.Summary.Output(VariantsFile)
	s.FormatVersion, s.Run, s.VariantsSHA256 = run.FormatVersion, r.Prefix, variants.SHA256
	s.MinSize, s.MaxSize, s.Regions = tiling.MinSize, tiling.MaxSize, len(tiling.Regions)
	s.Warnings = append([]string{}, tiling.Warnings...)

	file, err := create(RegionsBED)
	if err != nil {
		return err
	}
	sum := sha256.New()
	bed := tsv.NewWriter(io.MultiWriter(file, sum))
	for _, region := range tiling.Regions {
		bed.Text(region.Chrom).Int(region.From - 1).Int(region.To).Text(export.Name(region)).End()
	}
	if err := bed.Flush(); err != nil {
		return err
	}
	s.BEDSHA256 = hex.EncodeToString(sum.Sum(nil))
	if err := s.writeTable(create, r, tiling.Regions); err != nil {
		return err
	}

	if file, err = create(RegionsSummaryFile); err != nil {
		return err
	}
	enc := json.NewEncoder(file)
	enc.SetIndent("", "  ")
	enc.SetEscapeHTML(false)
	return enc.Encode(s)
}

// A regionRow is what a region holds, and the r² across its start.
type regionRow struct {
	variants, blocks int64
	crossing         []float64 // nil at the start of a chromosome
}

func countRegions(r *Run, regions []geno.Region) ([]regionRow, error) {
	rows, walk, block := make([]regionRow, len(regions)), export.NewWalk(regions), ""
	for v, err := range r.Variants() {
		if err != nil {
			return nil, err
		}
		i, err := walk.Find(&v.Site)
		if err != nil {
			return nil, err
		}
		row := &rows[i]
		if row.variants++; row.variants == 1 && i > 0 && regions[i-1].Chrom == v.Chrom {
			row.crossing = append(row.crossing, v.Crossing...)
		}
		if v.Block != "" && v.Block != block {
			row.blocks++
		}
		block = v.Block
	}
	return rows, nil
}

func (s *RegionsSummary) writeTable(create Create, r *Run, regions []geno.Region) error {
	rows, err := countRegions(r, regions)
	if err != nil {
		return err
	}
	labels := r.Summary.Labels()
	columns := []string{"REGION", "CHROM", "FROM", "TO", "VARIANTS", "BLOCKS", "CROSS_R2"}
	t, err := create.table(RegionsFile, run.WithLabels(columns, "CROSS_R2_", labels)...)
	if err != nil {
		return err
	}
	s.Boundaries, s.Crossing = 0, make([]Crossing, len(labels))
	for k, label := range labels {
		s.Crossing[k].Label = label
	}
	for i, row := range rows {
		region := regions[i]
		t.Text(export.Name(region), region.Chrom).Int(region.From).Int(region.To).Int(row.variants).Int(row.blocks)
		if row.crossing == nil {
			for range 1 + len(labels) {
				t.Text(tsv.NA)
			}
		} else {
			t.Fixed(s.add(row.crossing))
			for _, r2 := range row.crossing {
				t.Fixed(r2)
			}
		}
		t.End()
	}
	return t.Flush()
}

// add counts a boundary, and returns its r² summed over the populations.
func (s *RegionsSummary) add(crossing []float64) (sum float64) {
	s.Boundaries++
	for k, r2 := range crossing {
		c := &s.Crossing[k]
		c.Total, c.Greatest = math.Round((c.Total+r2)*1e4)/1e4, max(c.Greatest, r2)
		sum += r2
	}
	return sum
}

// ReadRegions returns the regions written under a prefix. It refuses those that
// were altered, or not made from the variants that r has now. If there are none,
// the error is fs.ErrNotExist.
func ReadRegions(prefix string, r *Run) ([]geno.Region, error) {
	path := prefix + RegionsBED
	bed, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var s RegionsSummary
	text, err := os.ReadFile(prefix + RegionsSummaryFile)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s lacks %s, which says what run it was made from", path, prefix+RegionsSummaryFile)
	} else if err != nil {
		return nil, err
	}
	variants, _ := r.Summary.Output(VariantsFile)
	switch sum := sha256.Sum256(bed); {
	case json.Unmarshal(text, &s) != nil || s.FormatVersion != run.FormatVersion:
		return nil, fmt.Errorf("%s is damaged, or of another format version", prefix+RegionsSummaryFile)
	case s.VariantsSHA256 != variants.SHA256:
		return nil, fmt.Errorf("%s is stale: it was made from an earlier or another run, not from %s as it is now",
			path, r.Prefix)
	case s.BEDSHA256 != hex.EncodeToString(sum[:]):
		return nil, fmt.Errorf("%s was altered after it was written", path)
	}

	var regions []geno.Region
	for line := range strings.Lines(string(bed)) {
		fields := append(strings.Split(line, "\t"), "", "")
		start, badStart := strconv.ParseInt(fields[1], 10, 64)
		end, badEnd := strconv.ParseInt(fields[2], 10, 64)
		if badStart != nil || badEnd != nil || start < 0 || end <= start {
			return nil, fmt.Errorf("%s, line %d is not a region", path, len(regions)+1)
		}
		regions = append(regions, geno.Region{Chrom: fields[0], From: start + 1, To: end})
	}
	return regions, nil
}
