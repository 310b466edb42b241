package match

import "fmt"

// review says how the genotypes are not those of the run, which has n variants.
func (l *loader) review(n int) error {
	const notTheRuns = "the genotypes are not those of the run: "
	absent, first := l.lacking(hasAlleles, n)
	if absent > 0 {
		hint := "give the files that it was made from, or the part that they cover with --region"
		if l.clash >= 0 && l.entries[l.clash].fit == 0 {
			first, hint = l.clash, fmt.Sprintf("they have %s there, as if from another strand or assembly",
				show(&l.clashRecord))
		} else if c := l.chromosomes[l.entries[first].chromosome]; !c.seen {
			hint = "they have none on chromosome " + c.name + ": add its file, or choose another with --region"
		}
		return fmt.Errorf(notTheRuns+"they lack %d of its %d variants, such as %s; %s", absent, n, l.name(first), hint)
	}
	if fixed, first := l.lacking(varies, n); fixed > 0 {
		return fmt.Errorf(notTheRuns+"%d of its %d variants do not vary in them, such as %s; "+
			"give the files that it was made from", fixed, n, l.name(first))
	}
	// A few may cross a limit on the way to another format.
	if failing, first := l.lacking(passesFilters, n); failing > n/100 {
		l.Warn(fmt.Sprintf("the calls differ from those that the run was made from: "+
			"%d of its %d variants now fail its filters, such as %s", failing, n, l.name(first)))
	}
	return nil
}

// lacking counts those of the first n variants whose fit lacks a bit.
func (l *loader) lacking(bit fit, n int) (count, first int) {
	for i := n - 1; i >= 0; i-- {
		if l.entries[i].fit&bit == 0 {
			count, first = count+1, i
		}
	}
	return count, first
}

func (l *loader) name(i int) string {
	site, err := l.site(i)
	if err != nil {
		return fmt.Sprintf("the one at %d", l.Pos(i))
	}
	return show(&site)
}
