package cause

import (
	"math"
	"time"

	"gonum.org/v1/gonum/dsp/window"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"

	"holterm/analysis/ecg"
)

const ms = time.Millisecond

// signal is a piece of one lead, in µV, that can be read at any time.
type signal struct {
	layout  ecg.Layout
	first   int64
	samples []float32
}

func readSignal(src ecg.Source, lead ecg.Lead, span ecg.Span) (signal, error) {
	layout := src.Layout()
	s := signal{layout: layout, first: layout.Sample(span.Start), samples: make([]float32, layout.Sample(span.Length())+1)}
	dst := make([][]float32, len(layout.Channels))
	dst[layout.Index(lead)] = s.samples
	return s, src.Read(dst, s.first)
}

// at interpolates between samples, and is NaN outside them.
func (s signal) at(t time.Duration) float64 {
	position := float64(t)*(s.layout.RateHz/float64(time.Second)) - float64(s.first)
	i := int(position)
	if position < 0 || i+1 >= len(s.samples) {
		return math.NaN()
	}
	return float64(s.samples[i]) + (position-float64(i))*float64(s.samples[i+1]-s.samples[i])
}

// mean is the average over a length that is a multiple of 4 ms.
func (s signal) mean(from, length time.Duration) float64 {
	sum := 0.0
	for t := from + 2*ms; t < from+length; t += 4 * ms {
		sum += s.at(t)
	}
	return sum / float64(length/(4*ms))
}

// sample fills dst with values at even steps.
func (s signal) sample(dst []float32, from, step time.Duration) {
	for i := range dst {
		dst[i] = float32(s.at(from + time.Duration(i)*step))
	}
}

// isoelectric is a beat's level in its PR segment, over one cycle of 50 Hz mains.
func (s signal) isoelectric(b ecg.Beat) float64 { return s.mean(isoPoint(b)-10*ms, 20*ms) }

func isoPoint(b ecg.Beat) time.Duration { return placed(b.Iso, b.Peak-80*ms) }

func placed(mark, otherwise time.Duration) time.Duration {
	if mark == ecg.Unplaced {
		return otherwise
	}
	return mark
}

// removeBaseline subtracts a cubic spline through the beats' isoelectric levels,
// and reports whether there were enough of them.
func (s signal) removeBaseline(beats []ecg.Beat) bool {
	var seconds, levels []float64
	for _, b := range beats {
		t, level := isoPoint(b).Seconds(), s.isoelectric(b)
		if b.Kind == ecg.Normal && !math.IsNaN(level) && (seconds == nil || t > seconds[len(seconds)-1]) {
			seconds, levels = append(seconds, t), append(levels, level)
		}
	}
	var spline interp.NaturalCubic
	if len(seconds) < 3 || spline.Fit(seconds, levels) != nil {
		return false
	}
	// The spline is smooth enough to be drawn with straight lines 40 ms long.
	step := max(int(s.layout.Sample(40*ms)), 1)
	baseline := func(i int) float32 { return float32(spline.Predict(float64(s.first+int64(i)) / s.layout.RateHz)) }
	for i, left := 0, baseline(0); i < len(s.samples); i += step {
		right := baseline(i + step)
		for j := i; j < min(i+step, len(s.samples)); j++ {
			s.samples[j] -= left + (right-left)*float32(j-i)/float32(step)
		}
		left = right
	}
	return true
}

// lowPass applies a linear-phase FIR filter with its cut-off at 25 Hz, or as
// near to that as a slow rate leaves room for.
func (s signal) lowPass() signal {
	cutoff := min(25/s.layout.RateHz, 0.4)
	half := int(math.Ceil(1 / cutoff))
	taps := make([]float64, 2*half+1)
	for i := range taps {
		taps[i] = 1
		if x := 2 * math.Pi * cutoff * float64(i-half); x != 0 {
			taps[i] = math.Sin(x) / x
		}
	}
	floats.Scale(1/floats.Sum(window.Hamming(taps)), taps)
	smooth := signal{layout: s.layout, first: s.first + int64(half), samples: make([]float32, max(len(s.samples)-2*half, 0))}
	for i := range smooth.samples {
		sum := 0.0
		for j, x := range s.samples[i : i+len(taps)] {
			sum += taps[j] * float64(x)
		}
		smooth.samples[i] = float32(sum)
	}
	return smooth
}
