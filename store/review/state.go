package review

import (
	"cmp"
	"slices"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// sameBeat is how close two times are when they mean one beat.
const sameBeat = 150 * time.Millisecond

// state is the outcome of the edits in force. It is never changed once built.
type state struct {
	episodes    map[ID]storedEpisode
	classGiven  map[ID]bool // the episodes whose class the reviewer chose
	events      map[ID]storedEvent
	twelve      map[Kind]storedTwelve
	remarks     map[ID]storedRemark
	fields      map[Field]string
	start       storedStart // From is empty when the review starts from the machine
	corrections ecg.Corrections
}

// state replays the edits in force. Undo needs no inverse edits this way, and
// ten thousand edits take a few milliseconds.
func (g *log) state() *state {
	s := &state{
		episodes: map[ID]storedEpisode{}, classGiven: map[ID]bool{}, events: map[ID]storedEvent{},
		twelve: map[Kind]storedTwelve{}, remarks: map[ID]storedRemark{}, fields: map[Field]string{},
	}
	for _, number := range g.done {
		s.apply(g.lines[number-1].change)
	}
	c := &s.corrections
	slices.SortStableFunc(c.AddedShifts, func(a, b ecg.Shift) int { return cmp.Compare(a.Time, b.Time) })
	slices.SortStableFunc(c.References, func(a, b ecg.ReferenceLevel) int { return cmp.Compare(a.From, b.From) })
	slices.SortStableFunc(c.Unreadable, func(a, b ecg.Stretch) int { return cmp.Compare(a.Start, b.Start) })
	return s
}

func (s *state) apply(c change) {
	s.applyReviewed(c)
	switch {
	case c.Start != nil:
		s.start = *c.Start
	case c.AddBeat != nil:
		s.applyBeats(storedBeats{Add: times{c.AddBeat.duration()}})
	case c.RemoveBeat != nil:
		s.applyBeats(storedBeats{Remove: times{c.RemoveBeat.duration()}})
	case c.Beats != nil:
		s.applyBeats(*c.Beats)
	case c.RemoveShift != nil || c.AddShift != nil:
		s.applyShifts(c.RemoveShift, c.AddShift)
	case c.Field != nil && c.Field.Text == "":
		delete(s.fields, c.Field.Name)
	case c.Field != nil:
		s.fields[c.Field.Name] = c.Field.Text
	case c.Points != nil:
		s.setPoints(ecg.Points{Lead: c.Points.Lead, Iso: c.Points.Iso.duration(), J: c.Points.J.duration()})
	case c.Reference != nil:
		s.setReference(*c.Reference)
	case c.Unreadable != nil:
		s.corrections.Unreadable = append(s.corrections.Unreadable, c.Unreadable.stretch())
	case c.Readable != nil:
		s.corrections.Unreadable = slices.DeleteFunc(s.corrections.Unreadable, touches(c.Readable.stretch()))
	}
}

// applyReviewed takes in what replaces its earlier self.
func (s *state) applyReviewed(c change) {
	for _, e := range c.Episodes {
		s.episodes[e.ID] = e
		if c.Action == actionClass || c.Action == actionAdd || c.Action == actionSplit && s.classGiven[c.Episodes[0].ID] {
			s.classGiven[e.ID] = true
		}
	}
	for _, e := range c.Events {
		s.events[e.ID] = e
	}
	for _, t := range c.Twelve {
		s.twelve[t.Kind] = t
	}
	for _, r := range c.Remarks {
		if s.remarks[r.ID] = r; r.Deleted {
			delete(s.remarks, r.ID)
		}
	}
}

func touches(a ecg.Stretch) func(ecg.Stretch) bool {
	return func(b ecg.Stretch) bool { return a.Lead == b.Lead && a.Start <= b.End && b.Start <= a.End }
}

func (s *state) setPoints(p ecg.Points) {
	s.corrections.Points = slices.DeleteFunc(s.corrections.Points, func(old ecg.Points) bool { return old.Lead == p.Lead })
	if p.Iso != 0 || p.J != 0 {
		s.corrections.Points = append(s.corrections.Points, p)
	}
}

func (s *state) setReference(r storedReference) {
	from := r.From.duration()
	s.corrections.References = slices.DeleteFunc(s.corrections.References, func(old ecg.ReferenceLevel) bool {
		return old.Lead == r.Lead && old.From == from
	})
	if r.Level != nil {
		s.corrections.References = append(s.corrections.References, ecg.ReferenceLevel{Lead: r.Lead, From: from, Level: ecg.Microvolts(*r.Level)})
	}
}

// Corrections are the reviewer's changes to what the analysis measures from,
// for the leads that are open. Beats and each relabelling's times are shared, and must not be changed.
func (r *Review) Corrections() ecg.Corrections {
	s := r.view.Load().state
	c := s.corrections
	// A review from [Peek] does not know which leads are open.
	open := func(lead ecg.Lead) bool { return r.subject.layout.Channels == nil || r.subject.layout.Index(lead) >= 0 }
	return ecg.Corrections{
		AddedBeats:    append([]time.Duration(nil), c.AddedBeats...),
		RemovedBeats:  append([]time.Duration(nil), c.RemovedBeats...),
		Points:        filter(c.Points, func(p ecg.Points) bool { return open(p.Lead) }),
		References:    filter(c.References, func(l ecg.ReferenceLevel) bool { return open(l.Lead) }),
		Unreadable:    filter(c.Unreadable, func(s ecg.Stretch) bool { return open(s.Lead) }),
		Beats:         s.start.Beats,
		Relabels:      slices.Clone(c.Relabels),
		AddedShifts:   filter(c.AddedShifts, func(s ecg.Shift) bool { return open(s.Lead) }),
		RemovedShifts: filter(c.RemovedShifts, func(s ecg.Shift) bool { return open(s.Lead) }),
	}
}

// Request returns req as the reviewer saw the recording: with their corrections and
// decisions, and under the parameters of their latest edit. It shows a colleague's review.
func (r *Review) Request(req analysis.Request) analysis.Request {
	req.Corrections, req.Decisions = r.Corrections(), r.Decisions()
	if params, edited := r.Parameters(); edited {
		req.Params = params
	}
	return req
}

// Decisions are the accepted and rejected episodes, for a classifier to learn from.
func (r *Review) Decisions() []ecg.Decision {
	var decisions []ecg.Decision
	episodes, possible := r.view.Load().overlay(nil, nil)
	for _, e := range append(episodes, possible...) {
		if e.Status != Unreviewed && r.subject.layout.Index(e.Lead) >= 0 {
			decisions = append(decisions, ecg.Decision{
				Stretch: ecg.Stretch{Lead: e.Lead, Span: e.Span}, Ischemic: e.Status == Accepted && e.Class == ecg.Ischemic,
			})
		}
	}
	return decisions
}

func filter[T comparable](all []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range all {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
