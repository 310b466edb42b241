package screen

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"ldblocks/core/geno"
	"ldblocks/core/geno/genotest"
)

// Each sample copies a greater share of the first one's calls.
func TestKinshipAgreesWithPLINK(t *testing.T) {
	const n, m = 5, 700
	rng, calls := rand.New(rand.NewPCG(1, 1)), make([]geno.Calls, n)
	for i := range calls {
		calls[i].Reset(m)
	}
	var text strings.Builder
	text.WriteString("##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\tc\td\te\n")
	for j := range m {
		fmt.Fprintf(&text, "1\t%d\t.\tA\tG\t.\t.\t.\tGT", j+1)
		for i, c := range calls {
			g := rng.IntN(2) + rng.IntN(2)
			if rng.IntN(n) < i {
				g = calls[0].At(j)
			}
			if rng.IntN(20) == 0 {
				g = geno.Missing
			}
			c.Set(j, g)
			text.WriteString("\t" + [...]string{"./.", "0/0", "0/1", "1/1"}[g+1])
		}
		text.WriteString("\n")
	}
	path := filepath.Join(t.TempDir(), "kin")
	if err := os.WriteFile(path, []byte(text.String()), 0o644); err != nil {
		t.Fatal(err)
	}
	genotest.Run(t, "plink2", "--vcf", path, "--make-king", "square", "--threads", "1", "--out", path)
	table, err := os.ReadFile(path + ".king")
	fields := strings.Fields(string(table))
	if err != nil || len(fields) != n*n {
		t.Fatalf("read %q: %v", table, err)
	}
	for at, field := range fields {
		want, err := strconv.ParseFloat(field, 64)
		if got := kinship(calls[at/n], calls[at%n], m); err != nil || math.Abs(got-want) > 1e-5 {
			t.Errorf("samples %d and %d: kinship %g, want %s", at/n, at%n, got, field)
		}
	}
}
