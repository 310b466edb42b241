package words

import (
	"strings"
	"testing"

	"ldblocks/core/geno/genotest"
)

func TestAShellReadsBackEachWord(t *testing.T) {
	args := []string{"plain.vcf.gz", "", "a b", "it's", "$HOME", "`id`", "a;b", "*", "~", "#", "=ls", "a\nb", `\`, "é"}
	got := genotest.Run(t, "sh", "-c", `printf '%s|' `+Shell(args...))
	if want := strings.Join(args, "|") + "|"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := Shell("--region", "chr1:5-9"); got != "--region chr1:5-9" {
		t.Errorf("plain words were quoted: %s", got)
	}
}
