// Package beat finds the heartbeats of a recording, groups like ones,
// and reports the stretches that cannot be read. docs/methods/beats.md has the method.
package beat

import (
	"context"
	"fmt"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/kind"
	"holterm/analysis/internal/shape"
	"holterm/analysis/internal/wavelet"
)

// Detector names a method of finding beats. The empty name is the default.
type Detector string

// MayUseBaseline is false for the default, whose beats depend on neither the
// wavelet nor the baseline level.
func (d Detector) MayUseBaseline() bool { return d != "" && d != "multilead" }

// Options say how beats are found.
type Options struct {
	Detector Detector
	// Wavelet is for the detectors that use one.
	Wavelet wavelet.Wavelet
	// BaselineLevel and QRSLevel are wavelet levels. 0 is automatic, and a
	// negative BaselineLevel removes no baseline.
	BaselineLevel, QRSLevel int
	Plan                    block.Plan

	// scored asks for the scores of the levels even when one is given.
	scored bool
}

// Found is what [Find] found.
type Found struct {
	// Beats are in order. They have Peak and Kind, and the other marks only
	// from a detector that has a rule of its own for them.
	Beats      []ecg.Beat
	Unreadable []ecg.Stretch
	// Flutter is ventricular flutter or fibrillation, and Flat is where every lead
	// is a flat line. Both are in order, and no beat lies in them.
	Flutter, Flat []ecg.Span
	QRSLevel      int // the level in use
}

// detector is one method of finding beats, set up for one recording. Kinds and
// unreadable stretches are judged in the same way for all.
type detector interface {
	// detect returns the beats of a block in order. It may include the margins.
	// It is called from several goroutines, each with a view of its own.
	detect(v *view) []ecg.Beat
	// record notes the steps for one channel of a block.
	record(v *view, channel int, steps *recorder)
	tuning() tuning
}

// tuning is what a detector has settled on for a recording.
type tuning struct {
	level int
	// scores are those of the levels from 1 up, if it chose among them.
	scores []float64
	// octaves moves the band of the view's envelopes down from the usual one.
	octaves int
	// align lets peaks be moved to the same point of each like shape.
	align bool
}

var detectors = map[Detector]func(context.Context, ecg.Source, Options) (detector, error){
	"":             newMultilead,
	"multilead":    newMultilead,
	"park":         newPark,
	"fan":          newFan,
	"pan-tompkins": newPanTompkins,
}

func newDetector(ctx context.Context, src ecg.Source, o Options) (detector, error) {
	create, known := detectors[o.Detector]
	if !known {
		return nil, fmt.Errorf("no detector is called %q", o.Detector)
	}
	return create(ctx, src, o)
}

const (
	// margin is all the context that a decision in a block draws on.
	margin = 16 * time.Second
	// shortestInterval is the heart's refractory period.
	shortestInterval = 200 * time.Millisecond
)

// part is what one block adds to the findings.
type part struct {
	scenes     []shape.Scene
	unreadable [][]ecg.Span // for each channel
}

// Find finds the beats of src, which is the raw signal.
func Find(ctx context.Context, src ecg.Source, o Options) (Found, error) {
	d, err := newDetector(ctx, src, o)
	if err != nil {
		return Found{}, err
	}
	layout, tuned := src.Layout(), d.tuning()
	parts := make([]part, o.Plan.Count(layout))
	err = o.Plan.Each(ctx, src, margin, func() func(block.Block) error {
		v := newView(layout, tuned.octaves)
		return func(b block.Block) error {
			v.load(b)
			beats := d.detect(v)
			unreadable := v.unreadable(beats)
			beats = slices.DeleteFunc(beats, func(b ecg.Beat) bool { return hidden(unreadable, b.Peak) })
			parts[b.Index] = part{v.scenes(beats), clip(unreadable, b.Span)}
			return nil
		}
	})
	if err != nil {
		return Found{}, err
	}
	var scenes []shape.Scene
	unreadable := make([][]ecg.Span, len(layout.Channels))
	for _, p := range parts {
		scenes = append(scenes, p.scenes...)
		for i, spans := range p.unreadable {
			unreadable[i] = append(unreadable[i], spans...)
		}
	}
	if tuned.align {
		shape.AlignPeaks(scenes)
	}
	found := Found{Beats: kind.Sort(scenes), QRSLevel: tuned.level}
	found.Beats, found.Unreadable = settle(found.Beats, unreadable, layout)
	return found, nil
}
