package analysis

import (
	"context"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/wave"
)

// StageWaves adds and removes a reviewer's beats, and marks the waves of all.
const StageWaves Stage = "waves"

var wavesStage = stage{name: StageWaves, needs: []Stage{StageBeats}, cost: 16, run: markWaves, changed: func(old, now Request) bool {
	measuredOnRaw := old.Params.BaselineScale == Auto && now.Params.BaselineScale == Auto
	return otherBaseline(old, now) && !measuredOnRaw ||
		!slices.Equal(old.Corrections.Beats, now.Corrections.Beats) ||
		!slices.Equal(old.Corrections.AddedBeats, now.Corrections.AddedBeats) ||
		!slices.Equal(old.Corrections.RemovedBeats, now.Corrections.RemovedBeats)
}}

type markedBeats []ecg.Beat

func (m markedBeats) show(r *Result) { r.Beats = m }

func markWaves(ctx context.Context, p *pass) (value, error) {
	found := valueOf[foundBeats](p.known)
	beats := corrected(found.Beats, p.Corrections, p.known.Layout.Duration())
	return markedBeats(beats), wave.Mark(ctx, p.measuredOn(), beats, found.Unreadable, p.plan)
}
