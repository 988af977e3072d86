package st

import (
	"math"
	"time"

	"holterm/analysis/ecg"
)

const (
	// reach is how far to each side beats are averaged: 16 s in all, as the
	// Long-Term ST Database does.
	reach = 8 * time.Second
	// minBeats is the fewest beats that make a level.
	minBeats = 3
	// maxErrorUV is the standard error beyond which a level is not reported:
	// the 50 µV that starts an episode.
	maxErrorUV = 50
	// Mincholé et al. 2010, section 2.2, reject a beat whose noise is 20 dB over the usual.
	maxNoiseRatio = 10
	// quietUV is noise that is harmless, however much quieter the other beats are.
	quietUV = 30
)

// window averages the beats within reach of each step. It keeps them sorted and
// summed as it slides, which is cheaper than doing either at each step.
type window struct {
	byLevel []member
	forms   [len(form{})]int32
	kept    []float32
	knots   []knot // room for the caller
}

type member struct {
	level float32
	noise int16
}

// fill sets the course's values at the wanted steps of a span.
func (w *window) fill(course Course, knots []knot, span ecg.Span, wanted func(step int) bool) {
	w.byLevel = w.byLevel[:0]
	clear(w.forms[:])
	first, last := 0, 0
	for i := int((span.Start + Step - 1) / Step); course.Level.Time(i) < span.End; i++ {
		t := course.Level.Time(i)
		for ; last < len(knots) && knots[last].peak <= t+reach; last++ {
			w.add(&knots[last])
		}
		for ; first < last && knots[first].peak < t-reach; first++ {
			w.drop(&knots[first])
		}
		level, ok := w.average(noiseLimit(knots[first:last]))
		if !ok || !wanted(i) {
			continue
		}
		share := 1 / float32(last-first)
		var lowest, highest int32
		for k, v := range w.forms[:formSlope] {
			course.Shapes[i][k], lowest, highest = share*float32(v), min(lowest, v), max(highest, v)
		}
		course.Level.Values[i], course.QRS.Values[i] = level, ecg.Microvolts(share*float32(highest-lowest))
		course.Slope.Values[i] = ecg.MicrovoltsPerSecond(share * float32(w.forms[formSlope]))
	}
}

func (w *window) add(k *knot) {
	members := append(w.byLevel, member{})
	at := len(members) - 1
	for ; at > 0 && members[at-1].level > k.level; at-- {
		members[at] = members[at-1]
	}
	members[at], w.byLevel = member{k.level, k.noise}, members
	for i, v := range &k.form {
		w.forms[i] += int32(v)
	}
}

func (w *window) drop(k *knot) {
	at := 0
	for w.byLevel[at] != (member{k.level, k.noise}) {
		at++
	}
	w.byLevel = append(w.byLevel[:at], w.byLevel[at+1:]...)
	for i, v := range &k.form {
		w.forms[i] -= int32(v)
	}
}

// noiseLimit is the noise over which a beat is rejected, from the quietest few beats in a row.
func noiseLimit(knots []knot) int {
	quietest := minBeats * math.MaxInt16
	for i := 0; i+minBeats <= len(knots); i += minBeats {
		quietest = min(quietest, int(knots[i].noise)+int(knots[i+1].noise)+int(knots[i+2].noise))
	}
	return max(maxNoiseRatio*quietest/minBeats, quietUV)
}

// average is the mean of the middle half of the levels, which a few spoiled beats cannot move.
func (w *window) average(maxNoise int) (ecg.Microvolts, bool) {
	kept := w.kept[:0]
	for _, m := range w.byLevel {
		if int(m.noise) <= maxNoise {
			kept = append(kept, m.level)
		}
	}
	w.kept = kept
	n := len(kept)
	if n < minBeats {
		return 0, false
	}
	middle := kept[n/4 : n-n/4]
	// For normal noise the quartiles lie 1.35 σ apart.
	if sigma := (middle[len(middle)-1] - middle[0]) / 1.35; sigma*sigma > maxErrorUV*maxErrorUV*float32(n) {
		return 0, false
	}
	var sum float32
	for _, v := range middle {
		sum += v
	}
	return ecg.Microvolts(sum / float32(len(middle))), true
}
