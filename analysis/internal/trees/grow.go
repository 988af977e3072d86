package trees

import (
	"math"
	"slices"
)

type member struct {
	row int32
	moment
}

// histogram sums the moments of a node's rows by the bin of one feature.
type histogram [bins]moment

// grower makes one tree after another.
type grower struct {
	*Table
	Options
	offered []int // features
	members []member

	tree Tree
	cuts []uint8       // the last bin that goes left at each node
	room [][]histogram // for each depth
}

// bounds hold a node's value, so that no later split undoes a feature's trend.
type bounds struct{ low, high float64 }

func (g *grower) grow() Tree {
	nodes := 1<<g.Depth - 1
	g.tree = Tree{make([]uint16, nodes), make([]float32, nodes), make([]float32, nodes+1)}
	g.cuts = make([]uint8, nodes)
	for len(g.room) <= g.Depth {
		g.room = append(g.room, make([]histogram, len(g.columns)))
	}
	var total moment
	for _, m := range g.members {
		total = total.plus(m.moment)
	}
	g.split(0, 0, g.members, total, g.count(0, g.members), bounds{math.Inf(-1), math.Inf(1)})
	return g.tree
}

func (g *grower) leafOf(row int32) float32 {
	node := 0
	for node < len(g.cuts) {
		right := 0
		if g.columns[g.tree.Features[node]][row] > g.cuts[node] {
			right = 1
		}
		node = 2*node + 1 + right
	}
	return g.tree.Leaves[node-len(g.cuts)]
}

// count fills the histograms that are kept for a depth.
func (g *grower) count(depth int, members []member) []histogram {
	histograms := g.room[depth][:len(g.offered)]
	clear(histograms)
	for k, feature := range g.offered {
		h, column := &histograms[k], g.columns[feature]
		for _, m := range members {
			bin := &h[column[m.row]%bins]
			*bin = bin.plus(m.moment)
		}
	}
	return histograms
}

// step is the best value for some rows, and twice the loss that it saves.
func (g *grower) step(m moment, b bounds) (value, gain float64) {
	slope, curve := float64(m.slope), float64(m.curve)+g.Ridge+1e-6
	value = -slope / curve
	if value < b.low {
		value = b.low
	} else if value > b.high {
		value = b.high
	}
	return value, -value * (2*slope + curve*value)
}

type cut struct {
	feature, bin int
	left         moment
	middle       float64 // between the values of the two sides
}

func (g *grower) trend(feature int) float64 {
	if g.Trends == nil {
		return 0
	}
	return float64(g.Trends[feature])
}

func (g *grower) bestCut(total moment, histograms []histogram, b bounds) (best cut, found bool) {
	_, most := g.step(total, b)
	least := float32(max(g.LeastLeaf, 1e-3))
	for k, feature := range g.offered {
		var left moment
		for bin := range g.edges[feature] {
			left = left.plus(histograms[k][bin])
			if left.curve < least || total.curve-left.curve < least {
				continue
			}
			low, gainLeft := g.step(left, b)
			high, gainRight := g.step(total.minus(left), b)
			if gain := gainLeft + gainRight; gain > most && g.trend(feature)*(high-low) >= 0 {
				best, most, found = cut{feature, bin, left, (low + high) / 2}, gain, true
			}
		}
	}
	return best, found
}

// split grows the tree from a node down, and uses up its histograms.
func (g *grower) split(node, depth int, members []member, total moment, histograms []histogram, b bounds) {
	c, found := cut{}, false
	if depth < g.Depth {
		c, found = g.bestCut(total, histograms, b)
	}
	if !found {
		value, _ := g.step(total, b)
		below := 1 << (g.Depth - depth)
		leaves := g.tree.Leaves[(node+1)*below-1-len(g.cuts):][:below]
		copy(leaves, slices.Repeat([]float32{float32(math.Round(1000*g.Rate*value) / 1000)}, below))
		return
	}
	g.tree.Features[node], g.tree.Thresholds[node], g.cuts[node] = uint16(c.feature), g.edges[c.feature][c.bin], uint8(c.bin)
	limits := [2]bounds{b, b}
	if trend := g.trend(c.feature); trend > 0 {
		limits[0].high, limits[1].low = c.middle, c.middle
	} else if trend < 0 {
		limits[0].low, limits[1].high = c.middle, c.middle
	}
	var sides [2][]member
	var counted [2][]histogram
	small := 0
	if depth+1 < g.Depth {
		sides = g.partition(members, c)
		if len(sides[1]) < len(sides[0]) {
			small = 1
		}
		// Only the smaller side is counted; the other is what remains.
		counted[small], counted[1-small] = g.count(depth+1, sides[small]), histograms
		subtract(histograms, counted[small])
	}
	totals := [2]moment{c.left, total.minus(c.left)}
	for _, side := range []int{small, 1 - small} {
		g.split(2*node+1+side, depth+1, sides[side], totals[side], counted[side], limits[side])
	}
}

func (g *grower) partition(members []member, c cut) [2][]member {
	column, left := g.columns[c.feature], 0
	for i, m := range members {
		if int(column[m.row]) <= c.bin {
			members[i], members[left] = members[left], m
			left++
		}
	}
	return [2][]member{members[:left], members[left:]}
}

func subtract(from, part []histogram) {
	for k := range from {
		for bin := range from[k] {
			from[k][bin] = from[k][bin].minus(part[k][bin])
		}
	}
}
