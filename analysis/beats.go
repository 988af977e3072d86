package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/beat"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/wave"
	"holterm/analysis/internal/wavelet"
)

// sameBeat is how close two times must be to mean one beat, as in ANSI/AAMI EC57.
const sameBeat = 150 * time.Millisecond

func findBeats(ctx context.Context, req Request, r *Result, plan block.Plan) error {
	mother, err := wavelet.ByName(string(req.Params.Wavelet))
	if err != nil {
		return err
	}
	r.found, err = beat.Find(ctx, req.Source, beat.Options{
		Detector: beat.Detector(req.Params.Detector), Wavelet: mother,
		BaselineLevel: int(req.Params.BaselineScale), QRSLevel: int(req.Params.QRSScale), Plan: plan,
	})
	r.Beats, r.QRSScale = r.found.Beats, Scale(r.found.QRSLevel)
	switch {
	case len(r.Beats) > 0:
	case req.Params.QRSScale != Auto:
		r.Warnings = append(r.Warnings, fmt.Sprintf("No heartbeats were found at QRS scale %s; try auto.", req.Params.QRSScale))
	default:
		r.Warnings = append(r.Warnings, "No heartbeats were found: the signal is flat, noise, or no ECG.")
	}
	return err
}

func markWaves(ctx context.Context, req Request, r *Result, plan block.Plan) error {
	r.Beats = corrected(r.found.Beats, req.Corrections, r.Layout.Duration())
	return wave.Mark(ctx, r.source, r.Beats, r.found.Unreadable, plan)
}

// corrected returns a copy of found with a reviewer's beats removed and added.
func corrected(found []ecg.Beat, c ecg.Corrections, length time.Duration) []ecg.Beat {
	around := func(times []time.Duration) []ecg.Span {
		var spans []ecg.Span
		for _, t := range times {
			spans = append(spans, ecg.Span{Start: t - sameBeat, End: t + sameBeat})
		}
		return ecg.Union(spans)
	}
	removed := around(c.RemovedBeats)
	beats := slices.DeleteFunc(slices.Clone(found), func(b ecg.Beat) bool { return ecg.Covers(removed, b.Peak) })
	for _, t := range c.AddedBeats {
		// Under other parameters the detector may find the beat by itself.
		if t < 0 || t > length || len(ecg.BeatsIn(beats, ecg.Span{Start: t - sameBeat, End: t + sameBeat})) > 0 {
			continue
		}
		i, _ := slices.BinarySearchFunc(beats, t, func(b ecg.Beat, t time.Duration) int { return cmp.Compare(b.Peak, t) })
		beats = slices.Insert(beats, i, ecg.Beat{Peak: t})
	}
	return beats
}
