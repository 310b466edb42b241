package tile

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// band returns rows at the positions, with weight(i, j) for each pair in the window.
func band(positions []int64, window int64, weight func(i, j int) uint16) (rows []Row) {
	for j, pos := range positions {
		row := Row{Pos: pos}
		for i := range j {
			if pos-positions[i] <= window {
				row.Weights = append(row.Weights, weight(i, j))
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func cutAll(rows []Row, window int64) (tiles []*Tile) {
	c := Cutter{Window: window}
	for _, row := range rows {
		tiles = append(tiles, c.Add(row)...)
	}
	return append(tiles, c.Finish()...)
}

func TestTilesAreFixedByPosition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var scratch Scratch
	for range 100 {
		window, positions := 1+rng.Int64N(60), []int64{1 + rng.Int64N(100)}
		for range rng.IntN(200) {
			positions = append(positions, positions[len(positions)-1]+rng.Int64N(3)+150*int64(rng.IntN(40)/39))
		}
		weight := func(i, j int) uint16 { return uint16(1 + 211*min(i, j) + max(i, j)) }
		var stitcher Stitcher
		var members []Member
		for _, tile := range cutAll(band(positions, window, weight), window) {
			start := tile.index * 2 * window
			at := func(pos int64) int { i, _ := slices.BinarySearch(positions, pos); return i }
			got := [3]int{tile.offset, tile.offset + tile.alone, tile.offset + len(tile.Rows)}
			want := [3]int{at(start - window), at(start + window), at(start + 3*window)}
			if got != want {
				t.Fatalf("window %d: tile %d has the bounds %v, want %v", window, tile.index, got, want)
			}
			for v, row := range tile.graph(&scratch) {
				for u := range tile.Rows {
					var got, want uint16
					if i := u - row.First; i >= 0 && i < len(row.Weights) {
						got = row.Weights[i]
					}
					if apart := tile.Rows[u].Pos - tile.Rows[v].Pos; u != v && max(apart, -apart) <= window {
						want = weight(tile.offset+u, tile.offset+v)
					}
					if got != want {
						t.Fatalf("window %d: edge %d–%d has the weight %d, want %d", window, v, u, got, want)
					}
				}
			}
			members = append(members, stitcher.Next(tile, tile.Communities(9000, 2, 1, "1", &scratch))...)
		}
		members = append(members, stitcher.Finish()...)
		if !slices.EqualFunc(members, positions, func(m Member, pos int64) bool { return m.Pos == pos }) {
			t.Fatalf("window %d: the %d rows given out are not the %d taken", window, len(members), len(positions))
		}
	}
}

func TestCommunitiesContinueAcrossTiles(t *testing.T) {
	// Odd and even variants form interleaved communities, in stretches of 30.
	truth := func(i int) int { return i/30*2 + i%2 + 1 }
	var positions []int64
	for i := range 600 {
		positions = append(positions, int64(i+1))
	}
	rows := band(positions, 70, func(i, j int) uint16 {
		if truth(i) == truth(j) {
			return 900
		}
		return 50
	})
	var stitcher Stitcher
	var got []Member
	for _, tile := range cutAll(rows, 70) {
		got = append(got, stitcher.Next(tile, tile.Communities(300, 2, 1, "1", &Scratch{}))...)
	}
	got = append(got, stitcher.Finish()...)
	for i := range positions {
		if got[i].Community != truth(i) {
			t.Fatalf("variant %d is in community %d, want %d", i, got[i].Community, truth(i))
		}
	}
}

func TestTwoWindowsNeedOneTile(t *testing.T) {
	for first := int64(1); first < 50; first++ {
		var positions []int64
		for pos := range int64(20) {
			positions = append(positions, first+pos)
		}
		if tiles := cutAll(band(positions, 10, func(int, int) uint16 { return 1 }), 10); len(tiles) != 1 ||
			len(tiles[0].Rows) != 20 {
			t.Errorf("positions from %d make %d tiles, want one of them all", first, len(tiles))
		}
	}
}
