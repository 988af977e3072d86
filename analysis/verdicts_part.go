package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/verdict"
)

func verdictsLesson() lesson[*verdictPart] {
	return lesson[*verdictPart]{name: "verdicts", needs: "annotated ischemic ST episodes", uses: hasEpisodes, until: StageEpisodes,
		begin: func(s Study) trainer[*verdictPart] { return verdictTrainer{s, make([]verdict.Examples, len(s.Cases))} }}
}

func hasEpisodes(c Case) bool { return c.Labels != nil }

func (m *Model) verdicts() *verdictPart {
	return partOf(m, "st", func(f *modelFile) *verdictPart { return f.Verdicts })
}

type verdictPart struct {
	Patients int           `json:"patients"`
	Episodes int           `json:"episodes"`
	HeldOut  []heldOut     `json:"held_out,omitempty"`
	Sets     []trainingSet `json:"sets"` // in the order of the families
}

type trainingSet struct {
	Family string `json:"family"`
	verdict.Set
}

func (p *verdictPart) validate() error {
	for family := range feature.Families {
		if int(family) >= len(p.Sets) || p.Sets[family].Family != family.String() {
			return fmt.Errorf("it lacks the %s training set", family)
		}
		if err := p.Sets[family].Validate(len(family.Columns())); err != nil {
			return fmt.Errorf("%s training set: %w", family, err)
		}
	}
	return nil
}

func (p *verdictPart) describe() string {
	return fmt.Sprintf("annotated episodes %d, patients %d", p.Episodes, p.Patients)
}

func (p *verdictPart) sets() verdict.Sets {
	var sets verdict.Sets
	for family := range sets {
		sets[family] = p.Sets[family].Set
	}
	return sets
}

// Trust gives a classifier's record with the model in use. There is none for a
// model of too few patients, or with [TrainReference].
func (r *Result) Trust(c ecg.Classifier) (Trust, bool) {
	p := r.asked.Model.verdicts()
	i := slices.IndexFunc(p.HeldOut, func(h heldOut) bool { return h.Classifier == c })
	if i < 0 || r.Params.Training == TrainReference {
		return Trust{}, false
	}
	return Trust{p.HeldOut[i].Sensitivity, p.HeldOut[i].Specificity, p.Patients, p.Episodes}, true
}

type verdictTrainer struct {
	study    Study
	examples []verdict.Examples // one for each case
}

func (t verdictTrainer) add(_ context.Context, x Example) error {
	findings, err := x.Result.findings()
	if err != nil {
		return err
	}
	t.examples[x.Index], err = verdict.Collect(feature.NewMeter(findings, feature.All()...), x.Labels)
	t.examples[x.Index].Patient = x.Patient
	return err
}

// fit gives nil if the cases lack a class.
func (t verdictTrainer) fit(ctx context.Context) (*verdictPart, error) {
	var examples []verdict.Examples
	part, patients := &verdictPart{}, map[string]bool{}
	for i, x := range t.examples {
		if t.study.Cases[i].Labels != nil {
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
		tallies, err := method.HoldOut(ctx, examples, folds, t.study.Params.verdictSettings(), t.study.Workers)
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
