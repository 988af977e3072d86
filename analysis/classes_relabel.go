package analysis

import (
	"context"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/class"
)

// StageRelabel lays a reviewer's classes over the machine's.
const StageRelabel Stage = "relabelling"

var relabelStage = stage{name: StageRelabel, needs: []Stage{StageClasses}, cost: 0.1, run: relabelBeats, changed: func(old, now Request) bool {
	return !slices.EqualFunc(old.Corrections.Relabels, now.Corrections.Relabels, func(a, b ecg.Relabel) bool {
		return a.Class == b.Class && a.Apart == b.Apart && slices.Equal(a.Beats, b.Beats)
	})
}}

type relabelledBeats struct{ classedBeats }

func relabelBeats(_ context.Context, p *pass) (value, error) {
	c := valueOf[classedBeats](p.known)
	if len(p.Corrections.Relabels) > 0 {
		c.beats, c.templates = class.Relabel(c.beats, len(c.templates), p.Corrections.Relabels, sameBeat)
	}
	return relabelledBeats{c}, nil
}
