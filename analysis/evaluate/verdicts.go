package evaluate

import (
	"context"
	"errors"
	"slices"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/verdict"
	"holterm/analysis/internal/wavelet"
)

const episodeQuestion = "in an episode or not"

// published has the papers' figures. Kumar et al. give none for their classifier.
var published = map[ecg.Classifier]*Published{
	"kde": {0.939, 0.912},
	"svm": {0.941, 0.923},
	"ann": {0.875, 0.931},
	"fan": {0.954, 0.9329},
}

// pooled are the methods whose paper's protocol is ten folds over all beats.
var pooled = []ecg.Classifier{"fan", "kumar"}

func verdictMethods() []string {
	var names []string
	for _, m := range verdict.Methods() {
		names = append(names, string(m.Name))
	}
	return names
}

// runVerdicts measures the verdict classifiers, with one pass over the recordings.
func runVerdicts(ctx context.Context, req Request) ([]Row, error) {
	var (
		study                    = req.withCases(annotated)
		park                     []trial
		tenfold, heldOut         []verdict.Method
		tenfoldUses, heldOutUses []feature.Family
	)
	for _, m := range verdict.Methods() {
		switch {
		case !req.wants(string(m.Name), Paper):
		case m.Features == feature.Park:
			park = append(park, trial{method: m, settings: settingsOf(req.Params), published: published[m.Name]})
		case slices.Contains(pooled, m.Name):
			tenfold, tenfoldUses = append(tenfold, m), append(tenfoldUses, m.Features)
		}
		if req.wants(string(m.Name), HeldOut) {
			heldOut, heldOutUses = append(heldOut, m), append(heldOutUses, m.Features)
		}
	}
	if len(park)+len(tenfold)+len(heldOut) == 0 {
		return nil, nil
	}

	own, pool := newOwnRecords(study, park), newPool(study)
	examples := make([]verdict.Examples, len(study.Cases))
	err := study.Each(ctx, func(x analysis.Example) (err error) {
		if len(heldOut) > 0 {
			examples[x.Index], err = verdict.Collect(meterOf(x, heldOutUses...), x.Labels)
			examples[x.Index].Patient = x.Patient
		}
		if err == nil && len(tenfold) > 0 {
			err = pool.add(x, tenfoldUses)
		}
		if err != nil {
			return err
		}
		return own.add(ctx, x)
	})
	if err != nil {
		return nil, err
	}

	rows := own.rows(episodeQuestion)
	for _, m := range tenfold {
		more, err := pool.rows(ctx, m)
		if err != nil {
			return nil, err
		}
		rows = append(rows, more...)
	}
	more, err := heldOutRows(ctx, study, examples, heldOut, req.FitOn)
	return append(rows, more...), err
}

func heldOutRows(ctx context.Context, study analysis.Study, examples []verdict.Examples, methods []verdict.Method, fitOn string) ([]Row, error) {
	var rows []Row
	folds := verdict.Folds(examples, func(i int) bool { return fitOn == "" || study.Cases[i].Database == fitOn })
	for _, m := range methods {
		tallies, err := m.HoldOut(ctx, examples, folds, settingsOf(study.Params), study.Workers)
		if errors.Is(err, verdict.ErrTooFew) {
			continue
		} else if err != nil {
			return nil, err
		}
		counts := make([]Counts, len(tallies))
		for i, tally := range tallies {
			counts[i] = Counts(tally)
		}
		row := verdictRow(episodeQuestion, m, HeldOut)
		if fitOn != "" {
			row.Variant = "fitted on " + fitOn
		}
		each := row.byDatabase(study.Cases, counts)
		if rows = append(rows, each...); len(each) > 1 {
			rows = append(rows, row.tallied(study.Cases, counts))
		}
	}
	return rows, nil
}

func verdictRow(table string, m verdict.Method, protocol Protocol) Row {
	row := Row{Table: table, Method: string(m.Name), Protocol: protocol, Unit: "5-beat groups"}
	if m.Features.PerBeat() {
		row.Unit = "beats"
	}
	return row
}

func settingsOf(p analysis.Params) verdict.Settings {
	return verdict.Settings{Kernel: string(p.Kernel), BandwidthFactor: p.BandwidthFactor, C: p.SVMC}
}

func meterOf(x analysis.Example, families ...feature.Family) *feature.Meter {
	r := x.Result
	mother, _ := wavelet.ByName(string(r.Params.Wavelet)) // the analysis has checked it
	return feature.NewMeter(feature.Findings{
		Source: x.Source, Wavelet: mother, BaselineLevel: int(r.BaselineScale),
		Beats: r.Beats, Trends: r.Trends, Episodes: r.Episodes, Unreadable: r.Unreadable,
	}, families...)
}
