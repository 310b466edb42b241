package lists

import (
	"errors"
	"io"
	"strconv"
	"strings"

	"ldblocks/core/text"
)

var variantNames = []string{"id", "snp", "rsid", "snpid", "variantid", "variant", "marker", "markername"}

// Variants reads variant IDs. As in PLINK every word of the file is one, unless
// it is a bim file or its first row names the column of IDs.
// A long list goes to a temporary file in dir.
func Variants(path, dir string) (*Set, error) {
	in, err := openRows(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	s := newSet(dir)
	if err := s.addRows(in); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func (s *Set) addRows(in *text.Rows) error {
	for only, first := -1, true; ; first = false {
		fields, err := in.Read()
		if err == io.EOF {
			return s.finish()
		} else if err != nil {
			return err
		}
		if first {
			if only = column(fields, variantNames); only >= 0 && len(fields) > 1 {
				continue
			} else if only = -1; isBimRow(fields) {
				only = 1
			}
		}
		switch {
		case only >= 0:
			s.add(row{fields: fields}.field(only))
		case strings.HasPrefix(fields[0], "#"):
		default:
			for _, field := range fields {
				for id := range strings.FieldsSeq(field) {
					s.add(id)
				}
			}
			if len(fields) > 1 || strings.Contains(fields[0], " ") { // such as rs1;rs2
				s.insert(in.Text())
			}
		}
	}
}

func isBimRow(fields []string) bool {
	isNumber := func(i int) bool {
		_, err := strconv.ParseFloat(fields[i], 64)
		return err == nil
	}
	return len(fields) == 6 && isNumber(2) && isNumber(3) && !isNumber(4)
}

func (s *Set) add(id string) {
	if id != "" {
		s.insert(id)
		s.Example, s.Listed = id, s.Listed+1
	}
}
