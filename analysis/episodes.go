package analysis

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/episode"
)

// StageEpisodes finds each lead's reference level, shifts and episodes.
const StageEpisodes Stage = "episodes"

var episodesStage = stage{name: StageEpisodes, needs: []Stage{StageST}, cost: 2, run: findEpisodes, changed: func(old, now Request) bool {
	a, b := old.Corrections, now.Corrections
	return !slices.Equal(a.References, b.References) || !slices.Equal(a.AddedShifts, b.AddedShifts) || !slices.Equal(a.RemovedShifts, b.RemovedShifts)
}}

type stEvents struct {
	trends             []ecg.Trend
	episodes, possible []ecg.Episode
	shifts             []ecg.Shift
}

func (e stEvents) show(r *Result) {
	r.Trends, r.Episodes, r.PossibleEpisodes, r.Shifts = e.trends, e.episodes, e.possible, e.shifts
}

// protocols gives the chosen protocol as the parameters amend it, and that of possible episodes.
func (p Params) protocols() (exact, loose episode.Protocol) {
	exact = episode.Protocols[slices.IndexFunc(episode.Protocols, func(known episode.Protocol) bool { return Protocol(known.Name) == p.Protocol })]
	seconds := func(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
	exact.Depth = cmp.Or(ecg.Microvolts(p.EpisodeDepthUV), exact.Depth)
	exact.Hold, exact.Rest = cmp.Or(seconds(p.EpisodeHoldS), exact.Hold), cmp.Or(seconds(p.EpisodeGapS), exact.Rest)
	return exact, episode.NearMiss(ecg.Microvolts(p.PossibleDepthUV), seconds(p.PossibleHoldS))
}

func findEpisodes(ctx context.Context, p *pass) (value, error) {
	exact, loose := p.Params.protocols()
	series := valueOf[stSeries](p.known)
	recording := episode.Recording{Courses: series.Courses, Conductions: series.Conductions, HeartRate: series.heartRate, Corrections: p.Corrections}
	leads, shifts, err := exact.Leads(ctx, recording, p.plan)
	if err != nil {
		return nil, err
	}
	found := stEvents{shifts: shifts}
	for _, trend := range leads {
		lead := exact.List(trend, loose, series.uninterpretable)
		found.trends = append(found.trends, lead.Trend)
		found.episodes, found.possible = append(found.episodes, lead.Episodes...), append(found.possible, lead.Possible...)
		for _, e := range lead.Drifts {
			p.warn(fmt.Sprintf("The ST level of %s drifts by %+.0f µV from %s to the end; that is listed only as a possible episode.",
				p.known.Layout.Name(e.Lead), e.Deviation, ecg.FormatTime(e.Start)))
		}
	}
	p.warnings = append(p.warnings, referenceDoubts(found.trends, p.known.Layout)...)
	slices.SortStableFunc(found.episodes, byStart)
	slices.SortStableFunc(found.possible, byStart)
	return found, nil
}

func byStart(a, b ecg.Episode) int { return cmp.Compare(a.Start, b.Start) }

// ReferenceDoubts says in sentences where a deviation may hide an abnormal level: the
// reference has moved far, or the level was far off from the start. They are among the Warnings too.
func (r *Result) ReferenceDoubts() []string { return referenceDoubts(r.Trends, r.Layout) }

func referenceDoubts(trends []ecg.Trend, layout ecg.Layout) (doubts []string) {
	const farMove, farElevated, farDepressed = 100, 200, -100
	var moved, off []string
	for _, trend := range trends {
		lowest, highest := ecg.Microvolts(math.Inf(1)), ecg.Microvolts(math.Inf(-1))
		for _, v := range trend.Reference.Values {
			if v < lowest {
				lowest = v
			}
			if v > highest {
				highest = v
			}
		}
		if highest-lowest >= farMove {
			moved = append(moved, fmt.Sprintf("%.0f µV in %s", highest-lowest, layout.Name(trend.Lead)))
		}
		if level := episode.Opening(trend.Level.Values, trend.Level.Step); level >= farElevated || level <= farDepressed {
			off = append(off, fmt.Sprintf("%+.0f µV in %s", level, layout.Name(trend.Lead)))
		}
	}
	if len(moved) > 0 {
		doubts = append(doubts, "The ST reference moves by "+strings.Join(moved, ", ")+"; check the absolute level.")
	}
	if len(off) > 0 {
		doubts = append(doubts, "The ST level is far off from the start: "+strings.Join(off, ", ")+". Episodes show only changes from the reference.")
	}
	return doubts
}
