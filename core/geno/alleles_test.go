package geno

import "testing"

func TestAlleleNotes(t *testing.T) {
	for alleles, want := range map[[2]string]Notes{
		{"A", "G"}: 0, {"AT", "GC"}: 0, {"AT", "."}: 0, {"0", "AT"}: 0, {"A", "AT"}: Indel, {"AT", "A"}: Indel,
		{"A", "<DEL>"}: Symbolic, {"A", "*"}: Symbolic, {"A", "A[2:5["}: Symbolic,
		{"A", "]2:5]A"}: Symbolic, {"A", "A."}: Symbolic,
	} {
		if got := (&Site{Ref: alleles[0], Alt: alleles[1]}).AlleleNotes(); got != want {
			t.Errorf("%q has notes %b, want %b", alleles, got, want)
		}
	}
}

func TestCommon(t *testing.T) {
	const n = 100
	for _, c := range []struct {
		rest, ones, missing int
		notes               Notes
		want                bool
	}{
		{0, 10, 0, Indel, true}, {0, 9, 0, 0, false}, {2, 10, 0, 0, true}, {2, 9, 0, 0, false},
		{0, 9, 10, 0, true}, {0, 50, 11, 0, false}, {0, 50, 0, FailedFilter, false},
	} {
		v := Variant{Notes: c.notes}
		v.Calls.Reset(n)
		for i := range n {
			if v.Calls.Set(i, c.rest); i < c.ones {
				v.Calls.Set(i, 1)
			} else if i < c.ones+c.missing {
				v.Calls.Set(i, Missing)
			}
		}
		if v.Common(n) != c.want {
			t.Errorf("%+v gives %v", c, !c.want)
		}
	}
}
