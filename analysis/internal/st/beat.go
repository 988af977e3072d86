package st

import (
	"math"
	"time"

	"holterm/analysis/internal/filter"
)

const (
	// Mincholé et al. 2010, section 2.2, reject a beat whose isoelectric level
	// is 400 µV from a neighbour's, or whose noise is 20 dB over the usual.
	maxIsoJumpUV  = 400
	maxNoiseRatio = 10
	// quietUV is noise that is harmless, however much quieter the other beats are.
	quietUV = 30

	// maxKnotGap is the longest time over which the baseline is interpolated.
	maxKnotGap = 2500 * time.Millisecond
)

// shapeTimes are the times from the peak at which the QRS complex is sampled.
var shapeTimes = [...]time.Duration{-40 * time.Millisecond, -20 * time.Millisecond, 0, 20 * time.Millisecond, 40 * time.Millisecond}

// Shape outlines a QRS complex in microvolts over its isoelectric level.
type Shape [len(shapeTimes)]float32

// reading is what one normal beat shows in one lead. Positions are in samples.
type reading struct {
	peak        time.Duration
	isoAt, stAt float64
	iso, st     float32 // as recorded
	level       float32 // st over the baseline
	noise       float32
	shape       Shape
}

// read measures one beat, and reports false if any of its samples is invalid.
func (tr trace) read(peak time.Duration, p Points, outline Shape) (reading, bool) {
	r := reading{peak: peak, isoAt: tr.position(p.Iso), stAt: tr.position(p.ST)}
	r.iso, r.st = tr.mean(r.isoAt), tr.mean(r.stAt)
	// The ST segment is nearly straight, so its bend over 40 ms is noise.
	reach := tr.position(levelWindow)
	r.noise = filter.Abs(r.st - (tr.mean(r.stAt-reach)+tr.mean(r.stAt+reach))/2)
	for k, v := range outline {
		r.shape[k] = v - r.iso
	}
	return r, !math.IsNaN(float64(r.noise + r.shape.mean()))
}

// outline samples the QRS complex as recorded.
func (tr trace) outline(peak time.Duration) (s Shape) {
	for k, t := range shapeTimes {
		s[k] = tr.mean(tr.position(peak + t))
	}
	return s
}

// subtractBaseline sets each reading's level, and drops the readings between
// which the baseline jumps.
func subtractBaseline(readings []reading, maxGap float64) []reading {
	jumped := false
	for i := range readings {
		r := &readings[i]
		r.level = r.st - baseline(readings, i, maxGap)
		jumps := i+1 < len(readings) && readings[i+1].isoAt-r.isoAt <= maxGap && filter.Abs(readings[i+1].iso-r.iso) > maxIsoJumpUV
		if jumped || jumps {
			r.level = float32(math.NaN())
		}
		jumped = jumps
	}
	kept := readings[:0]
	for _, r := range readings {
		if !math.IsNaN(float64(r.level)) {
			kept = append(kept, r)
		}
	}
	return kept
}

// baseline is the cubic Hermite spline through the isoelectric points, at the
// ST point of beat i. It rests on four beats only, so blocks agree exactly.
func baseline(readings []reading, i int, maxGap float64) float32 {
	near := func(a int) bool {
		return a >= 0 && a+1 < len(readings) && readings[a+1].isoAt-readings[a].isoAt <= maxGap
	}
	if !near(i) || readings[i+1].isoAt <= readings[i].stAt {
		return readings[i].iso
	}
	slope := func(a, b int) float64 {
		return float64(readings[b].iso-readings[a].iso) / (readings[b].isoAt - readings[a].isoAt)
	}
	chord := slope(i, i+1)
	leaving, arriving := chord, chord
	if near(i - 1) {
		leaving = slope(i-1, i+1)
	}
	if near(i + 1) {
		arriving = slope(i, i+2)
	}
	gap := readings[i+1].isoAt - readings[i].isoAt
	u := (readings[i].stAt - readings[i].isoAt) / gap
	return readings[i].iso + float32(gap*u*(chord+(1-u)*((leaving-chord)*(1-u)-(arriving-chord)*u)))
}
