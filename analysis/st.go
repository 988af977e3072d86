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

var stStage = stage{name: StageST, needs: []Stage{StageReadings, StageRhythm}, cost: 4, run: measureST, changed: func(old, now Request) bool {
	return !slices.Equal(old.Corrections.Unreadable, now.Corrections.Unreadable)
}}

type stSeries struct {
	*st.Series
	heartRate       ecg.Series[ecg.BPM]
	unreadable      []ecg.Stretch
	uninterpretable []ecg.Uninterpretable
}

func (s stSeries) show(r *Result) {
	r.HeartRate, r.Unreadable, r.Uninterpretable = s.heartRate, s.unreadable, s.uninterpretable
}

func measureST(ctx context.Context, p *pass) (_ value, err error) {
	layout, beats, length := p.known.Layout, p.known.Beats, p.known.Layout.Duration()
	record := valueOf[foundRhythm](p.known).record
	unreadable := slices.Concat(valueOf[foundBeats](p.known).Unreadable, p.Corrections.Unreadable, inAllLeads(record.Flat, layout))
	s := stSeries{heartRate: st.HeartRate(beats, record.Unseen(), length)}
	if s.Series, err = valueOf[stReadings](p.known).Series(ctx, beats, slices.Concat(unreadable, inAllLeads(record.Flutter, layout)), p.plan); err != nil {
		return nil, err
	}
	s.uninterpretable = withFlutter(s.Uninterpretable, record.Flutter, inEveryLead(unreadable, layout))
	for _, course := range s.Courses {
		spans := ecg.Union(append(course.Unmeasured(length, spansOfAll(s.uninterpretable)), ecg.SpansOf(unreadable, course.Lead)...))
		spans = ecg.Intersect(spans, []ecg.Span{{End: length}})
		for _, span := range spans {
			s.unreadable = append(s.unreadable, ecg.Stretch{Lead: course.Lead, Span: span})
		}
		if share := float64(ecg.Total(spans)) / float64(length); share > 0.5 && len(beats) > 0 {
			p.warn(fmt.Sprintf("The ST level of %s cannot be read for %.0f %% of the time: the lead is off or noisy, or the beats are ectopic.",
				layout.Name(course.Lead), 100*share))
		}
	}
	for _, reason := range []ecg.Obstacle{ecg.PacedRhythm, ecg.LeftBundleBlock, ecg.PreExcitation, ecg.VentricularRhythm} {
		own := slices.DeleteFunc(slices.Clone(s.uninterpretable), func(u ecg.Uninterpretable) bool { return u.Reason != reason })
		if share := float64(ecg.Total(spansOfAll(own))) / float64(length); share >= 0.1 {
			p.warn(fmt.Sprintf("The ST segment was not analysed for %.0f %% of the time: %s.", 100*share, reason))
		}
	}
	slices.SortStableFunc(s.unreadable, func(a, b ecg.Stretch) int { return cmp.Compare(a.Start, b.Start) })
	return s, nil
}

// withFlutter adds ventricular flutter to the uninterpretable time, and takes out the time with no good signal.
func withFlutter(runs []ecg.Uninterpretable, flutter, blind []ecg.Span) (all []ecg.Uninterpretable) {
	add := func(spans []ecg.Span, reason ecg.Obstacle) {
		for _, span := range ecg.Without(spans, blind) {
			all = append(all, ecg.Uninterpretable{Span: span, Reason: reason})
		}
	}
	ventricular := slices.Clone(flutter)
	for _, run := range runs {
		if run.Reason == ecg.VentricularRhythm {
			ventricular = append(ventricular, run.Span)
		} else {
			add(ecg.Without([]ecg.Span{run.Span}, flutter), run.Reason)
		}
	}
	add(ecg.Union(ventricular), ecg.VentricularRhythm)
	slices.SortFunc(all, func(a, b ecg.Uninterpretable) int { return cmp.Compare(a.Start, b.Start) })
	return all
}

func spansOfAll(list []ecg.Uninterpretable) (spans []ecg.Span) {
	for _, u := range list {
		spans = append(spans, u.Span)
	}
	return spans
}

func inAllLeads(spans []ecg.Span, layout ecg.Layout) (stretches []ecg.Stretch) {
	for _, span := range spans {
		for _, channel := range layout.Channels {
			stretches = append(stretches, ecg.Stretch{Lead: channel.Lead, Span: span})
		}
	}
	return stretches
}

// unmeasured is the time in each lead that is unreadable or uninterpretable.
func (r *Result) unmeasured() []ecg.Stretch {
	return slices.Concat(r.Unreadable, inAllLeads(spansOfAll(r.Uninterpretable), r.Layout))
}
