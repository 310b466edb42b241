package geno

// Common reports whether v, of n samples, is a record that readers prefer when
// they yield only a spread of a file: placed, passing its filter, called in nine
// samples of ten, and with a minor allele frequency of at least 0.05.
func (v *Variant) Common(n int) bool {
	if v.Notes&(Unplaced|NoGenotypes|FailedFilter) != 0 {
		return false
	}
	ones, twos, missing := v.Calls.Count(nil)
	alt, all := ones+2*twos, 2*(n-missing)
	if v.Notes&Polyploid != 0 {
		alt, all = 0, 0
		for i, ploidy := range v.Copies.Ploidy {
			alt, all = alt+int(v.Copies.Alt[i]), all+int(ploidy)
		}
	}
	return 10*missing <= n && 20*min(alt, all-alt) >= all
}
