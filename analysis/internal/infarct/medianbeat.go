package infarct

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"holterm/analysis/internal/filter"
)

// Lengths in this file are samples of 4 ms.
const (
	beforeCentre, afterCentre = 60, 120
	// centreReach is half of the widest QRS complex.
	centreReach = 20
	qrsLength   = 28
	isoLength   = 5
)

// segmentEnds cut the beat, from the QRS onset on, into five 20 ms pieces of QRS
// complex, the ST segment, and the two halves of the T wave.
var segmentEnds = [...]int{5, 10, 15, 20, 25, 45, 70, 100}

// Each lead gives its segments, the heights of Q, R and S, and the length of Q.
const shapeFeatures = leadCount * (len(segmentEnds) + 4)

// medianBeat returns each lead from the QRS onset on, over its isoelectric
// level. It is not ok when no beat lies whole in the strip.
func medianBeat(leads [leadCount][]float64, peaks []int) (beat [leadCount][]float64, ok bool) {
	speed := spatialSpeed(leads)
	var centres []int
	for _, peak := range peaks {
		// Aligning on the complex's own centre makes the beat the same for any detector.
		if c := centre(speed, centre(speed, peak)); c >= beforeCentre && c+afterCentre <= len(speed) {
			centres = append(centres, c)
		}
	}
	if len(centres) == 0 {
		return beat, false
	}
	for lead, x := range leads {
		beat[lead] = stack(x, centres)
	}
	onset := qrsOnset(spatialSpeed(beat))
	for lead, x := range beat {
		floats.AddConst(-stat.Mean(x[onset-isoLength:onset], nil), x)
		beat[lead] = x[onset:]
	}
	return beat, true
}

// spatialSpeed is the length of the vector of all leads' slopes.
func spatialSpeed(leads [leadCount][]float64) []float64 {
	speed := make([]float64, len(leads[0]))
	for i := 1; i+1 < len(speed); i++ {
		for _, x := range leads {
			speed[i] += (x[i+1] - x[i-1]) * (x[i+1] - x[i-1])
		}
		speed[i] = math.Sqrt(speed[i])
	}
	return speed
}

func centre(speed []float64, near int) int {
	var energy, moment float64
	for i := max(near-centreReach, 0); i <= min(near+centreReach, len(speed)-1); i++ {
		energy, moment = energy+speed[i]*speed[i], moment+speed[i]*speed[i]*float64(i)
	}
	if energy == 0 {
		return near
	}
	return int(math.Round(moment / energy))
}

// stack is the median of the beats, each taken over its level in the PR segment.
func stack(x []float64, centres []int) []float64 {
	levels, column := make([]float64, len(centres)), make([]float64, len(centres))
	for b, c := range centres {
		levels[b] = stat.Mean(x[c-centreReach-2:][:isoLength], nil)
	}
	beat := make([]float64, beforeCentre+afterCentre)
	for i := range beat {
		for b, c := range centres {
			column[b] = x[c-beforeCentre+i] - levels[b]
		}
		beat[i] = filter.Middle(column)
	}
	return beat
}

// qrsOnset walks back from the first steep stroke until 12 ms stay under a
// tenth of the top speed.
func qrsOnset(speed []float64) int {
	quiet := floats.Max(speed[beforeCentre-centreReach:beforeCentre+centreReach]) / 10
	onset := beforeCentre - 10 + floats.MaxIdx(speed[beforeCentre-10:beforeCentre+2])
	for onset > beforeCentre/2 && floats.Max(speed[onset-3:onset]) > quiet {
		onset--
	}
	return onset
}

// shape describes a median beat by what an infarct changes: Q waves, lost R
// waves, and the ST segment and T wave.
func shape(beat [leadCount][]float64) []float64 {
	// asinh is linear near 0 and logarithmic beyond the unit, so that a wave's
	// presence and sign count for more than its size, which varies with build.
	const unitUV, unitMS = 50, 20
	features := make([]float64, 0, shapeFeatures)
	for _, x := range beat {
		start := 0
		for _, end := range segmentEnds {
			features = append(features, math.Asinh(stat.Mean(x[start:end], nil)/unitUV))
			start = end
		}
		q, r, s, qMS := qrsWaves(x[:qrsLength])
		features = append(features, math.Asinh(q/unitUV), math.Asinh(r/unitUV), math.Asinh(s/unitUV), math.Asinh(qMS/unitMS))
	}
	return features
}

// qrsWaves measures Q, R and S in µV. A complex with no R wave is all Q.
func qrsWaves(x []float64) (q, r, s, qMS float64) {
	const leastRUV, leastQUV = 40, 20
	for _, v := range x {
		if r = max(r, v); r > leastRUV {
			s = min(s, v)
			continue
		}
		q = min(q, v)
		if v < -leastQUV {
			qMS += 1000 / commonRateHz
		}
	}
	return q, r, s, qMS
}
