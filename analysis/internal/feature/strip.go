package feature

import (
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/wavelet"
)

// step is the spacing at which every recording is measured: the papers' 250 Hz.
const step = 4 * time.Millisecond

// A strip runs from before a group's first peak to after its last.
const (
	stripBefore = 300 * time.Millisecond
	stripAfter  = 700 * time.Millisecond
)

// strip is a few beats of one lead, without baseline, a sample every step.
type strip struct {
	first   int64 // the number of samples[0], in steps from the recording's start
	samples []float32
	wavelet wavelet.Wavelet
}

// readStrip reports false if too many of the samples are invalid. The strip holds until the reader's next read.
func readStrip(reader *block.Reader, g Group) (strip, bool, error) {
	layout := reader.Source.Layout()
	span := ecg.Span{Start: g.Span().Start - stripBefore, End: g.Span().End + stripAfter}
	x, from, err := reader.ReadLead(layout.Index(g.Lead), span)
	if err != nil || len(x) < 2 || !mend(x) {
		return strip{}, false, err
	}
	ratio := layout.RateHz * step.Seconds()
	if ratio == 1 {
		return strip{first: from, samples: x}, true, nil
	}
	s := strip{first: int64(span.Start / step), samples: make([]float32, span.Length()/step)}
	// A faster recording is averaged over each step, so that its noise does not fold down.
	parts := int(math.Ceil(ratio - 1e-9))
	for i := range s.samples {
		var sum float32
		for part := range parts {
			at := (float64(s.first+int64(i))+(float64(part)+0.5)/float64(parts)-0.5)*ratio - float64(from)
			left := min(max(int(at), 0), len(x)-2)
			sum += x[left] + float32((x[left+1]-x[left])*float32(at-float64(left))) // not fused, as in package wavelet
		}
		s.samples[i] = sum / float32(parts)
	}
	return s, true, nil
}

// index is the position of the sample nearest to t, kept inside the strip.
func (s strip) index(t time.Duration) int {
	return min(max(int(int64((t+step/2)/step)-s.first), 0), len(s.samples)-1)
}

// between is the samples from one time to another, both included.
func (s strip) between(from, to time.Duration) []float32 {
	return s.samples[s.index(from) : s.index(max(to, from))+1]
}

// level is the mean over 20 ms around t, which cancels 50 Hz mains and is as
// much as the slowest recorder resolves.
func (s strip) level(t time.Duration) float64 {
	if i := s.index(t); i > 2 && i+3 < len(s.samples) && t >= 2*step { // the usual case, unrolled for speed
		x := (*[5]float32)(s.samples[i-2:])
		return (float64(x[0]) + float64(x[1]) + float64(x[2]) + float64(x[3]) + float64(x[4])) / 5
	}
	return s.mean(t-2*step, t+2*step)
}

func (s strip) mean(from, to time.Duration) float64 {
	var sum float64
	part := s.between(from, to)
	for _, v := range part {
		sum += float64(v)
	}
	return sum / float64(len(part))
}

// mend holds the last valid sample over invalid ones, and reports whether they
// were few enough, a tenth at most.
func mend(x []float32) bool {
	invalid := 0
	for i := filter.NextInvalid(x, 0); i < len(x); i++ {
		if filter.Finite(x[i]) {
			continue
		}
		if x[i] = 0; i > 0 {
			x[i] = x[i-1]
		}
		invalid++
	}
	return invalid <= len(x)/10
}
