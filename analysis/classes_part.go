package analysis

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"holterm/analysis/internal/block"
	"holterm/analysis/internal/class"
	"holterm/analysis/internal/trees"
)

// classesPart is what a model knows of beat classes.
type classesPart struct {
	Patients int `json:"patients"`
	Beats    int `json:"beats"`
	class.Model
}

func (p *classesPart) validate() error { return p.Validate() }

func (p *classesPart) describe() string {
	return fmt.Sprintf("annotated beats %d, patients %d", p.Beats, p.Patients)
}

func (m *Model) classes() *classesPart {
	return partOf(m, "classes", func(f *modelFile) *classesPart { return f.Classes })
}

func classesLesson() lesson[*classesPart] {
	return lesson[*classesPart]{name: "classes", needs: "annotated normal, supraventricular and ventricular beats",
		uses: func(c Case) bool { return c.HasBeats }, until: StageBeats,
		begin: func(s Study) trainer[*classesPart] {
			return classesTrainer{s, make([][]class.Example, len(s.Cases)), make([]int, len(s.Cases))}
		}}
}

// classesTrainer has the examples of each of a study's cases, and the number of its beats.
type classesTrainer struct {
	study    Study
	examples [][]class.Example
	beats    []int
}

func (t classesTrainer) add(ctx context.Context, x Example) error {
	labels, err := x.Annotations()
	if err != nil {
		return err
	}
	found := valueOf[foundBeats](x.Result)
	t.beats[x.Index] = len(labels.Beats)
	t.examples[x.Index], err = class.Examples(ctx, class.Input{Source: x.Source, Beats: found.Beats, Unreadable: found.Unreadable}, labels)
	return err
}

func (t classesTrainer) fit(ctx context.Context) (*classesPart, error) {
	model, err := class.Fit(ctx, slices.Concat(t.examples...), block.Plan{Workers: t.study.Workers})
	if errors.Is(err, trees.ErrOneClass) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	part, patients := &classesPart{Model: *model}, map[string]bool{}
	for i, count := range t.beats {
		if count > 0 {
			part.Beats, patients[t.study.Cases[i].Patient] = part.Beats+count, true
		}
	}
	part.Patients = len(patients)
	return part, nil
}
