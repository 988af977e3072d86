package evaluate

import (
	"context"
	"errors"
	"slices"

	"holterm/analysis"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/infarct"
	"holterm/analysis/internal/svm"
)

// infarctionTrials have no paper's protocol where there is no published figure.
var infarctionTrials = []struct {
	method    infarct.Method
	published *Published
}{
	{infarct.MedianBeat, nil},
	{infarct.Gohel, &Published{0.8557, 0.8397}},
	{infarct.Amplitudes, &Published{0.6923, 0.8461}},
}

func infarctionMethods() []string {
	var names []string
	for _, trial := range infarctionTrials {
		names = append(names, trial.method.Name)
	}
	return names
}

// runInfarction measures the methods for twelve leads. The paper's protocol
// leaves out one patient at a time, and ours a tenth of them.
func runInfarction(ctx context.Context, req Request) ([]Row, error) {
	var methods []infarct.Method
	var published []*Published
	for _, trial := range infarctionTrials {
		if slices.Contains(req.Methods, trial.method.Name) {
			methods, published = append(methods, trial.method), append(published, trial.published)
		}
	}
	study := req.withCases(func(c analysis.Case) bool { return c.Diagnosis != "" && methods != nil })
	measured := make([][]infarct.Case, len(study.Cases))
	err := study.Each(ctx, func(x analysis.Example) (err error) {
		r := infarct.Recording{Source: x.Source, Beats: x.Result.Beats, Unreadable: x.Result.Unreadable, Uninterpretable: x.Result.Uninterpretable}
		truth := infarct.Truth{Patient: x.Patient, Infarct: x.Diagnosis == analysis.Infarcted, Territory: x.Territory, Located: x.Located}
		measured[x.Index], err = infarct.Cases(r, truth, methods...)
		return err
	})
	if err != nil {
		return nil, err
	}
	var rows []Row
	for m, method := range methods {
		var cases []infarct.Case
		var in []analysis.Case
		for i, each := range measured {
			if each != nil {
				cases, in = append(cases, each[m]), append(in, study.Cases[i])
			}
		}
		for _, protocol := range []Protocol{Paper, HeldOut} {
			if !req.wants(method.Name, protocol) || protocol == Paper && published[m] == nil {
				continue
			}
			row := Row{Table: "infarction or control", Method: method.Name, Protocol: protocol, Unit: "recordings"}
			if protocol == Paper {
				row.Published = published[m]
			}
			more, err := infarctionRows(ctx, study, row, method, cases, in)
			if err != nil {
				return nil, err
			}
			rows = append(rows, more...)
		}
	}
	return rows, nil
}

// infarctionRows tries a method on cases, where cases[i] was measured in in[i].
func infarctionRows(ctx context.Context, study analysis.Study, row Row, method infarct.Method, cases []infarct.Case, in []analysis.Case) ([]Row, error) {
	folds, plan := infarct.PatientFolds, block.Plan{Workers: study.Workers}
	if row.Protocol == Paper {
		folds, cases = len(cases), slices.Clone(cases)
		for i := range cases {
			cases[i].Obstacle = "" // the paper judges every recording
		}
	}
	if study.Fitting != nil {
		plan.Progress = func(done float64) { study.Fitting(method.Name+", "+string(row.Protocol), done) }
	}
	trial, err := method.Try(ctx, cases, folds, plan)
	if errors.Is(err, svm.ErrOneClass) || err == nil && trial.Verdicts == nil {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	counts := make([]Counts, len(cases))
	for i, verdict := range trial.Verdicts {
		counts[i].count(cases[i].Infarct, verdict.Pattern)
	}
	row.AUC = trial.AUC(cases)
	return row.byDatabase(in, counts), nil
}
