package lists

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"ldblocks/core/geno"
)

// noLabel lists the ways of writing that a sample has no label.
var noLabel = []string{"", "NA", "N/A", "#N/A", "NaN", ".", "-9"}

// Labels reads a table of IID and label, or of FID, IID and label, and returns
// each sample's label or "". Where more columns could be the label, column must
// give its heading or its number from 1.
func Labels(path, column string, samples []geno.Sample, warn func(string)) ([]string, error) {
	x := newIndex(samples)
	number, _ := strconv.Atoi(column)
	wanted := column
	if number > 0 {
		wanted = ""
	}
	t, err := readTable(path, wanted, x)
	if err != nil {
		return nil, err
	}
	at, usual := -1, layout{-1, 0}
	if column != "" {
		if at, err = t.chosenColumn(column, number); err != nil {
			return nil, err
		}
	}
	if t.width > 2 && at != 1 || at == 0 {
		usual = layout{0, 1}
	}
	l, err := x.locate(t, usual, at)
	if err != nil {
		return nil, err
	}
	if at < 0 {
		if at, err = t.labelColumn(l, warn); err != nil {
			return nil, err
		}
	}

	find, labels, lines := x.finder(t, l), make([]string, len(samples)), make([]int, len(samples))
	for _, r := range t.rows {
		i, err := x.one(t, r, find(r))
		if err != nil {
			return nil, err
		} else if i < 0 {
			continue
		}
		if width := t.columns(); len(r.fields) > width {
			return nil, fmt.Errorf("%s: the row has %d columns, not %d; "+
				"put a label that holds a space or the separator in double quotes", t.where(r), len(r.fields), width)
		}
		// Tabs and line breaks would spoil the tables that carry the label.
		label := strings.ReplaceAll(strings.ReplaceAll(r.field(at), "\t", " "), "\n", " ")
		if slices.Contains(noLabel, label) {
			continue
		} else if labels[i] != "" && labels[i] != label {
			return nil, fmt.Errorf("%s: sample %s is labelled %q here and %q on line %d; keep one",
				t.where(r), Show(samples[i]), label, labels[i], lines[i])
		}
		labels[i], lines[i] = label, r.line
	}
	warnOfCase(path, labels, warn)
	return labels, nil
}

// columns returns how many columns a row may have.
func (t *table) columns() int {
	if len(t.header) > 1 {
		return max(len(t.header), t.width)
	}
	return max(2, t.width)
}

func (t *table) chosenColumn(name string, number int) (int, error) {
	at := slices.Index(t.header, name)
	if at < 0 && heading(name) != "" {
		at = t.named([]string{heading(name)})
	}
	switch {
	case at >= 0:
		return at, nil
	case number > 0 && number <= t.columns():
		return number - 1, nil
	case t.header != nil:
		return 0, fmt.Errorf("%s has no column %q; its columns are %s", t.path, name, strings.Join(t.header, ", "))
	}
	return 0, fmt.Errorf("%s has no header row that names a column %q; give --label-column a number from 1 to %d",
		t.path, name, t.width)
}

// labelColumn returns the POP of a file that starts FID IID POP, or the one
// column that holds no ID, or else the one that is headed like labels.
func (t *table) labelColumn(l layout, warn func(string)) (int, error) {
	if l == (layout{0, 1}) && len(t.header) > 2 && t.header[2] == "POP" {
		return 2, nil
	}
	var others, likely []int
	var names []string
	for i := range t.columns() {
		name := strconv.Itoa(i + 1)
		if i < len(t.header) {
			name = t.header[i]
		}
		used := slices.ContainsFunc(t.rows, func(r row) bool { return r.field(i) != "" })
		if i != l.fid && i != l.iid && l.iid != wholeRow && used && (name != "" || i > l.iid) {
			others, names = append(others, i), append(names, name)
			if slices.Contains(labelNames, heading(name)) {
				likely = append(likely, i)
			}
		}
	}
	switch {
	case len(others) == 0:
		return 0, fmt.Errorf("%s has sample IDs but no column of labels; each row needs sample and label, "+
			"or FID, IID and label (if the first column is the label, give --label-column 1)", t.path)
	case len(others) == 1:
		return others[0], nil
	case len(likely) == 1:
		warn(fmt.Sprintf("%s: of the columns %s, %s is taken for the labels; --label-column chooses",
			t.path, strings.Join(names, ", "), t.header[likely[0]]))
		return likely[0], nil
	}
	return 0, fmt.Errorf("%s: several columns could hold the labels (%s); choose one with --label-column",
		t.path, strings.Join(names, ", "))
}

func warnOfCase(path string, labels []string, warn func(string)) {
	spelt := map[string]string{}
	for _, label := range labels {
		if other, ok := spelt[strings.ToLower(label)]; ok && other != label {
			warn(fmt.Sprintf("%s: labels %q and %q differ only in case, and are taken as two populations",
				path, other, label))
			return
		}
		spelt[strings.ToLower(label)] = label
	}
}
