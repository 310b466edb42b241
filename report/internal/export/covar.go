package export

import (
	"strconv"
	"strings"
	"unicode"
)

// writeCovar writes a 0/1 column for each population but the first and largest.
func writeCovar(e *exporter) error {
	pops, err := e.run.Populations()
	if err != nil {
		return err
	}
	if len(pops.Labels) < 2 {
		e.warn("run %s has one population, so there is no covariate to write: leave out --covar", e.run.Prefix)
	}
	labels := pops.Labels[min(1, len(pops.Labels)):]
	columns := covarColumns(labels)
	for k, column := range columns {
		if column != labels[k] {
			e.warn("population %q has the column name %s", labels[k], column)
		}
	}
	row := append([]string{"FID", "IID"}, columns...)
	e.row(row...)
	for i, s := range pops.Samples {
		row[0], row[1] = e.text(s.FID, ""), e.text(s.IID, "")
		for k := range labels {
			if row[2+k] = "0"; pops.Of[i] == k+1 {
				row[2+k] = "1"
			}
		}
		e.row(row...)
	}
	return nil
}

// covarColumns returns a distinct name for each label. Consumers part names by
// white space in files and by commas in flags, and PLINK takes a header that
// looks like a number for data.
func covarColumns(labels []string) []string {
	taken := map[string]bool{"FID": true, "IID": true, "SID": true, "PAT": true, "MAT": true, "SEX": true}
	columns := make([]string, len(labels))
	for _, asItIs := range []bool{true, false} {
		for k, label := range labels {
			stem := strings.Map(func(r rune) rune {
				if unicode.IsSpace(r) || unicode.IsControl(r) || r == ',' {
					return '_'
				}
				return r
			}, label)
			if looksLikeData(stem) {
				stem = "POP_" + stem
			}
			if columns[k] != "" || asItIs && stem != label {
				continue
			}
			name := stem
			for n := 2; taken[strings.ToUpper(name)]; n++ {
				name = stem + "_" + strconv.Itoa(n)
			}
			columns[k], taken[strings.ToUpper(name)] = name, true
		}
	}
	return columns
}

func looksLikeData(name string) bool {
	_, err := strconv.ParseFloat(name, 64)
	return err == nil || strings.EqualFold(name, "NA") || strings.IndexAny(name, "0123456789+-.#") == 0
}
