package analysis

import (
	"context"
	"math"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/st"
)

// StageRhythm finds the rhythm's events.
const StageRhythm Stage = "rhythm"

var rhythmStage = stage{name: StageRhythm, needs: []Stage{StageRelabel}, cost: 1, run: findRhythm, changed: func(old, now Request) bool {
	return !slices.Equal(old.Corrections.Unreadable, now.Corrections.Unreadable)
}}

type rhythmEvents []ecg.RhythmEvent

func (e rhythmEvents) show(r *Result) { r.Rhythm = e }

func findRhythm(_ context.Context, p *pass) (value, error) {
	blind := inEveryLead(slices.Concat(valueOf[foundBeats](p.known).Unreadable, p.Corrections.Unreadable), p.known.Layout)
	var events rhythmEvents
	for rr := range st.Intervals(p.known.Beats, blind) {
		if rr.Length().Seconds() >= p.Params.PauseS {
			events = append(events, ecg.RhythmEvent{Kind: ecg.Pause, Span: rr, Rate: ecg.BPM(math.NaN())})
		}
	}
	return events, nil
}
