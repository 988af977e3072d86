package export

import (
	"encoding/json"
	"io"
	"slices"
	"strconv"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/review"
)

// Findings are an analysis of a recording, with or without a review.
type Findings struct {
	Recording *store.Recording
	Result    *analysis.Result
	// With a Reviewer, the Reviewed episodes are written in place of the result's.
	Reviewer string
	Reviewed []review.Episode
	// Outcome is the whole review. Without it, all but the episodes are the machine's.
	Outcome *review.Outcome
	// Beats asks for the beats too.
	Beats bool
	// Warnings come beside the recording's and the result's own.
	Warnings []string
	// Stamp, if set, lets a cohort run recognise its own work.
	Stamp *Stamp
}

// Stamp holds digests of all that a result depends on.
type Stamp struct {
	Settings string `json:"settings"`
	Input    string `json:"input"`
}

// The short fields come first, so that a cohort's summary need not read on.
type findingsJSON struct {
	Format          int                        `json:"format"`
	Record          string                     `json:"record"`
	Duration        seconds                    `json:"duration_s"`
	Simulated       bool                       `json:"simulated"`
	Reviewer        string                     `json:"reviewer,omitempty"`
	Stamp           *Stamp                     `json:"stamp,omitempty"`
	Parameters      map[string]json.RawMessage `json:"parameters"`
	Model           modelJSON                  `json:"model"`
	Leads           []leadJSON                 `json:"leads"`
	Warnings        []string                   `json:"warnings"`
	Summary         summaryJSON                `json:"summary"`
	Episodes        []episodeJSON              `json:"episodes"`
	Shifts          []shiftJSON                `json:"shifts"`
	Unreadable      []stretchJSON              `json:"unreadable"`
	Infarction      *infarctionJSON            `json:"infarction"`
	TwelveLeads     *ecg.TwelveLeads           `json:"twelve_leads"`
	Rhythm          []eventJSON                `json:"rhythm"`
	Variability     *variabilityJSON           `json:"hrv"`
	Possible        []episodeJSON              `json:"possible_episodes"`
	Uninterpretable []obstacleJSON             `json:"uninterpretable"`
	Templates       []templateJSON             `json:"templates"`
	Hours           []hourJSON                 `json:"hours"`
	Review          *wordsJSON                 `json:"review,omitempty"`
	Beats           []beatJSON                 `json:"beats,omitzero"`
}

type modelJSON struct {
	Name string `json:"name"`
	Data string `json:"data"`
}

type leadJSON struct {
	Lead ecg.Lead `json:"lead"`
	Name string   `json:"name"`
}

type episodeJSON struct {
	Lead           ecg.Lead                       `json:"lead"`
	Start          seconds                        `json:"start_s"`
	Peak           seconds                        `json:"peak_s"`
	End            seconds                        `json:"end_s"`
	Deviation      number                         `json:"peak_uv"`
	Class          ecg.Class                      `json:"class"`
	Verdicts       map[ecg.Classifier]verdictJSON `json:"verdicts"`
	Probability    *number                        `json:"probability"`
	ClassSure      bool                           `json:"class_sure"`
	Level          number                         `json:"level_uv"`
	Slope          number                         `json:"slope_uv_per_s"`
	Sustained      bool                           `json:"sustained"`
	InFibrillation bool                           `json:"in_af"`
	Territory      ecg.Territory                  `json:"territory,omitzero"`
	*reviewJSON
}

type reviewJSON struct {
	Status  review.Status       `json:"review"`
	Edited  bool                `json:"edited"`
	Note    string              `json:"note"`
	Machine review.Disagreement `json:"disagreement"`
}

type verdictJSON struct {
	Ischemic bool   `json:"ischemic"`
	Score    number `json:"score"`
}

type shiftJSON struct {
	Lead ecg.Lead `json:"lead"`
	Time seconds  `json:"time_s"`
	Step number   `json:"step_uv"`
}

type stretchJSON struct {
	Lead ecg.Lead `json:"lead"`
	spanJSON
}

type obstacleJSON struct {
	spanJSON
	Reason ecg.Obstacle `json:"reason"`
}

// wordsJSON is what a reviewer typed, and whether they finished.
type wordsJSON struct {
	Final  bool                    `json:"final"`
	Fields map[review.Field]string `json:"fields"`
	// TwelveLeads has the status of each finding in twelve leads.
	TwelveLeads map[review.Kind]review.Status `json:"twelve_leads"`
	Remarks     []remarkJSON                  `json:"remarks"`
}

type remarkJSON struct {
	Kind review.RemarkKind `json:"kind"`
	spanJSON
	Text string `json:"text"`
}

type spanJSON struct {
	Start seconds `json:"start_s"`
	End   seconds `json:"end_s"`
}

type infarctionJSON struct {
	Pattern   bool          `json:"pattern"`
	Score     number        `json:"score"`
	Unjudged  ecg.Obstacle  `json:"cannot_be_judged,omitempty"`
	Territory ecg.Territory `json:"territory"`
	Old       bool          `json:"old"`
}

type beatJSON struct {
	Onset    mark           `json:"onset_s"`
	Peak     seconds        `json:"peak_s"`
	Offset   mark           `json:"offset_s"`
	TEnd     mark           `json:"t_end_s"`
	Normal   bool           `json:"normal"`
	Class    string         `json:"class"`
	Template ecg.TemplateID `json:"template"`
}

// JSON writes the findings as one object on one line.
func (f Findings) JSON(w io.Writer) error {
	r, o := f.Result, f.outcome()
	kept := o.Kept()
	s := r.SummarizeKept(kept)
	out := findingsJSON{
		Format: formatVersion, Record: f.Recording.Name, Duration: seconds(f.Recording.Duration()),
		Simulated: f.Recording.Simulated, Reviewer: f.Reviewer, Stamp: f.Stamp, Parameters: parametersJSON(r.Params),
		Leads:    list(r.Layout.Channels, func(c ecg.Channel) leadJSON { return leadJSON{c.Lead, c.Name} }),
		Warnings: list(f.AllWarnings(), ecg.Printable), Summary: toSummaryJSON(s, kept.Episodes, o.Possible),
		Episodes: list(o.Episodes, f.episodeJSON), Possible: list(o.Possible, f.episodeJSON), Rhythm: list(o.Rhythm, f.eventJSON),
		Model: modelJSON{r.ModelName(), r.ModelData()}, TwelveLeads: r.TwelveLeads,
		Variability: toVariabilityJSON(s.Variability), Templates: list(r.Templates, toTemplateJSON), Hours: list(s.Hours, toHourJSON),
		Uninterpretable: list(r.Uninterpretable, func(u ecg.Uninterpretable) obstacleJSON { return obstacleJSON{toSpanJSON(u.Span), u.Reason} }),
		Shifts:          list(r.Shifts, func(s ecg.Shift) shiftJSON { return shiftJSON{s.Lead, seconds(s.Time), rounded(s.Step, 0)} }),
		Unreadable:      list(r.Unreadable, func(s ecg.Stretch) stretchJSON { return stretchJSON{s.Lead, toSpanJSON(s.Span)} }),
	}
	if v := r.Infarction; v != nil {
		out.Infarction = &infarctionJSON{v.Pattern, number(v.Score), v.Unjudged, v.Territory, v.Old}
	}
	if f.Reviewer != "" {
		remark := func(r review.Remark) remarkJSON { return remarkJSON{r.Kind, toSpanJSON(r.Span), r.Text} }
		out.Review = &wordsJSON{o.Final(), o.Fields, map[review.Kind]review.Status{}, list(slices.Concat(o.Notes, o.Strips, o.Diary), remark)}
		for _, kind := range []review.Kind{review.InfarctionPattern, review.AcuteElevation} {
			if finding, found := o.Finding(review.ID(kind)); found {
				out.Review.TwelveLeads[kind] = finding.Status
			}
		}
	}
	if f.Beats {
		out.Beats = list(r.Beats, func(b ecg.Beat) beatJSON {
			return beatJSON{mark(b.Onset), seconds(b.Peak), mark(b.Offset), mark(b.TEnd), b.Kind == ecg.Normal, b.Class.String(), b.Template}
		})
	}
	return lineEncoder(w).Encode(out)
}

// AllWarnings are the recording's, the findings' own and the result's.
func (f Findings) AllWarnings() []string {
	return slices.Concat(f.Recording.Warnings, f.Warnings, f.Result.Warnings)
}

func (f Findings) episodes() []review.Episode {
	if f.Reviewer != "" {
		return f.Reviewed
	}
	return list(f.Result.Episodes, func(e ecg.Episode) review.Episode { return review.Episode{Episode: e, Status: review.Unreviewed} })
}

func (f Findings) outcome() *review.Outcome {
	if f.Outcome == nil {
		f.Outcome = (*review.Review)(nil).Over(f.Result)
	}
	o := *f.Outcome
	o.Episodes = f.episodes()
	return &o
}

func (f Findings) episodeJSON(e review.Episode) episodeJSON {
	out := episodeJSON{
		Lead: e.Lead, Start: seconds(e.Start), Peak: seconds(e.Peak), End: seconds(e.End),
		Deviation: rounded(e.Deviation, 0), Class: e.Class, Verdicts: map[ecg.Classifier]verdictJSON{},
		ClassSure: e.ClassSure, Sustained: e.Sustained, InFibrillation: e.InFibrillation, Territory: f.Result.Territory(e.Episode),
	}
	trend, _ := f.Result.Trend(e.Lead)
	out.Level, out.Slope = rounded(trend.Level.At(e.Peak), 0), rounded(trend.Slope.At(e.Peak), 0)
	if e.Probability > 0 {
		out.Probability = new(rounded(e.Probability, 4))
	}
	for _, v := range e.Verdicts {
		out.Verdicts[v.Classifier] = verdictJSON{v.Ischemic, number(v.Score)}
	}
	if f.Reviewer != "" {
		out.reviewJSON = &reviewJSON{e.Status, e.Edited, e.Note, e.Disagreement}
	}
	return out
}

func toSpanJSON(s ecg.Span) spanJSON { return spanJSON{seconds(s.Start), seconds(s.End)} }

// parametersJSON spells params for JSON: a number for a number or a level, and a string for a word.
func parametersJSON(params analysis.Params) map[string]json.RawMessage {
	values := map[string]json.RawMessage{}
	for _, p := range analysis.Parameters() {
		value := p.Get(params)
		if _, err := strconv.ParseFloat(value, 64); err != nil {
			value = strconv.Quote(value)
		}
		values[p.Name] = json.RawMessage(value)
	}
	return values
}
