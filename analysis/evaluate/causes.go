package evaluate

import (
	"context"
	"errors"
	"slices"

	"holterm/analysis"
	"holterm/analysis/internal/cause"
	"holterm/analysis/internal/lda"
)

const byHeartRate, minchole = "heart-rate", "minchole"

// causeTrial is one method's attempt at one task.
type causeTrial struct {
	question, method string
	task             cause.Task
	published        *Published // for protocol B
}

func causeTrials() []causeTrial {
	return []causeTrial{
		{"ischemic or rate-related", byHeartRate, cause.ByHeartRate, nil},
		{surely, byHeartRate, cause.ByHeartRate, nil},
		{"ischemic or rate-related", minchole, cause.IschemicOrRate, &Published{0.845, 0.866}},
		{"episode or sudden step", minchole, cause.EpisodeOrStep, &Published{0.768, 0.983}},
		{"ischemic or any other event", minchole, cause.IschemicOrAnyOther, &Published{0.742, 0.932}},
		{threeCauses, minchole, cause.ThreeCauses, nil},
	}
}

const threeCauses, surely = "one of three causes", "ischemic or surely rate-related"

// events are annotated or simulated ST events, each with the case that it lies in.
type events struct {
	all []cause.Case
	in  []analysis.Case
}

// runCauses measures the methods that give an ST event its cause, at the annotators' bounds.
func runCauses(ctx context.Context, req Request) ([]Row, error) {
	if !slices.Contains(req.Methods, minchole) && !req.wants(byHeartRate, HeldOut) {
		return nil, nil
	}
	study := req.withCases(func(c analysis.Case) bool {
		// Only Mincholé's method has a use for a recording without episodes.
		return annotated(c) && (len(c.Labels.Episodes) > 0 || slices.Contains(req.Methods, minchole))
	})
	measured, err := measureEvents(ctx, study)
	if err != nil {
		return nil, err
	}
	return causeRows(ctx, req, study, measured)
}

// measureEvents gives the events of each of a study's cases.
func measureEvents(ctx context.Context, study analysis.Study) ([][]cause.Case, error) {
	measured := make([][]cause.Case, len(study.Cases))
	return measured, study.Each(ctx, func(x analysis.Example) (err error) {
		r := cause.Recording{Source: x.Source, Beats: x.Result.Beats, Unreadable: x.Result.Unreadable, Trends: x.Result.Trends, HeartRate: x.Result.HeartRate}
		measured[x.Index], err = cause.Cases(ctx, r, x.Labels, x.Patient)
		return err
	})
}

func causeRows(ctx context.Context, req Request, study analysis.Study, measured [][]cause.Case) ([]Row, error) {
	var rows []Row
	for _, trial := range causeTrials() {
		var e events
		for i, cases := range measured {
			for _, c := range trial.task.Cases(cases) {
				in := study.Cases[i]
				in.Simulated = in.Simulated || c.Simulated
				e.all, e.in = append(e.all, c), append(e.in, in)
			}
		}
		for _, protocol := range []Protocol{Paper, HeldOut} {
			if !req.wants(trial.method, protocol) || protocol == Paper && trial.method != minchole {
				continue
			}
			more, err := trial.rows(ctx, e, protocol)
			if err != nil && !errors.Is(err, lda.ErrTooFew) {
				return nil, err
			}
			rows = append(rows, more...)
		}
	}
	return rows, nil
}

func (t causeTrial) rows(ctx context.Context, e events, protocol Protocol) ([]Row, error) {
	whole, err := t.task.Fit(e.all)
	if err != nil {
		return nil, err
	}
	row, answer := Row{Table: t.question, Method: t.method, Protocol: protocol, Unit: "events"}, t.task.HoldOut
	if protocol == Paper {
		row.Published, row.Features, answer = t.published, cause.IndexNames(whole), t.task.LeaveOneOut
	}
	if t.question == surely {
		answer = cause.HoldOutSure
	}
	groups, err := answer(ctx, e.all)
	if err != nil {
		return nil, err
	}
	// against counts one group against the others, over the events that are kept.
	against := func(group int, keep func(cause.Case) bool) []Counts {
		counts := make([]Counts, len(e.all))
		for i, c := range e.all {
			if keep(c) {
				counts[i].count(t.task.Group(c.Kind) == group, groups[i] == group)
			}
		}
		return counts
	}
	every := func(cause.Case) bool { return true }
	switch {
	case t.question == threeCauses:
		var rows []Row
		for group, name := range []string{"ischemic", "rate-related", "step"} {
			row.Variant = name
			rows = append(rows, row.tallied(e.in, against(group, every)))
		}
		return rows, nil
	case t.task.Group(cause.Step) < 0:
		return row.byDatabase(e.in, against(0, every)), nil
	default:
		all := row.tallied(e.in, against(0, every))
		row.Variant = "annotated only"
		return []Row{all, row.tallied(e.in, against(0, func(c cause.Case) bool { return !c.Simulated }))}, nil
	}
}
