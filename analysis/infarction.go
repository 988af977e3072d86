package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/infarct"
	"holterm/analysis/internal/svm"
)

// StageInfarction judges a recording that has the 12 standard leads.
const StageInfarction Stage = "infarction"

var infarctionStage = stage{name: StageInfarction, needs: []Stage{StageST}, cost: 1, run: findInfarction, changed: otherModel}

type infarctionVerdict struct{ verdict *ecg.Infarction }

func (v infarctionVerdict) show(r *Result) { r.Infarction = v.verdict }

func findInfarction(_ context.Context, p *pass) (value, error) {
	r := p.known
	if !infarct.HasLeads(r.Layout) {
		return infarctionVerdict{}, nil
	}
	method, classifier := infarct.MedianBeat, p.Model.infarction().MedianBeat
	if string(p.Params.Infarction) == infarct.Gohel.Name {
		method, classifier = infarct.Gohel, p.Model.infarction().Gohel
	}
	features, err := infarct.Measure(infarct.Recording{Source: p.Source, Beats: r.Beats, Unreadable: r.Unreadable}, method)
	if errors.Is(err, infarct.ErrUnreadable) {
		p.warn(fmt.Sprintf("There is no verdict on infarction: %v.", err))
		return infarctionVerdict{}, nil
	} else if err != nil {
		return nil, err
	}
	if infarct.MostlyAbnormal(r.Beats) {
		p.warn("Most beats are paced, ectopic or noisy, so the verdict on infarction means little.")
	}
	if trust, ok := r.InfarctionTrust(); ok && trust.Weak() {
		p.warn(weakWarning("The verdict on infarction by "+method.Name, trust))
	}
	return infarctionVerdict{new(classifier.Judge(features[0]))}, nil
}

// InfarctionTrust is how well the chosen method told infarcts from controls; its
// Episodes counts recordings. There is none for a model of too few patients.
func (r *Result) InfarctionTrust() (Trust, bool) {
	p := r.asked.Model.infarction()
	return trustIn(p.HeldOut, string(r.Params.Infarction), p.Patients, p.Infarcted+p.Controls)
}

// infarctionPart is what a model knows of infarction.
type infarctionPart struct {
	Patients   int                 `json:"patients"`
	Infarcted  int                 `json:"infarcted"`
	Controls   int                 `json:"controls"`
	HeldOut    []heldOut           `json:"held_out,omitempty"`
	MedianBeat *infarct.Classifier `json:"median_beat"`
	Gohel      *infarct.Classifier `json:"gohel"`
}

func (p *infarctionPart) validate() error {
	return cmp.Or(infarct.MedianBeat.Validate(p.MedianBeat), infarct.Gohel.Validate(p.Gohel))
}

func (p *infarctionPart) describe() string {
	return fmt.Sprintf("recordings with it %d, without %d, patients %d", p.Infarcted, p.Controls, p.Patients)
}

func (m *Model) infarction() *infarctionPart {
	return partOf(m, "infarction", func(f *modelFile) *infarctionPart { return f.Infarction })
}

func infarctionLesson() lesson[*infarctionPart] {
	return lesson[*infarctionPart]{name: "infarction", needs: "12-lead recordings with and without infarction",
		uses: func(c Case) bool { return c.Diagnosis != "" }, until: StageST,
		begin: func(s Study) trainer[*infarctionPart] { return make(infarctionTrainer, len(s.Cases)) }}
}

// infarctionTrainer has, for each of a study's cases, what the median beat and
// Gohel's method measure in it, or nil.
type infarctionTrainer [][]infarct.Case

func (t infarctionTrainer) add(_ context.Context, x Example) (err error) {
	r := infarct.Recording{Source: x.Source, Beats: x.Result.Beats, Unreadable: x.Result.Unreadable}
	t[x.Index], err = infarct.Cases(r, x.Patient, x.Diagnosis == Infarcted, infarct.MedianBeat, infarct.Gohel)
	return err
}

// fit gives nil if the cases lack a diagnosis.
func (t infarctionTrainer) fit(ctx context.Context) (*infarctionPart, error) {
	part, patients := &infarctionPart{}, map[string]bool{}
	var shapes, bands []infarct.Case
	for _, measured := range t {
		if measured == nil {
			continue
		}
		shapes, bands, patients[measured[0].Patient] = append(shapes, measured[0]), append(bands, measured[1]), true
		if measured[0].Infarct {
			part.Infarcted++
		}
	}
	part.Patients, part.Controls = len(patients), len(shapes)-part.Infarcted
	if part.Infarcted == 0 || part.Controls == 0 {
		return nil, nil
	}
	var err error
	if part.MedianBeat, err = part.fit(ctx, infarct.MedianBeat, shapes); err != nil {
		return nil, err
	}
	part.Gohel, err = part.fit(ctx, infarct.Gohel, bands)
	return part, err
}

// fit also notes how the method does with patients held out.
func (p *infarctionPart) fit(ctx context.Context, method infarct.Method, cases []infarct.Case) (*infarct.Classifier, error) {
	answers, err := method.HoldOut(ctx, cases, infarct.PatientFolds)
	if err == nil {
		p.HeldOut = append(p.HeldOut, heldOutOf(method.Name, len(cases), func(i int) (bool, bool) { return cases[i].Infarct, answers[i] }))
	} else if !errors.Is(err, svm.ErrOneClass) {
		return nil, err
	}
	return method.Fit(ctx, cases)
}
