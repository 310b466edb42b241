package run

import (
	"slices"
	"strings"
	"testing"
)

func TestPopulationSuffixes(t *testing.T) {
	long := strings.Repeat("x", longestStem)
	for _, c := range []struct{ labels, stems []string }{
		{[]string{"EUR", "POP1", "sp.nov", "Yorùbá", "漢族"}, []string{"EUR", "POP1", "sp.nov", "Yorùbá", "漢族"}},
		{
			[]string{"../../etc", `C:\x`, "..", "a\x00b\n", "<b>$(x)"},
			[]string{"______etc", "C__x", "__", "a_b_", "_b___x_"},
		},
		{[]string{"a b", "a/b", "a_b", "a_b_2"}, []string{"a_b_3", "a_b_4", "a_b", "a_b_2"}},
		{[]string{"eur", "EUR", "é", "e\u0301"}, []string{"eur", "EUR_2", "é", "e\u0301_2"}},
		{[]string{long + "a", long + "b"}, []string{long, long + "_2"}},
	} {
		var want []string
		for _, stem := range c.stems {
			want = append(want, "."+stem+".blocks.bed")
		}
		if got := PopulationSuffixes(c.labels); !slices.Equal(got, want) {
			t.Errorf("%q give %q, want %q", c.labels, got, want)
		}
	}
}
