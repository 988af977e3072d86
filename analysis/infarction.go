package analysis

import (
	"context"
	"errors"
	"fmt"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/infarct"
)

// StageInfarction judges and measures a recording that has the 12 standard leads.
const StageInfarction Stage = "infarction"

var infarctionStage = stage{name: StageInfarction, needs: []Stage{StageST}, cost: 0.1, run: findInfarction, changed: otherModel}

type infarctionVerdict struct {
	verdict *ecg.Infarction
	found   *ecg.TwelveLeads
}

func (v infarctionVerdict) show(r *Result) { r.Infarction, r.TwelveLeads = v.verdict, v.found }

func twelveLeadsOf(src ecg.Source, r *Result) infarct.Recording {
	return infarct.Recording{Source: src, Beats: r.Beats, Unreadable: r.Unreadable, Uninterpretable: r.Uninterpretable, Rhythm: r.Rhythm}
}

func findInfarction(_ context.Context, p *pass) (value, error) {
	r := p.known
	if !infarct.HasLeads(r.Layout) {
		return infarctionVerdict{}, nil
	}
	method, classifier := p.Model.infarction().classifier(p.Params.Infarction)
	var features [][]float64
	reading, err := infarct.Read(twelveLeadsOf(p.Source, r))
	if err == nil {
		features, err = reading.Measure(method)
	}
	if errors.Is(err, infarct.ErrUnreadable) {
		p.warn(fmt.Sprintf("There is no verdict on infarction or ST elevation: %v.", err))
		return infarctionVerdict{}, nil
	} else if err != nil {
		return nil, err
	}
	if reading.Obstacle == "" && infarct.MostlyAbnormal(r.Beats) {
		p.warn("Most beats are paced, ectopic or noisy, so the verdict on infarction means little.")
	}
	if trust, ok := r.InfarctionTrust(); ok && trust.Weak() {
		p.warn(weakWarning("The verdict on infarction by "+method.Name, trust))
	}
	verdict, found := reading.Explain(classifier.Judge(features[0], reading.Obstacle), ecg.PersonOf(p.Source))
	return infarctionVerdict{&verdict, found}, nil
}

// InfarctionTrust is how well the chosen method told infarcts from the model's other
// recordings; its Episodes counts recordings. There is none for a model of too few patients.
func (r *Result) InfarctionTrust() (Trust, bool) {
	p := r.asked.Model.infarction()
	tried := p.cohort
	if string(r.Params.Infarction) == infarct.Gohel.Name && p.GohelSample != nil {
		tried = *p.GohelSample
	}
	return trustIn(p.HeldOut, string(r.Params.Infarction), tried.Patients, tried.Infarcted+tried.Controls)
}
