package report

import (
	"encoding/json"
	"io"
	"math"
	"strconv"

	"ldblocks/core"
	"ldblocks/report/internal/run"
	"ldblocks/report/internal/tsv"
)

// The suffixes of the tables of a fitted model.
const (
	ClassesFile      = ".classes.tsv"
	ItemsFile        = ".items.tsv"
	ThresholdsFile   = ".thresholds.tsv"
	CorrelationsFile = ".correlations.tsv"
	PrecisionFile    = ".precision.tsv"
)

// WriteModel writes the tables of a fitted model: the precision matrices if it
// has them, and principal components if its classes were found by clustering.
// A model of genotypes also gets the table of WritePopulations.
func WriteModel(create Create, m *core.Model, genotypes bool) error {
	items := []string{"ITEM", "BLOCK"}
	for _, p := range m.Partitions[1:] {
		items = append(items, "BLOCK_"+strconv.FormatFloat(p.Resolution, 'g', -1, 64))
	}
	for _, table := range []struct {
		suffix  string
		columns []string
		rows    func(*tsv.Writer, *core.Model)
	}{
		{ClassesFile, []string{"ID", "CLASS"}, classRows},
		{ItemsFile, items, itemRows},
		{ThresholdsFile, []string{"CLASS", "ITEM", "CATEGORY", "THRESHOLD"}, thresholdRows},
		{CorrelationsFile, []string{"CLASS", "ITEM_A", "ITEM_B", "RHO"}, correlationRows},
		{PrecisionFile, []string{"CLASS", "ITEM_A", "ITEM_B", "OMEGA", "PARTIAL_CORR"}, precisionRows},
	} {
		if table.suffix == PrecisionFile && m.Classes[0].Precision == nil {
			continue
		}
		t, err := create.table(table.suffix, table.columns...)
		if err != nil {
			return err
		}
		table.rows(t, m)
		if err := t.Flush(); err != nil {
			return err
		}
	}
	return WritePopulations(func(suffix string) (io.Writer, error) {
		if suffix == PopulationsFile && !genotypes {
			return io.Discard, nil
		}
		return create(suffix)
	}, m.Populations)
}

func classRows(t *tsv.Writer, m *core.Model) {
	for i, id := range m.IDs {
		label := tsv.NA
		if k := m.ClassOf[i]; k >= 0 {
			label = m.Populations.Labels[k]
		}
		t.Text(id, label).End()
	}
}

func itemRows(t *tsv.Writer, m *core.Model) {
	for j, item := range m.Items {
		t.Text(item.Name)
		for _, p := range m.Partitions {
			t.Int(int64(p.BlockOf[j] + 1))
		}
		t.End()
	}
}

func thresholdRows(t *tsv.Writer, m *core.Model) {
	for k, class := range m.Classes {
		for j, item := range m.Items {
			for a, cut := range class.Thresholds[j] {
				t.Text(m.Populations.Labels[k], item.Name).Int(int64(item.Categories[a])).Fixed(cut).End()
			}
		}
	}
}

func correlationRows(t *tsv.Writer, m *core.Model) {
	for k, class := range m.Classes {
		for a, item := range m.Items {
			for b := a + 1; b < len(m.Items); b++ {
				t.Text(m.Populations.Labels[k], item.Name, m.Items[b].Name).Fixed(class.Correlations.At(a, b)).End()
			}
		}
	}
}

func precisionRows(t *tsv.Writer, m *core.Model) {
	for k, class := range m.Classes {
		for _, e := range class.Precision {
			t.Text(m.Populations.Labels[k], m.Items[e.A].Name, m.Items[e.B].Name)
			t.Float(e.Omega).Float(e.Partial).End()
		}
	}
}

type partitionSummary struct {
	Resolution float64    `json:"resolution"`
	Blocks     int        `json:"blocks"`
	OffBlock   run.Number `json:"mean_off_block_correlation"`
}

type classSummary struct {
	Label      string       `json:"label"`
	Proportion float64      `json:"proportion"`
	Lambda     run.Number   `json:"lambda"`
	Loss       []run.Number `json:"loss,omitempty"`
	Edges      int          `json:"edges"`
	Repaired   int          `json:"repaired_blocks"`
	RepairRMS  float64      `json:"repair_rms"`
	RepairMax  float64      `json:"repair_max"`
}

// DescribeModel returns Summary.Fit for a model and the options that gave it.
//
// Deprecated: it serves the ldblocks command, whose needs may change. Use the
// fields of core.Model.
func DescribeModel(m *core.Model, opts core.FitOptions) (json.RawMessage, error) {
	s := struct {
		Options     core.FitOptions    `json:"options"`
		Items       int                `json:"items"`
		Partitions  []partitionSummary `json:"partitions"`
		Unclustered *partitionSummary  `json:"without_clustering"`
		Grid        []float64          `json:"lambda_grid,omitempty"`
		Classes     []classSummary     `json:"classes"`
		Moved       int                `json:"moved_by_refinement"`
	}{Options: opts, Items: len(m.Items), Grid: m.Grid, Moved: m.Moved}
	for _, p := range m.Partitions {
		s.Partitions = append(s.Partitions, partitionSummary{p.Resolution, p.Blocks, run.Number(p.OffBlock)})
	}
	if p := m.Unclustered; p != nil {
		s.Unclustered = &partitionSummary{p.Resolution, p.Blocks, run.Number(p.OffBlock)}
	}
	for k, class := range m.Classes {
		c := classSummary{
			Label: m.Populations.Labels[k], Lambda: run.Number(math.NaN()),
			Proportion: float64(m.Populations.Sizes[k]) / float64(len(m.Populations.Of)),
			Repaired:   class.Repaired, RepairRMS: class.RepairRMS, RepairMax: class.RepairMax,
		}
		if class.Precision != nil {
			c.Lambda, c.Edges = run.Number(class.Lambda), len(class.Precision)-len(m.Items)
		}
		for _, loss := range class.Loss {
			c.Loss = append(c.Loss, run.Number(loss))
		}
		s.Classes = append(s.Classes, c)
	}
	return json.Marshal(s)
}
