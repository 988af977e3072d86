package shape

import (
	"cmp"
	"slices"

	"holterm/analysis/internal/filter"
)

// apex is the top or bottom of one wave of an outline.
type apex struct {
	lead     int
	sign     float32
	at       float32 // ticks from the outline's middle
	strength float32
}

// landmark is an outline with the apex that was chosen for it.
type landmark struct {
	shape Outline
	apex  apex
}

// AlignPeaks moves each beat's peak onto the main wave of its group's mean
// shape. A group keeps the wave that an earlier like group had for as long as
// that stays prominent, so peaks do not flit between an R and an S of one size.
func AlignPeaks(scenes []Scene) {
	const remembered = 6
	var known []landmark // the latest main shapes first
	for _, s := range scenes {
		order := make([]int, len(s.Groups))
		for i := range order {
			order[i] = i
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(s.Groups[b].Count, s.Groups[a].Count) })
		var apexes [MostGroups]apex
		for rank, g := range order {
			shape := s.Groups[g].Shape
			chosen, like := shape.chooseApex(known)
			apexes[g] = chosen
			if rank == 0 && s.Groups[g].Count >= 3 {
				known = slices.Insert(slices.Delete(known, like, min(like+1, len(known))), 0, landmark{shape, chosen})
				known = known[:min(len(known), remembered)]
			}
		}
		for i, m := range s.Members {
			if m.Group != NoGroup {
				s.Beats[i].Peak += m.Shift + Ticks(apexes[m.Group].at)
			}
		}
	}
}

// chooseApex returns the apex for an outline, and the index of the first known
// landmark that is like it, or len(known).
func (o Outline) chooseApex(known []landmark) (chosen apex, like int) {
	const alike = 0.7
	chosen = o.mainApex()
	for k, old := range known {
		if f := Match(old.shape, o); f.Correlation >= alike {
			old.apex.at += f.Shift
			if kept := o.climb(old.apex); kept.strength > chosen.strength/3 {
				return kept, k
			}
			return chosen, k
		}
	}
	return chosen, len(known)
}

// apexReach is how many ticks to each side a wave's prominence is measured over.
const apexReach = 4

// prominence is how far a lead stands above its level 32 ms before and after a tick.
func (l *Lead) prominence(at int) float32 {
	var sum float32
	for k := 1; k <= apexReach; k++ {
		rise := l.Slopes[Reach+at-k] - l.Slopes[Reach+at+k]
		if k == apexReach {
			rise /= 2
		}
		sum += rise
	}
	return sum
}

// mainApex is the most prominent wave in the lead that shows it best.
func (o Outline) mainApex() apex {
	var best apex
	for i := range o {
		scale := filter.Sqrt(o[i].Weight)
		for at := -bodyReach; at <= bodyReach; at++ {
			if p := o[i].prominence(at) * scale; filter.Abs(p) > best.strength {
				best = apex{lead: i, sign: p / filter.Abs(p), at: float32(at), strength: filter.Abs(p)}
			}
		}
	}
	return o.climb(best)
}

// climb follows a wave from near its apex to the apex itself, between ticks.
func (o Outline) climb(a apex) apex {
	l := &o[a.lead]
	height := func(at int) float32 { return a.sign * l.prominence(at) }
	at := min(max(int(a.at+Reach+0.5)-Reach, -bodyReach), bodyReach)
	for at < bodyReach && height(at+1) > height(at) {
		at++
	}
	for at > -bodyReach && height(at-1) > height(at) {
		at--
	}
	a.at = float32(at) + filter.Vertex(height(at-1), height(at), height(at+1))
	a.strength = height(at) * filter.Sqrt(l.Weight)
	return a
}
