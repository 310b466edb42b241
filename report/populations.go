package report

import (
	"strconv"

	"ldblocks/core"
	"ldblocks/report/internal/run"
)

// WritePopulations writes each sample's population and, if the samples were
// clustered, their principal components.
func WritePopulations(create Create, pops *core.Populations) error {
	t, err := create.table(PopulationsFile, run.PopulationColumns()...)
	if err != nil {
		return err
	}
	for i, s := range pops.Samples {
		t.Text(s.FID, s.IID, pops.Labels[pops.Of[i]]).End()
	}
	if err := t.Flush(); err != nil || pops.Clustering == nil || len(pops.Clustering.PCs) == 0 {
		return err
	}

	columns := []string{"FID", "IID"}
	for c := range pops.Clustering.PCs[0] {
		columns = append(columns, "PC"+strconv.Itoa(c+1))
	}
	if t, err = create.table(PCsFile, columns...); err != nil {
		return err
	}
	for i, s := range pops.Samples {
		t.Text(s.FID, s.IID)
		for _, x := range pops.Clustering.PCs[i] {
			t.Float(x)
		}
		t.End()
	}
	return t.Flush()
}
