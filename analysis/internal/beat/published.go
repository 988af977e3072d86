package beat

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/wavelet"
)

// method is a published detector. Each reads one lead, a minute at a time.
type method interface {
	// find returns the beats of a strip in order, and notes its steps.
	find(s strip, steps *recorder) []ecg.Beat
}

// runIn is the context on each side of a strip's minute, in which thresholds are learnt.
const runIn = 10 * time.Second

// strip is a minute of one lead with its run-in, as far as the recording goes.
type strip struct {
	samples []float32 // µV, NaN where damaged; not to be changed
	first   int64
	layout  ecg.Layout
}

func (s strip) time(i int) time.Duration  { return s.layout.Time(s.first + int64(i)) }
func (s strip) count(d time.Duration) int { return max(int(s.layout.Sample(d)), 1) }

// flattened returns the strip less its wavelet baseline, and that baseline.
// A negative level removes nothing. Damaged samples become 0.
func (s strip) flattened(t *wavelet.Transform, level int) (flat, baseline []float32) {
	flat, baseline = make([]float32, len(s.samples)), make([]float32, len(s.samples))
	if level > 0 {
		// A coarser baseline is slower than a strip can show.
		t.Approximation(baseline, s.samples, s.first, min(level, wavelet.BaselineLevel(s.layout.RateHz)+3))
	}
	for i, v := range s.samples {
		if !filter.Invalid(v) {
			flat[i] = v - baseline[i]
		}
	}
	return flat, baseline
}

// oneLead makes a detector of a method. It follows the first lead, as the papers
// do, but for the minutes in which another is more than twice as clear.
type oneLead struct {
	method method
	tuned  tuning
}

func (d oneLead) tuning() tuning { return d.tuned }

func (d oneLead) detect(v *view) []ecg.Beat {
	var beats []ecg.Beat
	minutes := v.minutes()
	for i, minute := range minutes {
		found := d.method.find(v.strip(v.clearLead(minute), minute), nil)
		// The margins only give context, so the outer minutes lend them their run-in.
		if i == 0 {
			minute.Start -= runIn
		}
		if i == len(minutes)-1 {
			minute.End += runIn
		}
		for _, b := range ecg.BeatsIn(found, minute) {
			if len(beats) == 0 || b.Peak-beats[len(beats)-1].Peak > shortestInterval {
				beats = append(beats, b)
			}
		}
	}
	return beats
}

func (d oneLead) record(v *view, channel int, steps *recorder) {
	for _, minute := range v.minutes() {
		steps.own = minute
		steps.notePeaks(d.method.find(v.strip(channel, minute), steps))
	}
}

func (v *view) minutes() []ecg.Span {
	var minutes []ecg.Span
	for start := v.block.Span.Start; start < v.block.Span.End; start += time.Minute {
		minutes = append(minutes, ecg.Span{Start: start, End: min(start+time.Minute, v.block.Span.End)})
	}
	return minutes
}

func (v *view) strip(channel int, minute ecg.Span) strip {
	first, end := max(v.layout.Sample(minute.Start-runIn), 0), min(v.layout.Sample(minute.End+runIn), v.layout.Samples)
	return strip{samples: v.block.Samples[channel][first-v.block.First : end-v.block.First], first: first, layout: v.layout}
}

// clearLead is the first lead that is at least half as clear as any over a span.
func (v *view) clearLead(span ecg.Span) int {
	const clearEnough = 20
	clarity := make([]float32, len(v.leads))
	for i, l := range v.leads {
		// Counting noise rather than contrast lets a few damaged seconds weigh heavily.
		var noise float32
		for c := v.frameAt(span.Start) / cellFrames; c <= v.frameAt(span.End)/cellFrames; c++ {
			if l.weight(c) == 0 {
				noise++
			} else {
				noise += min(max(l.floor[c]/l.height[c/periodCells], 1.0/clearEnough), 1)
			}
		}
		clarity[i] = 1 / noise
	}
	best := slices.Max(clarity)
	return slices.IndexFunc(clarity, func(c float32) bool { return 2*c >= best })
}

// summits lists the places where x is over a threshold and is the highest within reach.
func summits(x, threshold []float32, reach int) []int {
	var found []int
	for i := 0; i < len(x); i++ {
		if x[i] <= threshold[i] || i+1 < len(x) && x[i+1] > x[i] {
			continue
		}
		if !slices.ContainsFunc(x[max(i-reach, 0):min(i+reach+1, len(x))], func(v float32) bool { return v > x[i] }) {
			found = append(found, i)
			i += reach
		}
	}
	return found
}

// farthest is the place within reach of another where x is farthest from 0.
func farthest(x []float32, near, reach int) int {
	best := near
	for i := max(near-reach, 0); i < min(near+reach+1, len(x)); i++ {
		if filter.Abs(x[i]) > filter.Abs(x[best]) {
			best = i
		}
	}
	return best
}
