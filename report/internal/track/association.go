package track

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"ldblocks/core/geno"
	"ldblocks/core/text"
)

// An Association holds the results of one test in a region.
type Association struct {
	Points   []Point
	Lead     int // the strongest of Points, if there is any
	LeadName string
}

// A Point is one variant's result.
type Point struct {
	Pos  int64
	LogP float64 // −log₁₀ p, which is +Inf for a p written as 0
}

// columns says where each field is, or holds −1.
type columns struct {
	chrom, pos, id, test, p int
	logged                  bool // the p column holds −log₁₀ p
}

// findColumns knows the names used by PLINK 1.9 and 2, and by BOLT-LMM, REGENIE,
// SAIGE, GEMMA and the GWAS Catalog.
func findColumns(header []string) (c columns, ok bool) {
	find := func(names ...string) int {
		for _, name := range names {
			if i := slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(strings.TrimLeft(h, "# "), name) }); i >= 0 {
				return i
			}
		}
		return -1
	}
	c = columns{
		chrom: find("CHROM", "CHR", "chromosome"),
		pos:   find("POS", "BP", "GENPOS", "base_pair_location", "ps", "position"),
		id:    find("ID", "SNP", "rsid", "MarkerID", "rs", "variant_id"),
		test:  find("TEST"),
		p:     find("P", "P_BOLT_LMM", "P_BOLT_LMM_INF", "p.value", "p_value", "p_wald", "PVAL", "PVALUE"),
	}
	if c.p < 0 {
		c.p, c.logged = find("NEG_LOG10_P", "LOG10_P", "LOG10P", "neg_log_10_p_value"), true
	}
	return c, c.chrom >= 0 && c.pos >= 0 && c.p >= 0
}

// readHeader passes over titles and comments.
func readHeader(rows *text.Rows, path string) (columns, error) {
	first := ""
	for passed := 0; passed < 20; {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return columns{}, err
		}
		if c, ok := findColumns(row); ok {
			return c, nil
		}
		if !strings.HasPrefix(row[0], "##") {
			if passed++; first == "" {
				first = fmt.Sprintf("; it starts %.80q", rows.Text())
			}
		}
	}
	return columns{}, fmt.Errorf("%s has no header with a chromosome (CHR or CHROM), a position (BP or POS) and a p-value (P or LOG10_P), "+
		"as PLINK's .assoc, .qassoc, .assoc.linear and .glm files have%s", path, first)
}

// ReadAssociation reads the p-values in a region. Of a file with several rows a
// variant it takes the first test of the genotype, and never a covariate's.
func ReadAssociation(path string, region geno.Region, warn func(string)) (*Association, error) {
	rows, err := text.OpenRows(path)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	c, err := readHeader(rows, path)
	if err != nil {
		return nil, err
	}
	s, needed := newSieve[Association](region), max(c.chrom, c.pos, c.id, c.test, c.p)+1
	var test, otherTest string
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if strings.HasPrefix(row[0], "#") {
			continue
		} else if len(row) < needed {
			return nil, fmt.Errorf("%s: the row has %d columns, and the header calls for %d; the file may be cut short", rows.Where(), len(row), needed)
		}
		if c.test >= 0 {
			if test == "" && testsGenotype(row[c.test]) {
				test = row[c.test]
			}
			if !strings.EqualFold(row[c.test], test) {
				otherTest = row[c.test]
				continue
			}
		}
		if a := s.into(row[c.chrom]); a != nil {
			if err := a.add(row, c, region); err != nil {
				return nil, fmt.Errorf("%s: %w", rows.Where(), err)
			}
		}
	}
	if test == "" && otherTest != "" {
		return nil, fmt.Errorf("%s: no row's TEST is ADD, DOM, REC or HET, but such as %q; keep the rows of one test, and remove that column", path, otherTest)
	}
	return s.result(path, warn), nil
}

func testsGenotype(test string) bool {
	return slices.Contains([]string{"ADD", "DOM", "REC", "HET", "HOM", "ADD-CONDTL"}, strings.ToUpper(test))
}

func (a *Association) add(row []string, c columns, region geno.Region) error {
	if isMissing(row[c.pos]) {
		return nil
	}
	pos, ok := position(row[c.pos])
	if !ok {
		return fmt.Errorf("the position %q is not a whole number of bases", row[c.pos])
	} else if pos == 0 || !region.Covers(pos) || isMissing(row[c.p]) {
		return nil
	}
	logP, ok := minusLog(row[c.p], c.logged)
	if !ok && c.logged {
		return fmt.Errorf("%q is not a -log10 p-value, which is 0 or more, or NA", row[c.p])
	} else if !ok {
		return fmt.Errorf("%q is not a p-value, which is from 0 to 1, or NA", row[c.p])
	}
	if len(a.Points) == 0 || logP > a.Points[a.Lead].LogP {
		a.Lead, a.LeadName = len(a.Points), row[c.chrom]+":"+strconv.FormatInt(pos, 10)
		if c.id >= 0 && !isMissing(row[c.id]) {
			a.LeadName = row[c.id]
		}
	}
	a.Points = append(a.Points, Point{pos, logP})
	return nil
}

func isMissing(field string) bool {
	return slices.ContainsFunc([]string{"", ".", "-", "NA", "N/A", "#N/A", "#NA", "NaN", "-NaN", "NULL"}, func(s string) bool { return strings.EqualFold(s, field) })
}

// minusLog returns −log₁₀ p. It reads the exponent apart, since PLINK 2 writes
// p-values far below the least float64.
func minusLog(field string, logged bool) (float64, bool) {
	field = strings.ToLower(strings.ReplaceAll(strings.ReplaceAll(field, ",", "."), "\u2212", "-"))
	if logged {
		x, err := strconv.ParseFloat(field, 64)
		return x, err == nil && x >= 0 && (x < 1e15 || math.IsInf(x, 1))
	}
	mantissa, exponent, scaled := strings.Cut(field, "e")
	x, err := strconv.ParseFloat(mantissa, 64)
	power := int64(0)
	if scaled && err == nil {
		power, err = strconv.ParseInt(exponent, 10, 32)
	}
	logP := -math.Log10(x) - float64(power)
	return max(logP, 0), err == nil && logP > -1e-9
}
