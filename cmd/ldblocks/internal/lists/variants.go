package lists

import (
	"cmp"
	"hash/maphash"
	"io"
	"slices"
	"strconv"
	"strings"

	"ldblocks/core/text"
)

// A Set holds variant IDs. Lists run to millions, so it keeps only a sorted
// 128-bit hash of each.
type Set struct {
	// Example is an ID from the file, or "" if it has none.
	Example string
	seeds   [2]maphash.Seed
	hashes  [][2]uint64
}

var variantNames = []string{"id", "snp", "rsid", "snpid", "variantid", "variant", "marker", "markername"}

// Variants reads variant IDs. As in PLINK every word of the file is one, unless
// it is a bim file or its first row names the column of IDs.
func Variants(path string) (*Set, error) {
	in, err := text.OpenRows(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	s := &Set{seeds: [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()}}
	for only, first := -1, true; ; first = false {
		fields, err := in.Read()
		if err == io.EOF {
			slices.SortFunc(s.hashes, compare)
			return s, nil
		} else if err != nil {
			return nil, err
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
				s.hashes = append(s.hashes, s.hash(in.Text()))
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
		s.hashes, s.Example = append(s.hashes, s.hash(id)), id
	}
}

// Has reports whether id is on the list. It may be called concurrently.
func (s *Set) Has(id string) bool {
	_, found := slices.BinarySearchFunc(s.hashes, s.hash(id), compare)
	return found
}

func (s *Set) hash(id string) [2]uint64 {
	return [2]uint64{maphash.String(s.seeds[0], id), maphash.String(s.seeds[1], id)}
}

func compare(a, b [2]uint64) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) }
