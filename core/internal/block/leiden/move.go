package leiden

// move is the local moving phase. It visits the nodes from a queue, in random
// order at first, and moves each to the community where it gains most. It
// returns the number of communities, renumbered.
func (l level[W, T]) move(community []int32) int {
	n := len(l.graph)
	// Every visit scans all community names, so they are kept compact.
	var total []float64 // of the sizes in each community
	var members []int32
	var table *linkTable
	live := 0
	compact := func() {
		live = renumber(community, max(n, len(total)))
		total, members = make([]float64, live), make([]int32, live)
		for v, c := range community {
			total[c] += l.size[v]
			members[c]++
		}
		table = newLinkTable(l.band, community, live)
	}
	compact()
	link := make([]T, 2*n+2) // from the node visited to each community

	queue, queued := singletons(n), make([]bool, n)
	l.rng.Shuffle(n, func(i, j int) { queue[i], queue[j] = queue[j], queue[i] })
	for v := range queued {
		queued[v] = true
	}
	for head, waiting := 0, n; waiting > 0; head, waiting = (head+1)%n, waiting-1 {
		v := queue[head]
		queued[v] = false
		row, from, cost := l.graph[v], community[v], l.gamma*l.size[v]
		if table == nil {
			scatter(row, community, link)
		} else {
			for c, sums := range table.sums {
				link[c] = T(sums[v])
			}
		}
		total[from] -= l.size[v]
		if members[from]--; members[from] == 0 {
			total[from] = 0
			live--
		}
		// The margin keeps rounding from moving a node back and forth.
		stay := float64((1+1e-6)*float64(link[from])) - float64(cost*total[from])
		to, gain := bestCommunity(link[:len(total)], total, cost)
		if gain <= stay {
			to = from
		} else if to < 0 {
			to = int32(len(total))
			total, members = append(total, 0), append(members, 0)
		}
		community[v] = to
		total[to] += l.size[v]
		if members[to]++; members[to] == 1 {
			live++
		}
		if to == from {
			continue
		}
		if table != nil {
			table.add(v, from, true)
			table.add(v, to, false)
		}
		// Only a neighbour that v attracts can be drawn after it.
		for i, wait := range queued[row.First:][:len(row.Weights)] {
			if u := row.First + i; !wait && float64(row.Weights[i]) > cost*l.size[u] && community[u] != to {
				queue[(head+waiting)%n], queued[u] = int32(u), true
				waiting++
			}
		}
		if len(total) > live+live/4 {
			compact()
		}
	}
	return renumber(community, max(n, len(total)))
}

// bestCommunity returns the community with the greatest link − cost × total, or
// −1 and 0 if none is positive. It clears link.
func bestCommunity[T Sum](link []T, total []float64, cost float64) (best int32, gain float64) {
	best, total = -1, total[:len(link)]
	for c, w := range link {
		if g := float64(w) - float64(cost*total[c]); g > gain {
			best, gain = int32(c), g
		}
	}
	clear(link)
	return best, gain
}
