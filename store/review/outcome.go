package review

import (
	"slices"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// Outcome is an analysis under a review: all that a screen, a report or an export
// shows of them. It is never changed once it is returned. Its texts are safe to print.
type Outcome struct {
	// Episodes has the accepted possible episodes too, and Possible the rest of them.
	// These and Rhythm are in order of start, and keep what was rejected.
	Episodes, Possible []Episode
	Rhythm             []Event
	// Groups has each of those once, and the findings in twelve leads, the most urgent first.
	Groups []Group
	// ToReview counts the findings that are not decided, apart from the PossibleToReview.
	ToReview, PossibleToReview int

	// The remarks are in order of time.
	Notes, Strips, Diary []Remark
	// Fields has those that were typed.
	Fields map[Field]string

	// StartedFrom names the annotation file that the review starts from, if any.
	StartedFrom string
	// Reviewer is empty if no edit is in force.
	Reviewer string
	// Preliminary says why the review is not final, and is empty if it is.
	Preliminary string
	// Finished is the zero time unless the review is final.
	Finished time.Time

	result *analysis.Result
	state  *state
}

// Over lays the review over a result that was analysed with its corrections.
// Either may be nil. It reads no samples.
func (r *Review) Over(result *analysis.Result) *Outcome {
	v := &view{state: new(log).state()}
	if r != nil {
		v = r.view.Load()
	}
	o := &Outcome{
		Notes: v.remarksOf(NoteRemark), Strips: v.remarksOf(StripRemark), Diary: v.remarksOf(DiaryRemark),
		Fields: map[Field]string{}, StartedFrom: ecg.Printable(v.start.From), result: result, state: v.state,
	}
	for field, text := range v.fields {
		o.Fields[field] = ecg.Printable(text)
	}
	if len(v.done) > 0 {
		o.Reviewer = r.User()
	}
	if result == nil {
		result = &analysis.Result{}
	}
	o.Episodes, o.Possible = v.overlay(result.Episodes, result.PossibleEpisodes)
	assess(o.Episodes, result)
	assess(o.Possible, result)
	o.Rhythm = v.rhythm(result.Rhythm, result.Beats)
	o.list(v.twelveLeads(result))
	if o.Preliminary = v.whyPreliminary(o); o.Final() {
		o.Finished = v.finish().Time
	}
	return o
}

// assess gives the episodes that come from the journal what only an analysis can say.
func assess(episodes []Episode, result *analysis.Result) {
	for i := range episodes {
		e := &episodes[i]
		var said ecg.Episode
		if _, analysed := result.Trend(e.Lead); e.Machine != nil && storeSpan(e.Machine.Span) == storeSpan(e.Span) {
			said = *e.Machine
		} else if analysed {
			said = result.Assess(ecg.Stretch{Lead: e.Lead, Span: e.Span})
		}
		e.Probability, e.InFibrillation = said.Probability, said.InFibrillation
		e.Sustained = e.Machine != nil && e.Machine.Sustained && 2*e.Length() >= e.Machine.Length()
		if said.Class == e.Class && !e.classGiven {
			e.ClassSure = said.ClassSure
		}
	}
}

func (o *Outcome) list(twelveLeads []Finding) {
	findings := slices.Concat(twelveLeads, findingsOfEpisodes(o.Episodes, false), findingsOfEpisodes(o.Possible, true))
	findings = slices.Grow(findings, len(o.Rhythm))
	for i := range o.Rhythm {
		findings = append(findings, findingOfEvent(&o.Rhythm[i]))
	}
	for _, f := range findings {
		if f.Status == Unreviewed && f.Kind == PossibleST {
			o.PossibleToReview++
		} else if f.Status == Unreviewed {
			o.ToReview++
		}
	}
	o.Groups = grouped(findings)
}

// Final reports whether the review was finished on these very findings, with no edit since.
func (o *Outcome) Final() bool { return o.Preliminary == "" }

// Findings lists those of all groups, in order.
func (o *Outcome) Findings() []Finding {
	var findings []Finding
	for _, g := range o.Groups {
		findings = append(findings, g.Findings...)
	}
	return findings
}

// Finding returns the finding that has an ID, or that has an episode with it.
func (o *Outcome) Finding(id ID) (Finding, bool) {
	for _, g := range o.Groups {
		for _, f := range g.Findings {
			if f.ID == id || slices.ContainsFunc(f.Episodes, func(e Episode) bool { return e.ID == id }) {
				return f, true
			}
		}
	}
	return Finding{}, false
}

// During lists the rhythm events and ST changes that count and that touch a span,
// such as the minutes around a diary entry, the most urgent first.
func (o *Outcome) During(span ecg.Span) []Finding {
	return slices.DeleteFunc(o.Findings(), func(f Finding) bool {
		return !f.Counts() || f.End < span.Start || f.Start > span.End || f.Event == nil && f.Episodes == nil
	})
}

// Kept is what counts in the figures, for [analysis.Result.SummarizeKept].
func (o *Outcome) Kept() analysis.Kept {
	kept := analysis.Kept{Episodes: Kept(o.Episodes)}
	for _, e := range o.Rhythm {
		if e.Status != Rejected {
			kept.Rhythm = append(kept.Rhythm, e.RhythmEvent)
		}
	}
	return kept
}
