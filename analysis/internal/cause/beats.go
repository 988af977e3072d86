package cause

import (
	"context"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// measure names one of the values that Mincholé et al. take from each beat.
type measure int

const (
	stLevel     measure = iota // µV
	heartRate                  // bpm
	snr                        // dB
	qrsHeight                  // µV, peak to peak
	earlySlope                 // µV/s, unsigned
	lateSlope                  // µV/s, unsigned
	tWidth                     // ms
	tPeakToEnd                 // ms
	tAmplitude                 // µV
	qt                         // ms
	klQRS                      // Euclidean distance from the reference beat
	klQRSScaled                // the same by Mahalanobis
	klSTT
	klSTTScaled
	measures
)

// measuredBeat is one accepted beat of one lead. A value that needs a mark that
// was not placed is NaN.
type measuredBeat struct {
	time   time.Duration // of the QRS complex's centre of gravity
	values [measures]float64
	st     [6]float32  // 50 ms from the ST point, under 25 Hz
	qrs    [16]float32 // 120 ms around the centre
	stt    [25]float32 // 384 ms from 85 ms after the centre
}

const (
	chunkLength = 10 * time.Minute
	chunkMargin = 10 * time.Second
	// The limits of section 2.2.
	largestIsoStepUV = 400
	largestSNRStepDB = 20
	snrForgetting    = 0.02
)

// measureBeats preprocesses one lead as in section 2.2, and measures the beats that pass.
func measureBeats(ctx context.Context, r Recording, lead ecg.Lead) ([]measuredBeat, error) {
	measured := make([]measuredBeat, 0, len(r.Beats))
	for start := time.Duration(0); start < r.Source.Layout().Duration(); start += chunkLength {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		span := ecg.Span{Start: start, End: start + chunkLength}
		padded := ecg.Span{Start: span.Start - chunkMargin, End: span.End + chunkMargin}
		x, err := readSignal(r.Source, lead, padded)
		if err != nil {
			return nil, err
		}
		measured = appendChunk(measured, x, ecg.BeatsIn(r.Beats, padded), span)
	}
	for _, stretch := range r.Unreadable {
		if stretch.Lead == lead {
			hidden := between(measured, stretch.Span)
			for i := range hidden {
				hidden[i].values[snr] = math.NaN()
			}
		}
	}
	return rejectNoisy(measured), nil
}

func appendChunk(measured []measuredBeat, x signal, beats []ecg.Beat, span ecg.Span) []measuredBeat {
	levels := make([]float64, len(beats))
	for i, b := range beats {
		levels[i] = x.isoelectric(b)
	}
	if !x.removeBaseline(beats) {
		return measured
	}
	smooth := x.lowPass()
	for i := 1; i+1 < len(beats); i++ {
		b, rr := beats[i], beats[i].Peak-beats[i-1].Peak
		steady := max(math.Abs(levels[i]-levels[i-1]), math.Abs(levels[i]-levels[i+1])) <= largestIsoStepUV
		if b.Peak < span.Start || b.Peak >= span.End || b.Kind != ecg.Normal || !steady || !plausible(rr) {
			continue
		}
		if m, ok := measureBeat(x, smooth, b, rr); ok {
			measured = append(measured, m)
		}
	}
	return measured
}

// plausible is false for an interval that holds a false beat or a gap.
func plausible(rr time.Duration) bool { return 250*ms <= rr && rr <= 2500*ms }

// rejectNoisy drops the beats that have no SNR, or one far from its running average.
func rejectNoisy(beats []measuredBeat) []measuredBeat {
	kept, running := beats[:0], math.NaN()
	for _, b := range beats {
		ratio := b.values[snr]
		if math.IsNaN(ratio) {
			continue
		}
		if math.IsNaN(running) {
			running = ratio
		}
		if math.Abs(ratio-running) <= largestSNRStepDB {
			kept = append(kept, b)
		}
		running += snrForgetting * (ratio - running)
	}
	return kept
}

func between(beats []measuredBeat, span ecg.Span) []measuredBeat {
	byTime := func(b measuredBeat, t time.Duration) int { return int(min(max(b.time-t, -1), 1)) }
	first, _ := slices.BinarySearchFunc(beats, span.Start, byTime)
	count, _ := slices.BinarySearchFunc(beats[first:], span.End, byTime)
	return beats[first : first+count]
}

// stPoint is equation 2: 40 ms + 1.3·√RR after the QRS complex's centre, in ms.
func stPoint(centre, rr time.Duration) time.Duration {
	return centre + 40*ms + time.Duration(1.3*math.Sqrt(milliseconds(rr))*float64(ms))
}

func milliseconds(d time.Duration) float64 { return float64(d) / float64(ms) }

// measureBeat is not ok for a beat with invalid samples or no QRS complex.
func measureBeat(x, smooth signal, b ecg.Beat, rr time.Duration) (m measuredBeat, ok bool) {
	qrs := ecg.Span{Start: placed(b.Onset, b.Peak-50*ms), End: placed(b.Offset, b.Peak+50*ms)}
	noise := noiseLevel(x, smooth, ecg.Span{Start: qrs.End, End: b.Peak + min(rr*2/3, 500*ms)})
	m.time, m.values[qrsHeight] = centreAndHeight(x, qrs)
	m.values[snr] = 20 * math.Log10(m.values[qrsHeight]/noise)
	m.values[heartRate] = 60 / rr.Seconds()
	m.values[stLevel] = x.mean(stPoint(m.time, rr), 8*ms)
	m.values[earlySlope], m.values[lateSlope] = steepestSlopes(x, qrs)
	m.measureT(smooth, b, qrs.End)
	smooth.sample(m.st[:], stPoint(m.time, rr), 10*ms)
	x.sample(m.qrs[:], m.time-60*ms, 8*ms)
	// What lies past two thirds of the interval is the next P wave, and stays 0.
	inBeat := int((rr*2/3-85*ms)/(16*ms)) + 1
	smooth.sample(m.stt[:min(inBeat, len(m.stt))], m.time+85*ms, 16*ms)
	invalid := func(v float32) bool { return math.IsNaN(float64(v)) }
	return m, m.values[qrsHeight] > 0 && !math.IsNaN(noise+m.values[stLevel]) &&
		!slices.ContainsFunc(m.st[:], invalid) && !slices.ContainsFunc(m.qrs[:], invalid) && !slices.ContainsFunc(m.stt[:], invalid)
}

// noiseLevel is the RMS of what the low-pass filter took out, and at least 1 µV.
func noiseLevel(x, smooth signal, span ecg.Span) float64 {
	first, last := x.layout.Sample(span.Start), x.layout.Sample(span.End)
	if last <= first || first < smooth.first || last > smooth.first+int64(len(smooth.samples)) {
		return math.NaN()
	}
	sum := 0.0
	for i := first; i < last; i++ {
		d := float64(x.samples[i-x.first] - smooth.samples[i-smooth.first])
		sum += d * d
	}
	return max(math.Sqrt(sum/float64(last-first)), 1)
}

func centreAndHeight(x signal, qrs ecg.Span) (centre time.Duration, heightUV float64) {
	var energy, moment, lowest, highest float64
	for t := qrs.Start; t <= qrs.End; t += 4 * ms {
		v := x.at(t)
		energy, moment = energy+v*v, moment+v*v*float64(t-qrs.Start)
		lowest, highest = min(lowest, v), max(highest, v)
	}
	if !(energy > 0) {
		return qrs.Start, 0
	}
	return qrs.Start + time.Duration(moment/energy), highest - lowest
}

// steepestSlopes are the extremes of the quadratic spline wavelet's second scale
// at 250 Hz, whose taps are 1 3 2 -2 -3 -1, in the order in which they come.
func steepestSlopes(x signal, qrs ecg.Span) (early, late float64) {
	var up, down float64
	var upAt, downAt time.Duration
	for t := qrs.Start; t <= qrs.End; t += 4 * ms {
		across := func(d time.Duration) float64 { return x.at(t+d) - x.at(t-d) }
		slope := (2*across(2*ms) + 3*across(6*ms) + across(10*ms)) / 0.064
		if slope > up {
			up, upAt = slope, t
		}
		if -slope > down {
			down, downAt = -slope, t
		}
	}
	if upAt < downAt {
		return up, down
	}
	return down, up
}

func (m *measuredBeat) measureT(x signal, b ecg.Beat, j time.Duration) {
	if b.Onset == ecg.Unplaced || b.TPeak <= j || b.TEnd <= b.TPeak {
		for _, t := range []measure{tWidth, tPeakToEnd, tAmplitude, qt} {
			m.values[t] = math.NaN()
		}
		return
	}
	m.values[tWidth] = milliseconds(b.TEnd - tOnset(x, j, b.TPeak))
	m.values[tPeakToEnd] = milliseconds(b.TEnd - b.TPeak)
	m.values[tAmplitude] = x.at(b.TPeak) - x.at(b.TEnd)
	m.values[qt] = milliseconds(b.TEnd - b.Onset)
}

// tOnset is the knee of the ST segment: where it sags furthest from the chord
// between the J point and the T peak.
func tOnset(x signal, j, peak time.Duration) time.Duration {
	start, rise := x.at(j), x.at(peak)-x.at(j)
	onset, deepest := j, 0.0
	for t := j; t < peak; t += 4 * ms {
		chord := start + rise*float64(t-j)/float64(peak-j)
		if sag := (chord - x.at(t)) * math.Copysign(1, rise); sag > deepest {
			onset, deepest = t, sag
		}
	}
	return onset
}
