package geno

// AlleleNotes returns Indel or Symbolic if the site's alleles call for it.
func (s *Site) AlleleNotes() Notes {
	ref, alt := s.Ref, s.Alt
	absent := func(allele string) bool { return allele == "" || allele == "." || allele == "0" }
	if absent(alt) {
		return 0
	}
	for _, c := range [2]byte{alt[0], alt[len(alt)-1]} {
		switch c {
		case '<', '*', '[', ']', '.':
			return Symbolic
		}
	}
	if len(ref) != len(alt) && !absent(ref) {
		return Indel
	}
	return 0
}
