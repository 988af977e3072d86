package analysis

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// Parts names the parts of a model. Each can be trained alone.
func Parts() []string {
	var names []string
	for _, p := range new(modelFile).parts() {
		names = append(names, p.name)
	}
	return names
}

// CheckParts refuses a name that is not among [Parts].
func CheckParts(names []string) error {
	for _, name := range names {
		if !slices.Contains(Parts(), name) {
			return fmt.Errorf("the part %q is not one of %s", name, strings.Join(Parts(), ", "))
		}
	}
	return nil
}

// Train makes a model from labelled recordings. The same study gives the same
// model, byte for byte, on any number of cores.
func Train(ctx context.Context, study Study) (*Model, error) {
	if err := CheckParts(study.Parts); err != nil {
		return nil, err
	}
	model := &Model{file: modelFile{Format: 1}}
	parts := slices.DeleteFunc(model.file.parts(), func(p part) bool { return len(study.Parts) > 0 && !slices.Contains(study.Parts, p.name) })
	var trainings []training
	var needs []string
	for _, p := range parts {
		trainings, needs = append(trainings, p.begin(study)), append(needs, p.needs)
	}
	err := study.eachUntil(ctx, func(c Case) Stage { return lastStageFor(c, parts) }, func(x Example) error {
		for i, p := range parts {
			if !p.uses(x.Case) {
				continue
			}
			if err := trainings[i].add(ctx, x); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, t := range trainings {
		if err := t.finish(ctx); err != nil {
			return nil, err
		}
	}
	if len(model.Describe()) == 0 {
		return nil, fmt.Errorf("nothing to learn from: that takes %s", strings.Join(needs, ", or "))
	}
	if model.file.Infarction != nil {
		model.file.Format = modelFormat
	}
	taught := slices.DeleteFunc(slices.Clone(study.Cases), func(c Case) bool {
		return !slices.ContainsFunc(model.file.parts(), func(p part) bool { return p.held != nil && p.uses(c) })
	})
	model.file.Origin = originOf(taught, study.Params)
	return model, model.file.validate()
}

// lastStageFor is as far as any part needs a case analysed, or empty if none uses it.
func lastStageFor(c Case, parts []part) (last Stage) {
	for _, s := range pipeline() {
		if slices.ContainsFunc(parts, func(p part) bool { return p.until == s.name && p.uses(c) }) {
			last = s.name
		}
	}
	return last
}
