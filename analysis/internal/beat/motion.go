package beat

import (
	"slices"

	"holterm/analysis/internal/filter"
)

// Limits of the mean doubt. lastingDoubt must hold twice as long as the others.
const possibleDoubt, certainDoubt, lastingDoubt = -1.5, 3.5, 1.5

// moves reports whether the mean doubt of some beats is over a limit in every lead.
func (m *muddle) moves(from, to int, limit float32) bool {
	if from = max(from, 2); to-from < 3 {
		return false
	}
	if m.doubts == nil {
		m.doubts = slices.Repeat([]float32{filter.NaN()}, len(m.beats)*len(m.leads))
	}
	for lead := range m.leads {
		var sum float32
		for i := from; i < to; i++ {
			d := &m.doubts[i*len(m.leads)+lead]
			if filter.Invalid(*d) {
				*d = m.doubt(i, lead)
			}
			sum += *d
		}
		if !(sum > limit*float32(to-from)) {
			return false
		}
	}
	return true
}

// doubt is about the log odds that a beat is electrode motion. It grows as the beat sinks into the floor,
// differs from those before it, rides a swaying baseline and breaks the rhythm.
// A heart may do any one of these. The weights are rounded from a logistic regression.
func (m *muddle) doubt(i, lead int) float32 {
	l, peak := &m.leads[lead], m.beats[i].Peak
	at := m.frameAt(peak)
	logWithin := func(x, low, high float32) float32 { return filter.Log(min(max(x, low), high)) }
	interval, before := min(peak-m.beats[i-1].Peak, period), min(m.beats[i-1].Peak-m.beats[i-2].Peak, period)
	return 11.5 - 3.2*logWithin(l.contrast(at), 5, 25) + 2.9*logWithin(1-m.echo(i, lead), 0.03, 0.4) +
		2.2*logWithin(l.sway(at), 0.1, 1.5) + 12*filter.Abs(logWithin(float32(interval)/float32(before), 0.6, 1/0.6))
}

var step = slices.Concat(slices.Repeat([]float32{-1}, workHz), slices.Repeat([]float32{1}, workHz))

// sway is how far the mean of the second after a frame lies from that of the
// second before, as a share of the envelope there. It is 0 beside damage.
func (l *lead) sway(at int) float32 {
	if 2*at < workHz || 2*at+workHz > len(l.smooth) {
		return 0
	}
	if share := filter.Abs(filter.Dot(step, l.smooth[2*at-workHz:])) / workHz / l.peakNear(at); filter.Finite(share) {
		return share
	}
	return 0
}

// blunt reports whether in every lead most of some beats are slow waves, with less
// in the QRS band than electrode motion has. They may well be ventricular.
func (m *muddle) blunt(from, to int) bool {
	const slowSwing = 7.5 // times the envelope
	for k := range m.leads {
		l, count := &m.leads[k], 0
		for _, b := range m.beats[from:to] {
			at := m.frameAt(b.Peak)
			if swing(l.smooth[max(2*at-workHz/2, 0):min(2*at+workHz/2, len(l.smooth))]) > slowSwing*l.peakNear(at) {
				count++
			}
		}
		if 2*count <= to-from {
			return false
		}
	}
	return true
}
