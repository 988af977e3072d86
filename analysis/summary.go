package analysis

import (
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/st"
)

// Summary is the overview of a recording. Rates and burden leave unreadable time out.
type Summary struct {
	Period
	// LongestPause is the longest time between two beats, empty if there is none.
	LongestPause ecg.Span
	Leads        []LeadSummary
	// Deepest and Longest are nil when there are no episodes.
	Deepest, Longest *ecg.Episode
	// Hours are counted from the start of the recording.
	Hours []Period
}

// Period sums up a part of a recording.
type Period struct {
	ecg.Span
	// Analysable is the time in which at least one lead can be read.
	Analysable time.Duration
	// Lowest and Highest are averages over about 10 s.
	Lowest, Highest RateAt
	MeanRate        ecg.BPM
	Beats, Ectopic  int
	// Episodes counts those that start in the period.
	Episodes int
	// Burden is the time in episodes, with overlapping leads counted once.
	Burden time.Duration
}

// RateAt is a heart rate and its time. Rate is NaN if there is none.
type RateAt struct {
	Rate ecg.BPM
	Time time.Duration
}

// LeadSummary sums up one lead.
type LeadSummary struct {
	Lead               ecg.Lead
	Episodes           int
	Burden, Analysable time.Duration
}

// Summarize sums up the recording with the given episodes, which may be r's own
// or those that a review has left.
func (r *Result) Summarize(episodes []ecg.Episode) Summary {
	whole := ecg.Span{End: r.Layout.Duration()}
	s := Summary{Period: r.Period(whole, episodes)}
	for rr := range st.Intervals(r.Beats, valueOf[stSeries](r).blind) {
		if rr.Length() > s.LongestPause.Length() {
			s.LongestPause = rr
		}
	}
	for _, channel := range r.Layout.Channels {
		own := slices.DeleteFunc(slices.Clone(episodes), func(e ecg.Episode) bool { return e.Lead != channel.Lead })
		s.Leads = append(s.Leads, LeadSummary{
			Lead: channel.Lead, Episodes: len(own), Burden: r.burden(whole, own),
			Analysable: whole.Length() - ecg.Total(ecg.SpansOf(r.Unreadable, channel.Lead)),
		})
	}
	depth := func(e *ecg.Episode) float64 { return math.Abs(float64(e.Deviation)) }
	for _, e := range episodes {
		if s.Deepest == nil || depth(&e) > depth(s.Deepest) || math.IsNaN(depth(s.Deepest)) {
			s.Deepest = &e
		}
		if s.Longest == nil || e.Length() > s.Longest.Length() {
			s.Longest = &e
		}
	}
	for start := time.Duration(0); start < whole.End; start += time.Hour {
		s.Hours = append(s.Hours, r.Period(ecg.Span{Start: start, End: min(start+time.Hour, whole.End)}, episodes))
	}
	return s
}

// Period sums up one span, such as an hour of the clock.
func (r *Result) Period(span ecg.Span, episodes []ecg.Episode) Period {
	unreadable := ecg.Intersect(inEveryLead(r.Unreadable, r.Layout), []ecg.Span{span})
	none := RateAt{Rate: ecg.BPM(math.NaN())}
	p := Period{Span: span, Analysable: span.Length() - ecg.Total(unreadable), Lowest: none, Highest: none, Burden: r.burden(span, episodes)}
	first := r.HeartRate.Index(span.Start)
	for i, rate := range r.HeartRate.In(span) {
		if math.IsNaN(float64(rate)) {
			continue
		}
		if !(rate >= p.Lowest.Rate) {
			p.Lowest = RateAt{rate, r.HeartRate.Time(first + i)}
		}
		if !(rate <= p.Highest.Rate) {
			p.Highest = RateAt{rate, r.HeartRate.Time(first + i)}
		}
	}
	beats := ecg.BeatsIn(r.Beats, span)
	var intervals, minutes float64
	for rr := range st.Intervals(beats, valueOf[stSeries](r).blind) {
		intervals++
		minutes += rr.Length().Minutes()
	}
	p.Beats, p.MeanRate = len(beats), ecg.BPM(intervals/minutes)
	for _, beat := range beats {
		if beat.Kind == ecg.Ectopic {
			p.Ectopic++
		}
	}
	for _, e := range episodes {
		if e.Start >= span.Start && e.Start < span.End {
			p.Episodes++
		}
	}
	return p
}

// burden is the time within a span in which some lead is both readable and in an episode.
func (r *Result) burden(within ecg.Span, episodes []ecg.Episode) time.Duration {
	var parts []ecg.Span
	for _, e := range episodes {
		if e.Overlap(within) == 0 {
			continue
		}
		start := e.Start
		for _, gap := range ecg.Intersect(ecg.SpansOf(r.Unreadable, e.Lead), []ecg.Span{e.Span}) {
			parts = append(parts, ecg.Span{Start: start, End: gap.Start})
			start = gap.End
		}
		parts = append(parts, ecg.Span{Start: start, End: e.End})
	}
	return ecg.Total(ecg.Intersect(ecg.Union(parts), []ecg.Span{within}))
}

// inEveryLead returns the time that the stretches cover in all leads at once.
func inEveryLead(stretches []ecg.Stretch, layout ecg.Layout) []ecg.Span {
	shared := []ecg.Span{{End: layout.Duration()}}
	for _, channel := range layout.Channels {
		shared = ecg.Intersect(shared, ecg.SpansOf(stretches, channel.Lead))
	}
	return shared
}
