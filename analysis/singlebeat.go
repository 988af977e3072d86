package analysis

import (
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
)

// SingleBeat is one beat of any kind on the axes of a median beat, so that beats
// can be laid over each other. It has no marks and no Level, and no samples if
// its isoelectric point is invalid.
func (r *Result) SingleBeat(lead ecg.Lead, beat ecg.Beat) (Waveform, error) {
	w := Waveform{Lead: lead, At: beat.Peak, RateHz: r.Layout.RateHz, Level: ecg.Microvolts(math.NaN())}
	index := r.Layout.Index(lead)
	if index < 0 {
		return w, nil
	}
	reader := block.Reader{Source: r.asked.measuredOn()}
	samples, first, err := reader.ReadLead(index, ecg.Span{Start: beat.Peak - beforePeak, End: beat.Peak + afterPeak})
	if err != nil || len(samples) == 0 {
		return w, err
	}
	// Twenty milliseconds hold a whole period of 50 Hz hum.
	const usualIso, reach = -80 * time.Millisecond, 10 * time.Millisecond
	iso := beat.Iso
	if iso == ecg.Unplaced {
		iso = beat.Peak + usualIso
	}
	at := func(t time.Duration) int64 { return min(max(r.Layout.Sample(t)-first, 0), int64(len(samples)-1)) }
	around := samples[at(iso-reach) : at(iso+reach)+1]
	var level float32
	for _, v := range around {
		level += v / float32(len(around))
	}
	if math.IsNaN(float64(level)) {
		return w, nil
	}
	for i := range samples {
		samples[i] -= level
	}
	w.Beats, w.Start, w.Samples = 1, r.Layout.Time(first)-beat.Peak, samples
	return w, nil
}
