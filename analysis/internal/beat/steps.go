package beat

import (
	"context"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
)

// Step is the signal at one step of a detector, at the rate of the recording.
type Step struct {
	Name, Unit string
	Values     []float32
	// Guide, if named, is a second line on the same scale, such as a threshold.
	GuideName string
	Guide     []float32
}

// Working is how a detector comes to its beats over a span.
type Working struct {
	Steps []Step
	Peaks []time.Duration
	Level int
	// Scores are those of the levels from 1 up, from a detector that chooses among them.
	Scores []float64
}

// Show runs a detector on the channel at an index of the layout, over a span of the recording.
func Show(ctx context.Context, src ecg.Source, o Options, channel int, span ecg.Span) (Working, error) {
	o.scored = true
	d, err := newDetector(ctx, src, o)
	if err != nil {
		return Working{}, err
	}
	layout, tuned := src.Layout(), d.tuning()
	steps := recorder{layout: layout, span: span, Working: Working{Level: tuned.level, Scores: tuned.scores}}
	v, reader := newView(layout, tuned.octaves), block.Reader{Source: src}
	for start := span.Start.Truncate(time.Minute); start < span.End && ctx.Err() == nil; start += time.Minute {
		b := block.Block{Span: ecg.Span{Start: start, End: min(start+time.Minute, layout.Duration())}}
		if b.Samples, b.First, err = reader.Read(ecg.Span{Start: b.Span.Start - margin, End: b.Span.End + margin}); err != nil {
			return Working{}, err
		}
		v.load(b)
		steps.own = b.Span
		d.record(v, channel, &steps)
	}
	return steps.Working, ctx.Err()
}

// trace is some values at a rate, with the number of the first.
type trace struct {
	values []float32
	first  int64
	rateHz float64
}

func (s strip) trace(values []float32) trace { return trace{values, s.first, s.layout.RateHz} }

// recorder gathers the steps of a span, part by part. A nil one notes nothing.
type recorder struct {
	Working
	layout ecg.Layout
	span   ecg.Span
	own    ecg.Span // the part that is being noted
}

func (r *recorder) note(name, unit string, values trace, guideName string, guide trace) {
	if r == nil {
		return
	}
	i := slices.IndexFunc(r.Steps, func(s Step) bool { return s.Name == name })
	if i < 0 {
		i, r.Steps = len(r.Steps), append(r.Steps, Step{Name: name, Unit: unit, GuideName: guideName})
	}
	r.Steps[i].Values = r.extend(r.Steps[i].Values, values)
	if guideName != "" {
		r.Steps[i].Guide = r.extend(r.Steps[i].Guide, guide)
	}
}

// extend appends the trace at each sample of the part, by straight lines between its values.
func (r *recorder) extend(dst []float32, t trace) []float32 {
	for n := r.layout.Sample(max(r.span.Start, r.own.Start)); n < r.layout.Sample(min(r.span.End, r.own.End)); n++ {
		whole, fraction := math.Modf(float64(n)*(t.rateHz/r.layout.RateHz) - float64(t.first))
		value := filter.NaN()
		if i := int(whole); i >= 0 && i < len(t.values) {
			if value = t.values[i]; fraction > 0 && i+1 < len(t.values) {
				value += float32(fraction) * (t.values[i+1] - value)
			}
		}
		dst = append(dst, value)
	}
	return dst
}

func (r *recorder) notePeaks(beats []ecg.Beat) {
	for _, b := range ecg.BeatsIn(ecg.BeatsIn(beats, r.own), r.span) {
		r.Peaks = append(r.Peaks, b.Peak)
	}
}
