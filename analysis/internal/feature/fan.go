package feature

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"holterm/analysis/internal/wavelet"
)

// fan is the twelve features of Fan, Hsu, Yu and Lin (their table II), beat by beat.
var fan = recipe{
	name: "fan",
	columns: []Column{
		{"A5 power", "µV²"}, {"power ratio", ""}, {"JX potential", "µV"}, {"ST level", "µV"},
		{"ST deviation", "µV"}, {"ST slope", "µV/ms"}, {"correlation", ""},
		{"cross-correlation mean", "µV²"}, {"cross-correlation SD", "µV²"},
		{"difference mean", "µV"}, {"difference SD", "µV"}, {"difference power", "µV²"},
	},
	perBeat:   true,
	shapes:    fanShapes,
	published: fanFeatures,
	relative: func(shape, quiet []float64) []float64 {
		d := difference(fanFeatures(shape, quiet), fanFeatures(quiet, quiet))
		if d[fanDeviation] < 0 { // as if the lead were inverted, so that depression looks like elevation
			for _, i := range []int{fanJX, fanLevel, fanDeviation, fanSlope, fanDifferenceMean} {
				d[i] = -d[i]
			}
		}
		return d
	},
}

// A shape has the first six features, then the A5 band of the beat.
const (
	fanPower = iota
	fanPowerRatio
	fanJX
	fanLevel
	fanDeviation // in a shape: JX over ISO
	fanSlope
	fanBand
	fanDifferenceMean = 9
)

// The paper's window around the R peak, in samples at 250 Hz, and its levels.
const (
	fanBefore, fanLength = 35, 80
	fanDenoisedLevels    = 7
	fanBandLevel         = 5
)

func fanShapes(s strip, g Group) [][]float64 {
	transform := wavelet.Transform{Wavelet: s.wavelet}
	s.samples = slices.Clone(s.samples)
	transform.Denoise(s.samples, s.samples, s.first, fanDenoisedLevels)

	// Table I.
	const iso, jToJX = fanBefore - int(40*time.Millisecond/step), 20 * time.Millisecond
	j := fanBefore + int(60*time.Millisecond/step)
	if g.rate() >= 100 {
		j = fanBefore + int(40*time.Millisecond/step)
	}
	jx := j + int(jToJX/step)

	shapes := make([][]float64, groupSize)
	for i, b := range g.beats {
		beat := slices.Clone(s.samples[s.index(b.Peak)-fanBefore:][:fanLength])
		whole := power(widen(nil, beat))
		for k := iso + 1; k < j; k++ {
			beat[k] = beat[iso] + (beat[j]-beat[iso])*float32(k-iso)/float32(j-iso)
		}
		transform.Approximation(beat, beat, 0, fanBandLevel)
		shape := widen(make([]float64, fanBand, fanBand+fanLength), beat)
		shape[fanJX] = float64(beat[jx])
		shape[fanLevel] = float64(beat[j] - beat[iso])
		shape[fanDeviation] = float64(beat[jx] - beat[iso])
		shape[fanSlope] = float64(beat[jx]-beat[j]) / float64(jToJX.Milliseconds())
		shape[fanPower] = power(shape[fanBand:])
		shape[fanPowerRatio] = shape[fanPower] / max(whole, 1)
		shapes[i] = shape
	}
	return shapes
}

func fanFeatures(shape, normal []float64) []float64 {
	band, normalBand := shape[fanBand:], normal[fanBand:]
	features := slices.Clone(shape[:fanBand])
	features[fanDeviation] -= normal[fanDeviation]

	correlation := stat.Correlation(band, normalBand, nil)
	if math.IsNaN(correlation) { // a flat line
		correlation = 0
	}
	n := len(band)
	cross := make([]float64, 0, 2*n-1)
	for lag := 1 - n; lag < n; lag++ {
		cross = append(cross, floats.Dot(band[max(lag, 0):n+min(lag, 0)], normalBand[max(-lag, 0):n-max(lag, 0)])/float64(n))
	}
	crossMean, crossSD := stat.PopMeanStdDev(cross, nil)
	d := difference(band, normalBand)
	mean, sd := stat.PopMeanStdDev(d, nil)
	return append(features, correlation, crossMean, crossSD, mean, sd, power(d))
}

func power(x []float64) float64 { return floats.Dot(x, x) / float64(len(x)) }

// widen appends x to dst.
func widen(dst []float64, x []float32) []float64 {
	for _, v := range x {
		dst = append(dst, float64(v))
	}
	return dst
}
