package lanes

import (
	"strings"
	"testing"
)

func TestChooseRejectsAKernelWithAnyRoutineWrong(t *testing.T) {
	good := Kernels()
	if got := Choose(func(message string) { t.Error(message) }); got.Name != good[0].Name {
		t.Errorf("chose %s, want %s", got.Name, good[0].Name)
	}
	for name, spoil := range map[string]func(*Kernel){
		"count": func(k *Kernel) {
			k.count = func(first *Ints, _ *uint64, _ int, _ *uint32, _ int) { first[3] = 1 }
		},
		"lookup": func(k *Kernel) {
			k.lookup = &lookup{func(*byte, *uint64, *uint64, int) {},
				func(*[2 * Width]byte, *[2 * Width][]uint64, int, int) {},
				func(*Tables, int, *byte, int, *[2 * Width]byte, int) {}}
		},
		"margins": func(k *Kernel) { k.Margins = func(m *Margins) { marginsGeneric(m); m.threshold[0][9] += 0.01 } },
		"screen":  func(k *Kernel) { k.Screen = func(a, b *Margins, t *Tables) { screenGeneric(a, b, t); t.R2[0]++ } },
		"step":    func(k *Kernel) { k.step = func(w *work) { stepGeneric(w); w.rho[15] = 0 } },
		"sums":    func(k *Kernel) { k.accumulate = func(*Sums, *[Rows]int32, *Column, int, int) int32 { return 0 } },
	} {
		bad, warning := good[0], ""
		bad.Name = "new"
		spoil(&bad)
		got := choose(append([]Kernel{bad}, good...), func(message string) { warning += message })
		if got.Name != good[0].Name || !strings.Contains(warning, "the new code gives wrong results") {
			t.Errorf("with a wrong %s, chose %s and warned %q", name, got.Name, warning)
		}
	}
}
