package vcf

import (
	"fmt"

	"ldblocks/core/geno"
)

// depths is what has been seen of DP.
type depths struct {
	present        bool  // in some record, when a least depth is asked for
	called, unread int64 // calls that were checked, and those with a depth of 0
}

func (d *depths) add(more depths) {
	d.present, d.called, d.unread = d.present || more.present, d.called+more.called, d.unread+more.unread
}

// checksDepth says whether a share of the input, counted from 0, is searched for
// calls that rest on no reads. That doubles the work of parsing it, so only small
// files are searched whole.
func checksDepth(share int) bool { return share < 4 || share%16 == 0 }

// warning returns what the user should know at the end of a file, if anything.
func (d depths) warning(name string, minDP int) string {
	const fewCalls, manyPercent = 10, 1
	switch {
	case minDP > 0 && !d.present:
		return fmt.Sprintf("%s has no DP for its samples, so --min-dp does nothing there", name)
	case d.unread >= fewCalls && 100*d.unread >= manyPercent*d.called:
		return fmt.Sprintf("%s: about %.0f%% of the called genotypes have a depth (DP) of 0, as when a caller writes "+
			"0/0 for no reads; unless they were imputed, make them missing with --min-dp 1",
			name, 100*float64(d.unread)/float64(d.called))
	}
	return ""
}

// markShallow sets c.shallow. As in PLINK 2, a call without a depth passes.
func (c *caller) markShallow(in columns, b *batch) error {
	if c.shallow = c.shallow[:0]; c.minDP <= 0 || !in.has(fieldDP) {
		return nil
	}
	if err := in.numbers(fieldDP, &c.numbers); err != nil {
		return err
	}
	b.depths.present, c.shallow = true, zeroed(c.shallow, len(c.g.calls.Any))
	for i := range c.g.samples {
		if depth := c.numbers.of(i); len(depth) > 0 && depth[0] < float64(c.minDP) {
			c.shallow[i/64] |= 1 << (i % 64)
		}
	}
	return nil
}

// countUnread counts the calls just made. DP was not asked for, so a fault in it
// is no error.
func (c *caller) countUnread(in columns, d *depths) {
	if in.numbers(fieldDP, &c.numbers) != nil {
		return
	}
	for i := range c.g.samples {
		if c.g.calls.At(i) == geno.Missing {
			continue
		}
		d.called++
		if depth := c.numbers.of(i); len(depth) > 0 && depth[0] == 0 {
			d.unread++
		}
	}
}
