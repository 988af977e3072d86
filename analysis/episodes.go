package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/episode"
)

// StageEpisodes finds each lead's reference level, shifts and episodes.
const StageEpisodes Stage = "episodes"

var episodesStage = stage{name: StageEpisodes, needs: []Stage{StageST}, cost: 4, run: findEpisodes, changed: func(old, now Request) bool {
	return !slices.Equal(old.Corrections.References, now.Corrections.References)
}}

type stEvents struct {
	trends   []ecg.Trend
	episodes []ecg.Episode
	shifts   []ecg.Shift
}

func (e stEvents) show(r *Result) { r.Trends, r.Episodes, r.Shifts = e.trends, e.episodes, e.shifts }

func findEpisodes(ctx context.Context, p *pass) (value, error) {
	protocol := episode.Protocols[slices.IndexFunc(episode.Protocols, func(known episode.Protocol) bool {
		return Protocol(known.Name) == p.Params.Protocol
	})]
	series := valueOf[stSeries](p.known)
	shifts := episode.Shifts(series.courses, series.heartRate)
	found := stEvents{trends: make([]ecg.Trend, len(series.courses)), shifts: slices.Concat(shifts...)}
	err := p.plan.Parallel(ctx, len(series.courses), each(func(i int) error {
		found.trends[i] = protocol.Trend(series.courses[i], series.heartRate, shifts[i], p.Corrections.References)
		return nil
	}))
	if err != nil {
		return nil, err
	}
	for _, trend := range found.trends {
		for _, e := range protocol.Find(trend) {
			if !protocol.IsDrift(trend, e) {
				found.episodes = append(found.episodes, e)
				continue
			}
			p.warn(fmt.Sprintf("The ST level of %s drifts by %+.0f µV from %s to the end; that is not counted as an episode.",
				p.known.Layout.Name(e.Lead), e.Deviation, ecg.FormatTime(e.Start)))
		}
	}
	slices.SortStableFunc(found.episodes, func(a, b ecg.Episode) int { return cmp.Compare(a.Start, b.Start) })
	slices.SortStableFunc(found.shifts, func(a, b ecg.Shift) int { return cmp.Compare(a.Time, b.Time) })
	return found, nil
}
