package analysis

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/verdict"
)

// Train makes a model from labelled recordings. The same study gives the same
// model, byte for byte, on any number of cores.
func Train(ctx context.Context, study Study) (*Model, error) {
	verdicts := verdictTrainer{examples: make([]verdict.Examples, len(study.Cases))}
	causes, infarctions := make(causeTrainer, len(study.Cases)), make(infarctionTrainer, len(study.Cases))
	err := study.Each(ctx, func(x Example) error {
		return cmp.Or(verdicts.add(x), causes.add(ctx, x), infarctions.add(x))
	})
	if err != nil {
		return nil, err
	}
	file := modelFile{Format: modelFormat}
	if file.Verdicts, err = verdicts.fit(ctx, study); err != nil {
		return nil, err
	}
	if file.Causes, err = causes.fit(ctx); err != nil {
		return nil, err
	}
	if file.Infarction, err = infarctions.fit(ctx); err != nil {
		return nil, err
	}
	model := &Model{file}
	if len(model.Describe()) == 0 {
		return nil, errors.New("nothing to learn from: that takes annotated ischemic ST episodes, or 12-lead recordings with and without infarction")
	}
	return model, file.validate()
}

type verdictTrainer struct {
	examples []verdict.Examples // one for each case
}

func (t verdictTrainer) add(x Example) error {
	if x.Labels == nil {
		return nil
	}
	findings, err := x.Result.findings()
	if err != nil {
		return err
	}
	t.examples[x.Index], err = verdict.Collect(feature.NewMeter(findings, feature.All()...), x.Labels)
	t.examples[x.Index].Patient = x.Patient
	return err
}

// fit gives nil if the cases lack a class.
func (t verdictTrainer) fit(ctx context.Context, study Study) (*verdictPart, error) {
	var examples []verdict.Examples
	part, patients := &verdictPart{}, map[string]bool{}
	for i, x := range t.examples {
		if study.Cases[i].Labels != nil {
			examples, patients[x.Patient] = append(examples, x), true
			part.Episodes += len(x.Episodes)
		}
	}
	part.Patients = len(patients)
	sets := verdict.Balance(examples)
	if slices.ContainsFunc(sets[:], func(s verdict.Set) bool { return !s.Usable() }) {
		return nil, nil
	}
	for family, set := range sets {
		part.Sets = append(part.Sets, trainingSet{feature.Family(family).String(), set})
	}

	folds := verdict.Folds(examples, func(int) bool { return true })
	for _, method := range verdict.Methods() {
		tallies, err := method.HoldOut(ctx, examples, folds, study.Params.verdictSettings(), study.Workers)
		if errors.Is(err, verdict.ErrTooFew) {
			return part, nil // of one patient, there is no telling
		} else if err != nil {
			return nil, err
		}
		var sum verdict.Tally
		for _, tally := range tallies {
			sum.Add(tally)
		}
		share := func(right, wrong int) float64 { return math.Round(100*float64(right)/float64(right+wrong)) / 100 }
		part.HeldOut = append(part.HeldOut, heldOut{method.Name, share(sum.TP, sum.FN), share(sum.TN, sum.FP)})
	}
	return part, nil
}
