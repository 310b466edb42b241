package export

import (
	"fmt"
	"hash/fnv"
	"slices"
	"strings"

	"ldblocks/core"
	"ldblocks/core/geno"
)

// text percent-encodes white space, control characters and the given separators.
func (e *exporter) text(name, separators string) string {
	unsafe := func(r rune) bool { return r <= ' ' || r == 0x7f || r < 0x7f && strings.ContainsRune(separators, r) }
	if !strings.ContainsFunc(name, unsafe) {
		return name
	}
	var encoded []byte
	for _, b := range []byte(name) {
		if unsafe(rune(b)) {
			encoded = fmt.Appendf(encoded, "%%%02X", b)
		} else {
			encoded = append(encoded, b)
		}
	}
	return e.noteEncoded(name, string(encoded))
}

func (e *exporter) noteEncoded(name, encoded string) string {
	if e.encoded++; e.encoded == 1 {
		e.firstEncoded = fmt.Sprintf("%q as %s", name, encoded)
	}
	return encoded
}

func (e *exporter) warnOfEncoding() {
	if e.encoded == 0 {
		return
	}
	fix := "rename them in the genotypes and call again"
	if e.format.IDs && !e.PositionIDs {
		fix += ", or export with --ids position"
	}
	e.warn("names that would break format %s are percent-encoded (%d in all, such as %s), "+
		"so the next program will not match them: %s",
		e.format.Name, e.encoded, e.firstEncoded, fix)
}

// name returns what a variant is called in this export, and id that made safe.
func (e *exporter) name(v *core.Variant) string {
	site := v.Site
	if e.PositionIDs {
		site.ID = ""
	}
	return site.Name()
}

func (e *exporter) id(v *core.Variant) string { return e.text(e.name(v), e.format.separators) }

// An idCensus notes every variant of a run, in eight bytes each.
type idCensus struct {
	hashes        []uint64
	longestAllele int
}

func hashOf(name string) uint64 {
	h := fnv.New64a()
	h.Write([]byte(name))
	return h.Sum64()
}

func (c *idCensus) add(name string, s *geno.Site) {
	c.hashes = append(c.hashes, hashOf(name))
	c.longestAllele = max(c.longestAllele, len(s.Ref), len(s.Alt))
}

// duplicates counts the variants named as an earlier one is, and names the
// first. It reads the run again only if two hashes agree.
func (e *exporter) duplicates() (n int, first string, err error) {
	hashes, suspect := e.ids.hashes, map[uint64]bool{}
	slices.Sort(hashes)
	for i := 1; i < len(hashes); i++ {
		if hashes[i] == hashes[i-1] {
			suspect[hashes[i]] = true
		}
	}
	if len(suspect) == 0 {
		return 0, "", nil
	}
	seen := map[string]bool{}
	for v, err := range e.run.Variants() {
		if err != nil {
			return 0, "", err
		}
		switch name := e.name(v); {
		case seen[name]:
			if n++; n == 1 {
				first = name
			}
		case suspect[hashOf(name)]:
			seen[strings.Clone(name)] = true
		}
	}
	return n, first, nil
}

func (e *exporter) warnOfIDs() error {
	repeats, example, err := e.duplicates()
	if err != nil {
		return err
	}
	counts := &e.run.Summary.Counts
	switch {
	case e.PositionIDs:
		e.warn("every variant is named chrom:pos:ref:alt; %s", e.naming(true))
	case counts.Noted.NoID > 0:
		e.warn("%d of the %d variants have no ID, so their names were generated as chrom:pos:ref:alt; %s",
			counts.Noted.NoID, counts.VariantsKept, e.naming(false))
	}
	switch {
	case repeats > 0 && e.PositionIDs:
		e.warn("duplicate IDs: %d, such as %s, from records with the same position and alleles; "+
			"drop them with plink2 --rm-dup force-first", repeats, example)
	case repeats > 0:
		e.warn("duplicate IDs: %d, such as %s, which the next program will refuse or take for one variant; "+
			"export with --ids position to name every variant chrom:pos:ref:alt, and %s",
			repeats, example, e.naming(true))
	}
	return nil
}
