package beat

import (
	"context"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/shape"
)

// multilead is the default detector. It adds up the leads' envelopes, each by
// how clean it is, and picks from the peaks of the sum the likeliest rhythm.
type multilead struct{ tuned tuning }

func newMultilead(_ context.Context, src ecg.Source, o Options) (detector, error) { //nolint:unparam // all detectors are made alike
	usual := usualLevel(src.Layout().RateHz)
	if o.QRSLevel <= 0 || o.QRSLevel == usual {
		return multilead{tuning{level: usual, align: true, eager: true}}, nil
	}
	// Peaks stay where the chosen band puts them, so that its effect can be seen.
	return multilead{tuning{level: o.QRSLevel, octaves: o.QRSLevel - usual}}, nil
}

func (m multilead) tuning() tuning { return m.tuned }

// search holds the buffers of the multilead detector.
type search struct {
	// sum is the weighted mean of the envelopes at each frame, on which the
	// usual QRS complex is 1 high. noise is its floor in each cell.
	sum, noise []float32
	candidates []candidate
	anchors    []anchor
	other      shape.Outline
}

func (m multilead) detect(v *view) []ecg.Beat {
	s := &v.search
	v.findCandidates()
	v.markRapid()
	s.markSure()
	v.weigh()
	rhythm := s.likeliestRhythm()
	beats := make([]ecg.Beat, 0, len(rhythm))
	for _, at := range rhythm {
		beats = append(beats, ecg.Beat{Peak: v.peakAt(at)})
	}
	return beats
}

// peakAt is the time of a peak of the sum, between frames.
func (v *view) peakAt(at int) time.Duration {
	offset := filter.Vertex(v.search.sum[at-1], v.search.sum[at], v.search.sum[at+1])
	return v.start + time.Duration(at)*frame + time.Duration(offset*float32(frame))
}

func (m multilead) record(v *view, channel int, steps *recorder) {
	v.search.combine(v.leads)
	steps.notePeaks(m.detect(v))
	l, s := &v.leads[channel], &v.search
	floor, threshold := make([]float32, len(s.sum)), make([]float32, len(s.sum))
	for i := range s.sum {
		floor[i], threshold[i] = l.floor[i/cellFrames], evenOdds(1, s.noise[i/cellFrames])
	}
	frames := func(values []float32) trace { return trace{values, int64(v.start / frame), workHz / 2.0} }
	steps.note("raw", "µV", trace{v.block.Samples[channel], v.block.First, v.layout.RateHz}, "", trace{})
	steps.note("low-pass", "µV", trace{l.smooth, int64(v.start / tick), workHz}, "", trace{})
	steps.note("envelope", "µV", frames(l.envelope), "noise", frames(floor))
	steps.note("all leads", "× usual beat", frames(s.sum), "threshold", frames(threshold))
}

func (s *search) combine(leads []lead) {
	s.sum, s.noise = filter.Resize(s.sum, len(leads[0].envelope)), filter.Resize(s.noise, len(leads[0].floor))
	clear(s.sum)
	for c := range s.noise {
		var total, noise float32
		for i := range leads {
			height := leads[i].height[c/periodCells]
			total += leads[i].weight(c) * height * height
		}
		sum := s.sum[c*cellFrames:][:cellFrames]
		for i := range leads {
			l := &leads[i]
			if gain := l.weight(c) * l.height[c/periodCells] / total; gain > 0 {
				noise += gain * l.floor[c]
				filter.AddScaled(sum, gain, l.envelope[c*cellFrames:])
			}
		}
		s.noise[c] = noise
	}
}
