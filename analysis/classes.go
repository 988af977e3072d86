package analysis

import (
	"context"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/class"
)

// StageClasses sorts the beats into templates, and gives each its class.
const StageClasses Stage = "classes"

var classesStage = stage{name: StageClasses, needs: []Stage{StageWaves}, cost: 20, run: classifyBeats, changed: func(old, now Request) bool {
	return old.Model.classes() != now.Model.classes()
}}

type classedBeats struct {
	beats     []ecg.Beat
	templates []ecg.Template
}

func (c classedBeats) show(r *Result) { r.Beats, r.Templates = c.beats, c.templates }

func classifyBeats(ctx context.Context, p *pass) (value, error) {
	in := class.Input{Source: p.Source, Beats: p.known.Beats, Unreadable: valueOf[foundBeats](p.known).Unreadable}
	beats, templates, err := class.Sort(ctx, in, &p.Model.classes().Model, p.plan)
	return classedBeats{beats, templates}, err
}
