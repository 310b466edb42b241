package tile

// A Stitcher joins the tiles of one chromosome, and numbers their communities
// from 1.
//
// Two tiles may divide their overlap differently, so one takes over from the other
// where their communities tie the two sides least: at a recombination hotspot, if
// there is one. A community continues one of the tile before if each holds more
// than half of the other's variants in the overlap.
type Stitcher struct {
	count  int // of communities
	given  int // rows of the chromosome
	latest solved
}

type solved struct {
	*Tile
	community []int32
	number    []int // of each community; 0 until one of its rows is given out
}

// A Member is a row with the number of its community.
type Member struct {
	Row
	Community int
}

// Next takes the next tile with its communities, and returns the rows that no
// later tile can change. It empties them in the tile, to free their weights.
func (s *Stitcher) Next(t *Tile, community []int32) (members []Member) {
	next, before := solved{t, community, make([]int, len(community))}, s.latest
	if before.Tile != nil {
		from, to := t.offset-before.offset, len(before.Rows) // the overlap, in before
		tiesBefore, ties := tiesAcross(before.community), tiesAcross(community)
		seam := max(from, s.given-before.offset)
		for i := seam + 1; i <= to; i++ {
			if max(tiesBefore[i], ties[i-from]) < max(tiesBefore[seam], ties[seam-from]) {
				seam = i
			}
		}
		members = s.give(members, seam)
		next.inherit(before.number, before.community[from:])
	}
	s.latest = next
	clear(t.Rows[:s.given-t.offset])
	return s.give(members, t.alone)
}

// Finish returns the remaining rows.
func (s *Stitcher) Finish() []Member {
	if s.latest.Tile == nil {
		return nil
	}
	return s.give(nil, len(s.latest.Rows))
}

// give appends the rows of the latest tile that come before end and are not yet
// given out.
func (s *Stitcher) give(members []Member, end int) []Member {
	t := &s.latest
	for ; s.given < t.offset+end; s.given++ {
		number := &t.number[t.community[s.given-t.offset]]
		if *number == 0 {
			s.count++
			*number = s.count
		}
		members = append(members, Member{t.Rows[s.given-t.offset], *number})
		t.Rows[s.given-t.offset] = Row{}
	}
	return members
}

// tiesAcross counts, for the gap before each row and after the last, the pairs of
// rows that span it within a community.
func tiesAcross(community []int32) []int {
	ties, balance := make([]int, len(community)+1), make([]int, len(community)) // members after, less those before
	for _, c := range community {
		balance[c]++
	}
	for i, c := range community {
		ties[i+1] = ties[i] + balance[c] - 1
		balance[c] -= 2
	}
	return ties
}

// inherit numbers the communities that continue those of the tile before, given
// that tile's numbers and its communities in the overlap.
func (t *solved) inherit(numbers []int, overlap []int32) {
	shared := map[[2]int32]int{}
	sizeBefore, size := make([]int, len(numbers)), make([]int, len(t.community))
	for i, before := range overlap {
		shared[[2]int32{before, t.community[i]}]++
		sizeBefore[before]++
		size[t.community[i]]++
	}
	for pair, n := range shared {
		if 2*n > max(sizeBefore[pair[0]], size[pair[1]]) {
			t.number[pair[1]] = numbers[pair[0]]
		}
	}
}
