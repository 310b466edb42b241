package report

import (
	"strconv"

	"ldblocks/core"
	"ldblocks/report/internal/run"
)

// SamplesFile is the suffix of the table that WriteSamples writes.
const SamplesFile = run.SamplesFile

// WriteSamples writes the call rate of every sample of the input, and what became
// of it. It writes nothing if the populations have no Roster.
func WriteSamples(create Create, pops *core.Populations) error {
	if pops.Roster == nil {
		return nil
	}
	t, err := create.table(SamplesFile, run.SampleColumns()...)
	if err != nil {
		return err
	}
	for _, e := range pops.Roster {
		label := "NA"
		if e.Population >= 0 {
			label = pops.Labels[e.Population]
		}
		t.Text(e.FID, e.IID, label).Fixed(e.CallRate).Text(e.Status).End()
	}
	return t.Flush()
}

// WritePopulations writes each sample's population, the table of WriteSamples and,
// if the samples were clustered, their principal components.
func WritePopulations(create Create, pops *core.Populations) error {
	if err := WriteSamples(create, pops); err != nil {
		return err
	}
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
