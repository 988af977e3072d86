package analysis

import (
	"context"
	"fmt"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/beat"
	"holterm/analysis/internal/block"
)

// longestSteps bounds the memory of [Steps].
const longestSteps = 10 * time.Minute

// Detection shows how a detector comes to its beats over a span.
type Detection struct {
	// Span is what was asked for, cut to the recording and to ten minutes.
	Span ecg.Span
	// Steps run from the raw signal to the one that beats are picked from.
	Steps []DetectionStep
	// Peaks are where the detector puts beats, before they are aligned and
	// those in unreadable stretches are dropped.
	Peaks []time.Duration
	// Scale is the QRS scale in use.
	Scale Scale
	// Scores[i] is the score of scale i+1. Only Park's detector scores scales.
	Scores []float64
}

// DetectionStep is the signal at one step of a detector. It has a value, or NaN,
// for each sample of the span.
type DetectionStep struct {
	Name, Unit string
	Values     []float32
	// Guide, if it has a name, is a second line on the same scale: a baseline or a threshold.
	GuideName string
	Guide     []float32
}

// Steps runs the detector that p names on one lead over a span.
func Steps(ctx context.Context, src ecg.Source, p Params, lead ecg.Lead, span ecg.Span) (Detection, error) {
	if err := (Request{Source: src, Params: p}).check(); err != nil {
		return Detection{}, err
	}
	layout := src.Layout()
	channel := layout.Index(lead)
	if channel < 0 {
		return Detection{}, fmt.Errorf("%s is not among the leads that are analysed", layout.Name(lead))
	}
	options, err := p.beatOptions(block.Plan{})
	if err != nil {
		return Detection{}, err
	}
	span.Start = min(max(span.Start, 0), layout.Duration())
	span.End = max(min(span.End, span.Start+longestSteps, layout.Duration()), span.Start)
	working, err := beat.Show(ctx, src, options, channel, span)
	if err != nil {
		return Detection{}, err
	}
	d := Detection{Span: span, Peaks: working.Peaks, Scale: Scale(working.Level), Scores: working.Scores}
	for _, step := range working.Steps {
		d.Steps = append(d.Steps, DetectionStep(step))
	}
	return d, nil
}
