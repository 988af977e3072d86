package analysis

import (
	"context"
	"slices"

	"holterm/analysis/ecg"
)

// StageClasses gives each beat its class.
const StageClasses Stage = "classes"

var classesStage = stage{name: StageClasses, needs: []Stage{StageWaves}, cost: 1, run: classifyBeats}

type classedBeats []ecg.Beat

func (c classedBeats) show(r *Result) { r.Beats = c }

func classifyBeats(_ context.Context, p *pass) (value, error) {
	classes := [...]ecg.BeatClass{ecg.Normal: ecg.ClassN, ecg.Ectopic: ecg.ClassQ, ecg.Paced: ecg.ClassP, ecg.Noisy: ecg.ClassQ}
	beats := slices.Clone(p.known.Beats)
	for i := range beats {
		beats[i].Class = classes[beats[i].Kind]
	}
	return classedBeats(beats), nil
}
