package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/st"
)

// StageST measures the heart rate and each lead's ST level.
const StageST Stage = "ST series"

var stStage = stage{name: StageST, needs: []Stage{StageRhythm}, cost: 12, run: measureST, changed: func(old, now Request) bool {
	return !slices.Equal(old.Corrections.Points, now.Corrections.Points) || !slices.Equal(old.Corrections.Unreadable, now.Corrections.Unreadable)
}}

type stSeries struct {
	heartRate  ecg.Series[ecg.BPM]
	courses    []st.Course
	measured   []ecg.Beat // with the points that the level was read at
	blind      []ecg.Span // in which no lead shows the beats
	unreadable []ecg.Stretch
}

func (s stSeries) show(r *Result) { r.HeartRate, r.Unreadable = s.heartRate, s.unreadable }

func measureST(ctx context.Context, p *pass) (_ value, err error) {
	layout, beats, length := p.known.Layout, p.known.Beats, p.known.Layout.Duration()
	unreadable := slices.Concat(valueOf[foundBeats](p.known).Unreadable, p.Corrections.Unreadable)
	s := stSeries{blind: inEveryLead(unreadable, layout)}
	s.heartRate = st.HeartRate(beats, s.blind, length)
	s.courses, s.measured, err = st.Measure(ctx, st.Input{
		Source: p.measuredOn(), Beats: beats, HeartRate: s.heartRate, Unreadable: unreadable, Points: p.Corrections.Points,
	}, p.plan)
	for _, course := range s.courses {
		spans := ecg.Union(append(course.Unmeasured(length), ecg.SpansOf(unreadable, course.Lead)...))
		spans = ecg.Intersect(spans, []ecg.Span{{End: length}})
		for _, span := range spans {
			s.unreadable = append(s.unreadable, ecg.Stretch{Lead: course.Lead, Span: span})
		}
		if share := float64(ecg.Total(spans)) / float64(length); share > 0.5 && len(beats) > 0 {
			p.warn(fmt.Sprintf("The ST level of %s cannot be read for %.0f %% of the time: the lead is off or noisy, or the beats are paced or ectopic.",
				layout.Name(course.Lead), 100*share))
		}
	}
	slices.SortStableFunc(s.unreadable, func(a, b ecg.Stretch) int { return cmp.Compare(a.Start, b.Start) })
	return s, err
}
