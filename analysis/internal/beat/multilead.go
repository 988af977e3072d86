package beat

import (
	"context"
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
)

// multilead is the default detector. It adds up the leads' envelopes, each by
// how clean it is, and picks from the peaks of the sum the likeliest rhythm.
type multilead struct{ tuned tuning }

func newMultilead(_ context.Context, src ecg.Source, o Options) (detector, error) {
	usual := usualLevel(src.Layout().RateHz)
	if o.QRSLevel <= 0 || o.QRSLevel == usual {
		return multilead{tuning{level: usual, align: true}}, nil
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
}

func (m multilead) detect(v *view) []ecg.Beat {
	s := &v.search
	s.combine(v.leads)
	s.findCandidates()
	s.expectIntervals()
	v.weighShapes()
	var beats []ecg.Beat
	for _, c := range s.likeliestRhythm() {
		offset := filter.Vertex(s.sum[c.frame-1], s.sum[c.frame], s.sum[c.frame+1])
		peak := v.start + time.Duration(c.frame)*frame + time.Duration(offset*float32(frame))
		beats = append(beats, ecg.Beat{Peak: peak})
	}
	return beats
}

func (m multilead) record(v *view, channel int, steps *recorder) {
	steps.notePeaks(m.detect(v))
	l, s := &v.leads[channel], &v.search
	floor, threshold := make([]float32, len(s.sum)), make([]float32, len(s.sum))
	for i := range s.sum {
		floor[i], threshold[i] = l.floor[i/cellFrames], evenOdds(s.noise[i/cellFrames])
	}
	frames := func(values []float32) trace { return trace{values, int64(v.start / frame), workHz / 2.0} }
	steps.note("raw", "µV", trace{v.block.Samples[channel], v.block.First, v.layout.RateHz}, "", trace{})
	steps.note("low-pass", "µV", trace{l.smooth, int64(v.start / tick), workHz}, "", trace{})
	steps.note("envelope", "µV", frames(l.envelope), "noise", frames(floor))
	steps.note("all leads", "× usual beat", frames(s.sum), "threshold", frames(threshold))
}

// evenOdds is the height at which a peak, taken alone, is as likely a beat as not.
func evenOdds(noise float32) float32 {
	return filter.Sqrt(threshold*threshold + noiseK*noiseK*noise*noise)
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
		sum := (*[cellFrames]float32)(s.sum[c*cellFrames:])
		for i := range leads {
			l := &leads[i]
			if gain := l.weight(c) * l.height[c/periodCells] / total; gain > 0 {
				noise += gain * l.floor[c]
				for k, e := range (*[cellFrames]float32)(l.envelope[c*cellFrames:]) {
					sum[k] += gain * e
				}
			}
		}
		s.noise[c] = noise
	}
}

var (
	faintest  = tune("faint", 0.05)
	threshold = tune("thr", 0.25)
	noiseK    = tune("nk", 2.5)
	tallest   = tune("cap", 1)
)

// findCandidates lists the peaks of the sum that could be beats.
func (s *search) findCandidates() {
	const alone = 6 // frames to each side in which no value is higher
	s.candidates = s.candidates[:0]
	for i := alone; i < len(s.sum)-alone; i++ {
		height := s.sum[i]
		if height < faintest || height <= s.sum[i+1] {
			continue
		}
		var top uint32
		for _, e := range s.sum[i-alone : i+alone+1] {
			top = max(top, math.Float32bits(e))
		}
		noise := s.noise[i/cellFrames]
		if top > math.Float32bits(height) || height < 1.5*noise {
			continue
		}
		s.candidates = append(s.candidates, candidate{frame: i, height: height, noise: noise})
		i += alone
	}
}

func ln(x float32) float32 { return float32(math.Log(float64(x))) }

// sharpness is like the summed envelope at a frame, for the top of the QRS band,
// where a T wave has next to nothing however tall it is.
func (v *view) sharpness(at int) float32 {
	const reach = 6
	var sum, total float32
	for i := range v.leads {
		l := &v.leads[i]
		x := (*[2*reach + 3]float32)(l.smooth[2*at-reach-1:])
		var power float32
		for k := range 2*reach + 1 {
			bend := 2*x[k+1] - x[k] - x[k+2]
			power += bend * bend
		}
		if filter.Finite(power) {
			height := l.height[at/periodFrames]
			gain := l.weight(at/cellFrames) * height
			sum, total = sum+gain*filter.Sqrt(power), total+gain*height
		}
	}
	if sum == 0 {
		return 1
	}
	return sum / total
}
