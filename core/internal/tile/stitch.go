package tile

// A Stitcher numbers the communities of one chromosome from 1, across its tiles.
// A community continues one of the tile before if each holds more than half of
// the other's variants among those that both tiles saw.
type Stitcher struct {
	count int
	// Of the tile before: its offset, each row's community, and each community's
	// number, or 0 if it has none yet.
	offset    int
	community []int32
	number    []int
}

// Next takes the communities of the next tile, and returns the numbers of those
// of the rows that it decides.
func (s *Stitcher) Next(t *Tile, community []int32) []int {
	number := make([]int, len(community))
	before := s.community[min(t.offset-s.offset, len(s.community)):]
	shared := map[[2]int32]int{}
	sizeBefore, size := make([]int, len(s.number)), make([]int, len(community))
	for i, b := range before {
		shared[[2]int32{b, community[i]}]++
		sizeBefore[b]++
		size[community[i]]++
	}
	for pair, n := range shared {
		if 2*n > max(sizeBefore[pair[0]], size[pair[1]]) {
			number[pair[1]] = s.number[pair[0]]
		}
	}
	decided := make([]int, t.To-t.From)
	for i, c := range community[t.From:t.To] {
		if number[c] == 0 {
			s.count++
			number[c] = s.count
		}
		decided[i] = number[c]
	}
	s.offset, s.community, s.number = t.offset, community, number
	return decided
}
