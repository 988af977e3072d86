package rhythm

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// What is measured of the intervals of a window. Spreads and steps are of their logarithms.
const (
	intervalCount = iota
	medianInterval
	lowStep // the quartiles of the step from one interval to the next
	medianStep
	highStep
	spread       // between the quartiles
	skew         // the part of the range between the outer deciles that lies above the median
	widestGap    // in that range, as a part of it: ectopic beats leave one
	alikeSingles // the share of pairs of intervals that are alike
	alikeCouples // likewise, of two intervals in a row
	nearest      // how far a couple typically is from the one most like it
	nearestOverStep
	secondStep // the mean step over two intervals, and over three, against that over one
	thirdStep
	smoothness // the correlation of each interval with the next
	timingFeatures
)

// fewestSteps is how many intervals must follow another for a window to be judged.
const fewestSteps = 5

// intervals is the logarithms of a window's intervals in seconds, with NaN for one that is left out.
type intervals []float32

// intervalsOf takes those between two beats that both count.
func intervalsOf(room intervals, beats []ecg.Beat, counts func(*ecg.Beat) bool) intervals {
	room = room[:0]
	for i := 1; i < len(beats); i++ {
		v := filter.NaN()
		if rr := beats[i].Peak - beats[i-1].Peak; rr > 0 && rr <= longestInterval && counts(&beats[i-1]) && counts(&beats[i]) {
			v = filter.Log(float32(rr.Seconds()))
		}
		room = append(room, v)
	}
	return room
}

// steady reports that most intervals are within 3 % of the one before, as they never are in fibrillation.
func steady(beats []ecg.Beat) bool {
	uneven := 0
	var last time.Duration
	for i := 1; i < len(beats); i++ {
		rr := beats[i].Peak - beats[i-1].Peak
		if i > 1 && 100*(rr-last).Abs() > 3*rr {
			uneven++
		}
		last = rr
	}
	return 10*uneven <= 4*(len(beats)-2)
}

func quantile(sorted []float32, share float32) float32 {
	at := share * float32(len(sorted)-1)
	i := int(at)
	return sorted[i] + (at-float32(i))*(sorted[min(i+1, len(sorted)-1)]-sorted[i])
}

// tiny keeps a ratio of steps finite. It is about the timing error of a beat.
const tiny = 0.005

// describe fills the first timingFeatures of row, or reports that there are too few intervals.
func (x intervals) describe(row []float32) bool {
	var room [4][windowBeats]float32
	sorted, steps, before, after := room[0][:0], room[1][:0], room[2][:0], room[3][:0]
	for i, v := range x {
		if filter.Invalid(v) {
			continue
		}
		if sorted = append(sorted, v); i > 0 && !filter.Invalid(x[i-1]) {
			steps, before, after = append(steps, filter.Abs(v-x[i-1])), append(before, x[i-1]), append(after, v)
		}
	}
	if len(steps) < fewestSteps {
		return false
	}
	slices.Sort(sorted)
	slices.Sort(steps)
	low, middle, high := quantile(sorted, 0.1), quantile(sorted, 0.5), quantile(sorted, 0.9)
	row[intervalCount], row[medianInterval] = float32(len(steps)), middle
	row[lowStep], row[medianStep], row[highStep] = quantile(steps, 0.25), quantile(steps, 0.5), quantile(steps, 0.75)
	row[spread], row[skew] = quantile(sorted, 0.75)-quantile(sorted, 0.25), (high-middle)/(high-low+tiny)
	var gap float32
	for i := 1; i < len(sorted); i++ {
		gap = max(gap, min(sorted[i], high)-max(sorted[i-1], low))
	}
	row[widestGap] = gap / (high - low + tiny)
	row[alikeSingles], row[alikeCouples], row[nearest] = likeness(before, after)
	row[nearestOverStep] = row[nearest] / (row[highStep] + tiny)
	one := x.meanStep(1) + tiny
	row[secondStep], row[thirdStep] = x.meanStep(2)/one, x.meanStep(3)/one
	var product, square float32
	for i := range before {
		a, b := before[i]-middle, after[i]-middle
		product, square = product+2*a*b, square+a*a+b*b
	}
	row[smoothness] = product / (square + tiny*tiny)
	return true
}

// likeness compares all the points of a Poincaré plot with each other. Fibrillation
// scatters them, where ectopic beats put them in a few clusters.
func likeness(before, after []float32) (singles, couples, nearest float32) {
	// This is most of the work, and whole numbers need no branches.
	const scale = 10000
	const alike = 0.04 * scale
	var room [3][windowBeats]int32
	x, y, closest := room[0][:len(before)], room[1][:len(before)], room[2][:len(before)]
	var alikeSingles, alikeCouples int32
	for i := range x {
		x[i], y[i] = int32(before[i]*scale), int32(after[i]*scale)
		own := int32(scale)
		for j := range i {
			dx, dy := x[i]-x[j], y[i]-y[j]
			dx = max(dx, -dx)
			both := max(dx, dy, -dy)
			alikeSingles, alikeCouples = alikeSingles-(dx-alike)>>31, alikeCouples-(both-alike)>>31
			own, closest[j] = min(own, both), min(closest[j], both)
		}
		closest[i] = own
	}
	slices.Sort(closest)
	pairs := float32(len(x)*(len(x)-1)) / 2
	// Fewer points lie further apart, by the root of their number.
	nearest = float32(closest[len(x)/2]) / scale * filter.Sqrt(float32(len(x))/windowBeats)
	return float32(alikeSingles) / pairs, float32(alikeCouples) / pairs, nearest
}

func (x intervals) meanStep(lag int) float32 {
	var sum, count float32
	for i := lag; i < len(x); i++ {
		if step := filter.Abs(x[i] - x[i-lag]); !filter.Invalid(step) {
			sum, count = sum+step, count+1
		}
	}
	return sum / max(count, 1)
}
