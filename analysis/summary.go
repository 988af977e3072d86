package analysis

import (
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/rhythm"
	"holterm/analysis/internal/st"
)

// Summary is the overview of a recording. Rates and burden leave unreadable time out.
type Summary struct {
	Period
	// LongestPause is the longest readable time with no beat, empty if there is none.
	// A flat line is not counted: see LongestOf(ecg.PossiblePause).
	LongestPause ecg.Span
	Leads        []LeadSummary
	// Deepest and Longest are nil when there are no episodes.
	Deepest, Longest *ecg.Episode
	// Hours are counted from the start of the recording.
	Hours []Period
	// Variability leaves out the fibrillation that was kept. It is nil where it cannot be measured.
	Variability *ecg.Variability

	rhythm []ecg.RhythmEvent
}

// Period sums up a part of a recording.
type Period struct {
	ecg.Span
	// Analysable is the time in which the ST segment of at least one lead can be read and interpreted.
	Analysable time.Duration
	// Lowest and Highest are averages over about 10 s.
	Lowest, Highest RateAt
	MeanRate        ecg.BPM
	Beats, Ectopic  int
	// Episodes counts those that start in the period.
	Episodes int
	// Burden is the time in episodes, with overlapping leads counted once.
	Burden time.Duration

	// RhythmAssessed is the time in which beats can be seen. Readable is
	// Analysable and the uninterpretable time together.
	RhythmAssessed, Readable time.Duration
	Classes                  ClassCounts
	Rhythm                   EventTallies
	// QT and QTc are the medians of their trends. They are 0 where there is none.
	QT, QTc time.Duration
	// STEvents counts the ST changes that start in the period, once however many
	// leads show each. IschemicEvents are those that are not surely rate-related.
	STEvents, IschemicEvents int
	// IschemicBurden and RateRelatedBurden add up to Burden.
	IschemicBurden, RateRelatedBurden time.Duration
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
	// Readable is Analysable and the uninterpretable time together.
	Readable time.Duration
}

// Summarize sums up the recording with the given episodes, which may be r's own
// or those that a review has left.
func (r *Result) Summarize(episodes []ecg.Episode) Summary {
	return r.SummarizeKept(Kept{Episodes: episodes, Rhythm: r.Rhythm})
}

// SummarizeKept sums up the recording as a review has left it. A rejected pause,
// run or rate gives no longest pause and no lowest or highest rate.
func (r *Result) SummarizeKept(kept Kept) Summary {
	whole, v, episodes := ecg.Span{End: r.Layout.Duration()}, r.reviewed(kept), kept.Episodes
	s := Summary{Period: v.period(whole), rhythm: kept.Rhythm}
	s.Variability = v.record.Variability(ecg.Union(append(rhythm.Spans(kept.Rhythm, ecg.AtrialFibrillation), v.doubted...)))
	if pause, found := s.LongestOf(ecg.Pause); found {
		s.LongestPause = pause.Span
	}
	// The kept pauses speak for their own time, since a review may have moved their bounds.
	for rr := range st.Intervals(r.Beats, ecg.Union(append(rhythm.Spans(kept.Rhythm, ecg.Pause), v.doubted...))) {
		if rr.Length() > s.LongestPause.Length() {
			s.LongestPause = rr
		}
	}
	for _, channel := range r.Layout.Channels {
		own := slices.DeleteFunc(slices.Clone(episodes), func(e ecg.Episode) bool { return e.Lead != channel.Lead })
		s.Leads = append(s.Leads, LeadSummary{
			Lead: channel.Lead, Episodes: len(own), Burden: r.burden(whole, own),
			Analysable: whole.Length() - ecg.Total(r.unjudged(channel.Lead)),
			Readable:   whole.Length() - ecg.Total(ecg.SpansOf(r.Unreadable, channel.Lead)),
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
		s.Hours = append(s.Hours, v.period(ecg.Span{Start: start, End: min(start+time.Hour, whole.End)}))
	}
	return s
}

// Period sums up one span, such as an hour of the clock.
func (r *Result) Period(span ecg.Span, episodes []ecg.Episode) Period {
	return r.reviewed(Kept{Episodes: episodes, Rhythm: r.Rhythm}).period(span)
}

// Periods sums up each of some spans as a review has left them.
func (r *Result) Periods(spans []ecg.Span, kept Kept) []Period {
	v, periods := r.reviewed(kept), make([]Period, len(spans))
	for i, span := range spans {
		periods[i] = v.period(span)
	}
	return periods
}

func (v reviewed) period(span ecg.Span) Period {
	p := Period{Span: span, RhythmAssessed: span.Length() - rhythm.Overlap(v.unassessed, span)}
	beats := ecg.BeatsIn(v.Beats, span)
	p.Beats, p.Classes, p.Rhythm = len(beats), v.classes(beats), tallyEvents(v.kept.Rhythm, span, p.RhythmAssessed)
	p.QT, p.QTc = medianLength(v.QT.In(span)), medianLength(v.QTc.In(span))
	for _, beat := range beats {
		if beat.Kind == ecg.Ectopic && !ecg.Covers(v.disowned, beat.Peak) {
			p.Ectopic++
		}
	}
	v.addRates(&p, beats)
	v.addST(&p)
	return p
}

// medianLength takes milliseconds, and gives 0 if all are NaN.
func medianLength(ms []float64) time.Duration {
	if ms = slices.DeleteFunc(slices.Clone(ms), math.IsNaN); len(ms) == 0 {
		return 0
	}
	return time.Duration(filter.Median(ms) * float64(time.Millisecond))
}

func (v reviewed) addRates(p *Period, beats []ecg.Beat) {
	p.Lowest.Rate, p.Highest.Rate = ecg.BPM(math.NaN()), ecg.BPM(math.NaN())
	first := v.HeartRate.Index(p.Start)
	for i, rate := range v.HeartRate.In(p.Span) {
		at := RateAt{rate, v.HeartRate.Time(first + i)}
		if math.IsNaN(float64(rate)) || ecg.Covers(v.blurred, at.Time) {
			continue
		}
		if !(rate >= p.Lowest.Rate) {
			p.Lowest = at
		}
		if !(rate <= p.Highest.Rate) {
			p.Highest = at
		}
	}
	var intervals, minutes float64
	for rr := range st.Intervals(beats, v.doubted) {
		intervals++
		minutes += rr.Length().Minutes()
	}
	p.MeanRate = ecg.BPM(intervals / minutes)
}

func (v reviewed) addST(p *Period) {
	p.Readable = p.Length() - rhythm.Overlap(v.unreadable, p.Span)
	p.Analysable = p.Length() - rhythm.Overlap(v.withoutST, p.Span)

	startsHere := func(s ecg.Span) bool { return s.Start >= p.Start && s.Start < p.End }
	var ischemic []ecg.Episode
	for _, e := range v.kept.Episodes {
		if startsHere(e.Span) {
			p.Episodes++
		}
		if e.CountsAsIschemic() {
			ischemic = append(ischemic, e)
		}
	}
	p.Burden, p.IschemicBurden = v.burden(p.Span, v.kept.Episodes), v.burden(p.Span, ischemic)
	p.RateRelatedBurden = p.Burden - p.IschemicBurden
	for _, event := range v.stEvents {
		if !startsHere(event.Span) {
			continue
		}
		if p.STEvents++; event.Ischemic {
			p.IschemicEvents++
		}
	}
}

// unjudged is the time in which a lead's ST segment is unreadable or uninterpretable.
func (r *Result) unjudged(lead ecg.Lead) []ecg.Span {
	spans := ecg.SpansOf(r.Unreadable, lead)
	for _, u := range r.Uninterpretable {
		spans = append(spans, u.Span)
	}
	return ecg.Union(spans)
}

// burden is the time within a span in which some lead is both analysable and in an episode.
func (r *Result) burden(within ecg.Span, episodes []ecg.Episode) time.Duration {
	byLead := map[ecg.Lead][]ecg.Span{}
	for _, e := range episodes {
		if e.Overlap(within) > 0 {
			byLead[e.Lead] = append(byLead[e.Lead], e.Span)
		}
	}
	var parts []ecg.Span
	for lead, spans := range byLead {
		parts = append(parts, ecg.Without(ecg.Union(spans), r.unjudged(lead))...)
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
