package infarct

import (
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/wave"
)

// A typical beat runs from 520 ms before the centre of its QRS complex to 800 ms after.
const typicalCentre, typicalLength = 130, 330

const sampleMS = 1000.0 / commonRateHz

// typical is the median beat of a strip, over its isoelectric level. It is aligned and
// marked to a fraction of a sample, so that where the samples fell makes no difference.
type typical struct {
	leads [leadCount][]float64
	wave.Bounds
}

// typicalBeat is not ok when no QRS complex lies whole in the strip.
func (s strip) typicalBeat() (*typical, bool) {
	leads := s.above(0.5)
	speed := spatialSpeed(leads)
	var centres []float64
	for _, peak := range s.peaks {
		if c := exactCentre(speed, float64(peak)); c >= beforeCentre && c+beforeCentre < float64(len(speed)) {
			centres = append(centres, c)
		}
	}
	if len(centres) == 0 {
		return nil, false
	}
	t, ok := &typical{}, false
	for lead, x := range leads {
		t.leads[lead] = stackAt(x, centres)
	}
	if t.Bounds, ok = wave.Delineate(t.leads[:], typicalCentre, s.interval); !ok {
		return nil, false
	}
	for _, x := range t.leads {
		level := mean(x, t.Onset-4, t.Onset)
		for i := range x {
			x[i] -= level
		}
	}
	return t, true
}

// exactCentre moves to the centre of the energy under a bell that is as wide as a QRS complex.
func exactCentre(speed []float64, at float64) float64 {
	const reach = 2 * centreReach
	for range 6 {
		var energy, moment float64
		for i := max(int(at)-reach, 0); i < min(int(at)+reach, len(speed)); i++ {
			away := (float64(i) - at) / reach
			bell := max(1-away*away, 0)
			weight := speed[i] * speed[i] * bell * bell
			energy, moment = energy+weight, moment+weight*float64(i)
		}
		if energy > 0 {
			at = moment / energy
		}
	}
	return at
}

// stackAt is the median of the beats that reach each place, each over its level in the PR segment.
func stackAt(x, centres []float64) []float64 {
	levels := make([]float64, len(centres))
	for b, c := range centres {
		levels[b] = mean(x, c-centreReach-5, c-centreReach+3)
	}
	beat, column := make([]float64, typicalLength), make([]float64, 0, len(centres))
	for i := range beat {
		column = column[:0]
		for b, c := range centres {
			if at := c + float64(i-typicalCentre); at >= 0 && at < float64(len(x)-1) {
				column = append(column, valueAt(x, at)-levels[b])
			}
		}
		if len(column) > 0 {
			beat[i] = filter.Middle(column)
		}
	}
	return beat
}

// valueAt interpolates along a line.
func valueAt(x []float64, at float64) float64 {
	i := int(at)
	return x[i] + (at-float64(i))*(x[i+1]-x[i])
}

// mean is that of x between two places.
func mean(x []float64, from, to float64) (sum float64) {
	const points = 8
	for k := range points {
		sum += valueAt(x, from+(to-from)*(float64(k)+0.5)/points)
	}
	return sum / points
}
