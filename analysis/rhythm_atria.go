package analysis

import (
	"context"
	"errors"
	"fmt"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/rhythm"
	"holterm/analysis/internal/trees"
)

// StageAtria looks for P waves wherever the beats' timing may be that of atrial fibrillation.
const StageAtria Stage = "P waves"

var atriaStage = stage{name: StageAtria, needs: []Stage{StageClasses}, cost: 3, run: measureAtria, changed: func(old, now Request) bool {
	return old.Model.rhythm() != now.Model.rhythm()
}}

type suspects []rhythm.Window

func (suspects) show(*Result) {}

func measureAtria(ctx context.Context, p *pass) (value, error) {
	model, beats := p.Model.rhythm(), p.known.Beats
	windows, err := model.Suspects(ctx, beats, rhythm.Uneven(beats), p.plan)
	if err != nil {
		return nil, err
	}
	if err := rhythm.MeasureWaves(ctx, p.Source, beats, windows, p.plan); err != nil {
		return nil, err
	}
	return suspects(windows), model.Judge(ctx, beats, windows, p.plan)
}

// rhythmPart is what a model knows of atrial fibrillation.
type rhythmPart struct {
	Recordings int `json:"recordings"`
	Windows    int `json:"windows"`
	rhythm.Model
}

func (p *rhythmPart) validate() error { return p.Validate() }

func (p *rhythmPart) describe() string {
	return fmt.Sprintf("windows of uneven beats %d, recordings %d", p.Windows, p.Recordings)
}

func (m *Model) rhythm() *rhythmPart {
	return partOf(m, "rhythm", func(f *modelFile) *rhythmPart { return f.Rhythm })
}

func rhythmLesson() lesson[*rhythmPart] {
	return lesson[*rhythmPart]{
		name: "rhythm", needs: "annotated rhythms with and without atrial fibrillation", until: StageClasses,
		uses:  func(c Case) bool { return c.HasBeats || c.HasRhythms || c.Rhythm != "" && c.Rhythm != StripNoisy },
		begin: func(s Study) trainer[*rhythmPart] { return make(rhythmTrainer, len(s.Cases)) },
	}
}

// rhythmTrainer has the examples of each of a study's cases.
type rhythmTrainer []rhythm.Examples

func (t rhythmTrainer) add(ctx context.Context, x Example) error {
	var truth rhythm.Truth
	switch x.Rhythm {
	case StripFibrillation:
		truth.Fibrillation = []ecg.Span{{End: x.Result.Layout.Duration()}}
	case "":
		labels, err := x.Annotations()
		if err != nil {
			return err
		}
		truth = rhythm.TruthOf(labels, x.HasRhythms)
	}
	beats := valueOf[classedBeats](x.Result).beats
	windows := rhythm.Uneven(beats)
	err := rhythm.MeasureWaves(ctx, x.Source, beats, windows, block.Plan{Workers: 1})
	t[x.Index] = truth.Examples(beats, windows)
	return err
}

func (t rhythmTrainer) fit(ctx context.Context) (*rhythmPart, error) {
	model, err := rhythm.Fit(ctx, t)
	if errors.Is(err, trees.ErrOneClass) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	part := &rhythmPart{Model: *model}
	for _, examples := range t {
		part.Recordings, part.Windows = part.Recordings+min(examples.Count(), 1), part.Windows+examples.Count()
	}
	return part, nil
}
