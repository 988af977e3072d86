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
	"holterm/analysis/internal/wavelet"
)

// sameBeat is how close two times must be to mean one beat, as in ANSI/AAMI EC57.
const sameBeat = 150 * time.Millisecond

// StageBeats finds the beats, and the stretches in which none can be.
const StageBeats Stage = "beats"

var beatsStage = stage{name: StageBeats, cost: 35, run: findBeats, changed: func(old, now Request) bool {
	return otherBaseline(old, now) && beat.Detector(now.Params.Detector).MayUseBaseline()
}}

// foundBeats are as the detector left them, before a reviewer's corrections.
type foundBeats beat.Found

func (f foundBeats) show(r *Result) { r.Beats, r.QRSScale = f.Beats, Scale(f.QRSLevel) }

func (p Params) beatOptions(plan block.Plan) (beat.Options, error) {
	mother, err := wavelet.ByName(string(p.Wavelet))
	return beat.Options{Detector: beat.Detector(p.Detector), Wavelet: mother, BaselineLevel: int(p.BaselineScale), QRSLevel: int(p.QRSScale), Plan: plan}, err
}

func findBeats(ctx context.Context, p *pass) (value, error) {
	options, err := p.Params.beatOptions(p.plan)
	if err != nil {
		return nil, err
	}
	found, err := beat.Find(ctx, p.Source, options)
	switch {
	case len(found.Beats) > 0:
	case p.Params.QRSScale != Auto:
		p.warn(fmt.Sprintf("No heartbeats were found at QRS scale %s; try auto.", p.Params.QRSScale))
	default:
		p.warn("No heartbeats were found: the signal is flat, noise, or no ECG.")
	}
	return foundBeats(found), err
}

// given returns in order the beats that a caller brings in place of those found.
func given(beats []ecg.Beat, length time.Duration) []ecg.Beat {
	var kept []ecg.Beat
	for _, b := range beats {
		if b.Peak >= 0 && b.Peak <= length {
			kept = append(kept, ecg.Beat{Peak: b.Peak, Kind: b.Kind, Class: b.Class})
		}
	}
	slices.SortStableFunc(kept, func(a, b ecg.Beat) int { return cmp.Compare(a.Peak, b.Peak) })
	return slices.CompactFunc(kept, func(a, b ecg.Beat) bool { return a.Peak == b.Peak })
}

// corrected returns a copy of found, or of the beats given in their place, with
// a reviewer's beats removed and added.
func corrected(found []ecg.Beat, c ecg.Corrections, length time.Duration) []ecg.Beat {
	if len(c.Beats) > 0 {
		found = given(c.Beats, length)
	}
	around := func(times []time.Duration) []ecg.Span {
		var spans []ecg.Span
		for _, t := range times {
			spans = append(spans, ecg.Span{Start: t - sameBeat, End: t + sameBeat})
		}
		return ecg.Union(spans)
	}
	removed := around(c.RemovedBeats)
	beats := slices.Clone(found)
	if len(removed) > 0 {
		beats = slices.DeleteFunc(beats, func(b ecg.Beat) bool { return ecg.Covers(removed, b.Peak) })
	}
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
