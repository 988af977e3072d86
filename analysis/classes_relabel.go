package analysis

import (
	"context"
	"slices"

	"holterm/analysis/ecg"
)

// StageRelabel lays a reviewer's classes over the machine's.
const StageRelabel Stage = "relabelling"

var relabelStage = stage{name: StageRelabel, needs: []Stage{StageClasses}, cost: 0.1, run: relabelBeats, changed: func(old, now Request) bool {
	return !slices.EqualFunc(old.Corrections.Relabels, now.Corrections.Relabels, func(a, b ecg.Relabel) bool {
		return a.Class == b.Class && a.Apart == b.Apart && slices.Equal(a.Beats, b.Beats)
	})
}}

type relabelledBeats []ecg.Beat

func (b relabelledBeats) show(r *Result) { r.Beats = b }

func relabelBeats(_ context.Context, p *pass) (value, error) {
	beats := p.known.Beats
	if len(p.Corrections.Relabels) > 0 {
		beats = slices.Clone(beats)
	}
	for _, relabel := range p.Corrections.Relabels {
		for _, t := range relabel.Beats {
			if near := ecg.BeatsIn(beats, ecg.Span{Start: t - sameBeat, End: t + sameBeat}); len(near) > 0 && relabel.Class != 0 {
				near[0].Class = relabel.Class
			}
		}
	}
	return relabelledBeats(beats), nil
}
