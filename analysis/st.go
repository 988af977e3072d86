package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/st"
)

// StageReadings reads each beat's ST segment from the samples.
const StageReadings Stage = "ST readings"

var readingsStage = stage{name: StageReadings, needs: []Stage{StageClasses}, cost: 9, run: readST, changed: func(old, now Request) bool {
	return !slices.Equal(old.Corrections.Points, now.Corrections.Points)
}}

type stReadings struct{ *st.Readings }

func (stReadings) show(*Result) {}

func readST(ctx context.Context, p *pass) (value, error) {
	layout, found := p.known.Layout, valueOf[foundBeats](p.known)
	readings, err := st.Read(ctx, st.Input{
		Source: p.measuredOn(), Beats: p.known.Beats, Unreadable: found.Unreadable, Points: p.Corrections.Points,
		HeartRate: st.HeartRate(p.known.Beats, inEveryLead(found.Unreadable, layout), layout.Duration()),
	}, p.plan)
	if err != nil {
		return nil, err
	}
	for i, spans := range readings.Swaying {
		if total := ecg.Total(spans); total >= min(10*time.Minute, max(layout.Duration()/10, time.Minute)) {
			p.warn(fmt.Sprintf("Breathing or movement swings the baseline of %s too far to correct for %s, first at %s; episodes may be missed there.",
				layout.Channels[i].Name, ecg.FormatLength(total), ecg.FormatTime(spans[0].Start)))
		}
	}
	return stReadings{readings}, nil
}

// StageST measures the heart rate and each lead's ST level.
const StageST Stage = "ST series"

var stStage = stage{name: StageST, needs: []Stage{StageReadings, StageRhythm}, cost: 3, run: measureST, changed: func(old, now Request) bool {
	return !slices.Equal(old.Corrections.Unreadable, now.Corrections.Unreadable)
}}

type stSeries struct {
	heartRate  ecg.Series[ecg.BPM]
	courses    []st.Course
	unreadable []ecg.Stretch
}

func (s stSeries) show(r *Result) { r.HeartRate, r.Unreadable = s.heartRate, s.unreadable }

func measureST(ctx context.Context, p *pass) (_ value, err error) {
	layout, beats, length := p.known.Layout, p.known.Beats, p.known.Layout.Duration()
	found := valueOf[foundBeats](p.known)
	unreadable := slices.Concat(found.Unreadable, p.Corrections.Unreadable)
	s := stSeries{heartRate: st.HeartRate(beats, valueOf[foundRhythm](p.known).record.Unseen(), length)}
	for _, channel := range layout.Channels {
		for _, span := range found.Flat {
			unreadable = append(unreadable, ecg.Stretch{Lead: channel.Lead, Span: span})
		}
	}
	s.courses, err = valueOf[stReadings](p.known).Courses(ctx, beats, unreadable, p.plan)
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

// unmeasured is the time in each lead that is unreadable or uninterpretable.
func (r *Result) unmeasured() []ecg.Stretch {
	stretches := slices.Clone(r.Unreadable)
	for _, u := range r.Uninterpretable {
		for _, channel := range r.Layout.Channels {
			stretches = append(stretches, ecg.Stretch{Lead: channel.Lead, Span: u.Span})
		}
	}
	return stretches
}
