package st

import (
	"time"

	"holterm/analysis/internal/filter"
)

const (
	// Mincholé et al. 2010, section 2.2, reject a beat whose isoelectric level is 400 µV from a neighbour's.
	maxIsoJumpUV = 400
	// maxKnotGap is the longest time over which the baseline is interpolated.
	maxKnotGap = 2500 * time.Millisecond
)

// knot is a reading at its times.
type knot struct {
	reading
	peak, isoAt, stAt time.Duration
	level             float32 // st over the baseline
}

// subtractBaseline sets each knot's level, and drops the knots between which the baseline jumps.
func subtractBaseline(knots []knot) []knot {
	jumped := false
	for i := range knots {
		k := &knots[i]
		k.level = k.st - baseline(knots, i)
		jumps := near(knots, i) && filter.Abs(knots[i+1].iso-k.iso) > maxIsoJumpUV
		if jumped || jumps {
			k.level = filter.NaN()
		}
		jumped = jumps
	}
	kept := knots[:0]
	for i := range knots {
		if !filter.Invalid(knots[i].level) {
			kept = append(kept, knots[i])
		}
	}
	return kept
}

// near reports whether knot i has a next one within maxKnotGap.
func near(knots []knot, i int) bool {
	return i >= 0 && i+1 < len(knots) && knots[i+1].isoAt-knots[i].isoAt <= maxKnotGap
}

// baseline is the cubic Hermite spline through the isoelectric points, at the
// ST point of beat i. It rests on four beats only, so blocks agree exactly.
func baseline(knots []knot, i int) float32 {
	if !near(knots, i) || knots[i+1].isoAt <= knots[i].stAt {
		return knots[i].iso
	}
	slope := func(a, b int) float32 {
		return (knots[b].iso - knots[a].iso) / float32(knots[b].isoAt-knots[a].isoAt)
	}
	chord := slope(i, i+1)
	leaving, arriving := chord, chord
	if near(knots, i-1) {
		leaving = slope(i-1, i+1)
	}
	if near(knots, i+1) {
		arriving = slope(i, i+2)
	}
	gap := float32(knots[i+1].isoAt - knots[i].isoAt)
	u := float32(knots[i].stAt-knots[i].isoAt) / gap
	return knots[i].iso + gap*u*(chord+(1-u)*((leaving-chord)*(1-u)-(arriving-chord)*u))
}
