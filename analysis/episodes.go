package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/episode"
	"holterm/analysis/internal/st"
)

func measureST(ctx context.Context, req Request, r *Result, plan block.Plan) (err error) {
	length := r.Layout.Duration()
	unreadable := slices.Concat(r.found.Unreadable, req.Corrections.Unreadable)
	r.blind = inEveryLead(unreadable, r.Layout)
	r.HeartRate = st.HeartRate(r.Beats, r.blind, length)
	r.courses, r.measured, err = st.Measure(ctx, st.Input{
		Source: r.source, Beats: r.Beats, HeartRate: r.HeartRate, Unreadable: unreadable, Points: req.Corrections.Points,
	}, plan)
	if err != nil {
		return err
	}
	for _, course := range r.courses {
		spans := ecg.Union(append(course.Unmeasured(length), ecg.SpansOf(unreadable, course.Lead)...))
		spans = ecg.Intersect(spans, []ecg.Span{{End: length}})
		for _, span := range spans {
			r.Unreadable = append(r.Unreadable, ecg.Stretch{Lead: course.Lead, Span: span})
		}
		if share := float64(ecg.Total(spans)) / float64(length); share > 0.5 && len(r.Beats) > 0 {
			r.Warnings = append(r.Warnings, fmt.Sprintf("The ST level of %s cannot be read for %.0f %% of the time: the lead is off or noisy, or the beats are paced or ectopic.",
				r.Layout.Name(course.Lead), 100*share))
		}
	}
	slices.SortStableFunc(r.Unreadable, func(a, b ecg.Stretch) int { return cmp.Compare(a.Start, b.Start) })
	return nil
}

func findEpisodes(ctx context.Context, req Request, r *Result, plan block.Plan) error {
	protocol := episode.Protocols[slices.IndexFunc(episode.Protocols, func(p episode.Protocol) bool {
		return Protocol(p.Name) == req.Params.Protocol
	})]
	r.Trends = make([]ecg.Trend, len(r.courses))
	shifts := episode.Shifts(r.courses, r.HeartRate)
	err := plan.Parallel(ctx, len(r.courses), func() func(int) error {
		return func(i int) error {
			r.Trends[i] = protocol.Trend(r.courses[i], r.HeartRate, shifts[i], req.Corrections.References)
			return nil
		}
	})
	if err != nil {
		return err
	}
	for _, trend := range r.Trends {
		for _, e := range protocol.Find(trend) {
			if !protocol.IsDrift(trend, e) {
				r.Episodes = append(r.Episodes, e)
				continue
			}
			r.Warnings = append(r.Warnings, fmt.Sprintf("The ST level of %s drifts by %+.0f µV from %s to the end; that is not counted as an episode.",
				r.Layout.Name(e.Lead), e.Deviation, ecg.FormatTime(e.Start)))
		}
	}
	r.Shifts = slices.Concat(shifts...)
	slices.SortStableFunc(r.Episodes, func(a, b ecg.Episode) int { return cmp.Compare(a.Start, b.Start) })
	slices.SortStableFunc(r.Shifts, func(a, b ecg.Shift) int { return cmp.Compare(a.Time, b.Time) })
	r.byProtocol.episodes, r.byProtocol.shifts = r.Episodes, r.Shifts
	return nil
}

func findCauses(ctx context.Context, req Request, r *Result, _ block.Plan) error {
	r.Episodes, r.Shifts = slices.Clone(r.byProtocol.episodes), slices.Clone(r.byProtocol.shifts)
	return classify(ctx, req, r)
}

func giveVerdicts(ctx context.Context, req Request, r *Result, _ block.Plan) (err error) {
	r.Episodes = slices.Clone(r.Episodes)
	for i := range r.Episodes {
		r.Episodes[i].Verdicts = nil
	}
	r.verdicts, err = judge(ctx, req, r, r.verdicts)
	return err
}

func findInfarction(ctx context.Context, req Request, r *Result, _ block.Plan) error {
	return infarction(ctx, req, r)
}
