package main

import (
	"bytes"
	"debug/elf"
	"os"
	"testing"
)

// Another build is stood for by a copy of this one with another build ID.
func TestResumeTellsBuildsWithoutAVersionApart(t *testing.T) {
	w := withReleasedRuns(t)
	self, err := os.Executable()
	w.must(err)
	program := []byte(w.read(self))
	file, err := elf.NewFile(bytes.NewReader(program))
	if err != nil {
		t.Skip("the program is not ELF")
	}
	id := file.Section(".note.go.buildid")
	program[id.Offset+id.Size/2]++
	w.must(os.WriteFile(w.path("other"), program, 0o777))

	const call = "call --vcf sim.vcf.gz -K 1 --no-report --resume --out p"
	w.ok(call)
	w.contains(w.ok(call).stderr, "unchanged: skipped")
	other := w.command(call)
	other.Path = w.path("other")
	w.contains(w.succeeds(other).stderr, "starting again: it was made by version devel+")
}
