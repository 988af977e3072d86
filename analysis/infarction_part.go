package analysis

import (
	"cmp"
	"context"
	"fmt"

	"holterm/analysis/internal/block"
	"holterm/analysis/internal/infarct"
)

// infarctionPart is what a model knows of infarction.
type infarctionPart struct {
	cohort
	HeldOut []heldOut `json:"held_out,omitempty"`
	// AUC is the network's, with patients held out.
	AUC     float64             `json:"auc,omitempty"`
	Network *infarct.Classifier `json:"network,omitempty"`
	// FirstMedianBeat takes the network's place in format 1.
	FirstMedianBeat *infarct.Classifier `json:"median_beat,omitempty"`
	// GohelSample is what Gohel's method learnt from and was tried on.
	GohelSample *cohort             `json:"gohel_sample,omitempty"`
	Gohel       *infarct.Classifier `json:"gohel"`
}

// cohort counts some recordings.
type cohort struct {
	Patients  int `json:"patients"`
	Infarcted int `json:"infarcted"`
	Controls  int `json:"controls"`
}

func cohortOf(cases []infarct.Case) (c cohort) {
	patients := map[string]bool{}
	for _, x := range cases {
		if patients[x.Patient] = true; x.Infarct {
			c.Infarcted++
		}
	}
	c.Patients, c.Controls = len(patients), len(cases)-c.Infarcted
	return c
}

func (p *infarctionPart) classifier(name InfarctionMethod) (infarct.Method, *infarct.Classifier) {
	switch {
	case string(name) == infarct.Gohel.Name:
		return infarct.Gohel, p.Gohel
	case p.Network == nil:
		return infarct.FirstMedianBeat, p.FirstMedianBeat
	}
	return infarct.MedianBeat, p.Network
}

func (p *infarctionPart) validate() error {
	method, classifier := p.classifier(InfarctionMethod(infarct.MedianBeat.Name))
	return cmp.Or(method.Validate(classifier), infarct.Gohel.Validate(p.Gohel))
}

func (p *infarctionPart) describe() string {
	return fmt.Sprintf("recordings with it %d, without %d, patients %d", p.Infarcted, p.Controls, p.Patients)
}

func (m *Model) infarction() *infarctionPart {
	return partOf(m, "infarction", func(f *modelFile) *infarctionPart { return f.Infarction })
}

func diagnosed(c Case) bool { return c.Diagnosis != "" }

func infarctionLesson() lesson[*infarctionPart] {
	return lesson[*infarctionPart]{name: "infarction", needs: "12-lead recordings with and without infarction",
		uses: diagnosed, until: StageST, begin: newInfarctionTrainer}
}

type infarctionTrainer struct {
	study Study
	// sampled marks the study's cases that Gohel's method learns from.
	sampled []bool
	// measured has for each what the median beat and, if sampled, Gohel's method measure in it, or nil.
	measured [][]infarct.Case
}

func newInfarctionTrainer(s Study) trainer[*infarctionPart] {
	t := infarctionTrainer{s, make([]bool, len(s.Cases)), make([][]infarct.Case, len(s.Cases))}
	var indices []int
	var infarcts []bool
	for i, c := range s.Cases {
		if diagnosed(c) {
			indices, infarcts = append(indices, i), append(infarcts, c.Diagnosis == Infarcted)
		}
	}
	for k, drawn := range infarct.Sample(infarcts) {
		t.sampled[indices[k]] = drawn
	}
	return t
}

func (t infarctionTrainer) add(_ context.Context, x Example) (err error) {
	methods := []infarct.Method{infarct.MedianBeat}
	if t.sampled[x.Index] {
		methods = append(methods, infarct.Gohel)
	}
	truth := infarct.Truth{Patient: x.Patient, Infarct: x.Diagnosis == Infarcted, Territory: x.Territory, Located: x.Located}
	t.measured[x.Index], err = infarct.Cases(twelveLeadsOf(x.Source, x.Result), truth, methods...)
	return err
}

// fit gives nil if the cases lack a diagnosis.
func (t infarctionTrainer) fit(ctx context.Context) (*infarctionPart, error) {
	var cases [2][]infarct.Case
	for _, measured := range t.measured {
		for m, c := range measured {
			cases[m] = append(cases[m], c)
		}
	}
	part := &infarctionPart{cohort: cohortOf(cases[0]), GohelSample: new(cohortOf(cases[1]))}
	if part.GohelSample.Infarcted == 0 || part.GohelSample.Controls == 0 {
		return nil, nil
	}
	var trials [2]infarct.Trial
	for m, method := range []infarct.Method{infarct.MedianBeat, infarct.Gohel} {
		plan := block.Plan{Workers: t.study.Workers}
		if t.study.Fitting != nil {
			plan.Progress = func(done float64) { t.study.Fitting(method.Name, done) }
		}
		trial, err := method.Try(ctx, cases[m], infarct.PatientFolds, plan)
		if err != nil {
			return nil, err
		}
		if trials[m] = trial; trial.Verdicts != nil {
			part.HeldOut = append(part.HeldOut, heldOutOf(method.Name, len(cases[m]), func(i int) (bool, bool) {
				return cases[m][i].Infarct, trial.Verdicts[i].Pattern
			}))
		}
	}
	if part.Network, part.Gohel = trials[0].Classifier, trials[1].Classifier; trials[0].Verdicts != nil {
		part.AUC = trials[0].AUC(cases[0])
	}
	return part, nil
}
