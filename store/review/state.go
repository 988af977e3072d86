package review

import (
	"cmp"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// sameBeat is how close two times are when they mean one beat.
const sameBeat = 150 * time.Millisecond

// state is the outcome of the edits in force. It is never changed once built.
type state struct {
	episodes    map[ID]storedEpisode
	start       storedStart // From is empty when the review starts from the machine
	corrections ecg.Corrections
}

// state replays the edits in force. Undo needs no inverse edits this way, and
// ten thousand edits take a few milliseconds.
func (g *log) state() *state {
	s := &state{episodes: map[ID]storedEpisode{}}
	for _, number := range g.done {
		s.apply(g.lines[number-1].change)
	}
	c := &s.corrections
	slices.Sort(c.AddedBeats)
	slices.Sort(c.RemovedBeats)
	slices.SortStableFunc(c.References, func(a, b ecg.ReferenceLevel) int { return cmp.Compare(a.From, b.From) })
	slices.SortStableFunc(c.Unreadable, func(a, b ecg.Stretch) int { return cmp.Compare(a.Start, b.Start) })
	return s
}

func (s *state) apply(c change) {
	for _, e := range c.Episodes {
		s.episodes[e.ID] = e
	}
	switch {
	case c.Start != nil:
		s.start = *c.Start
	case c.AddBeat != nil:
		s.dropAddedBeat(c.AddBeat.duration())
		s.corrections.AddedBeats = append(s.corrections.AddedBeats, c.AddBeat.duration())
	case c.RemoveBeat != nil:
		if !s.dropAddedBeat(c.RemoveBeat.duration()) {
			s.corrections.RemovedBeats = append(s.corrections.RemovedBeats, c.RemoveBeat.duration())
		}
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

func touches(a ecg.Stretch) func(ecg.Stretch) bool {
	return func(b ecg.Stretch) bool { return a.Lead == b.Lead && a.Start <= b.End && b.Start <= a.End }
}

func (s *state) dropAddedBeat(at time.Duration) (found bool) {
	before := len(s.corrections.AddedBeats)
	s.corrections.AddedBeats = slices.DeleteFunc(s.corrections.AddedBeats, func(t time.Duration) bool { return (t - at).Abs() <= sameBeat })
	return len(s.corrections.AddedBeats) < before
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
// for the leads that are open.
func (r *Review) Corrections() ecg.Corrections {
	c := r.view.Load().corrections
	// A review from [Peek] does not know which leads are open.
	open := func(lead ecg.Lead) bool { return r.subject.layout.Channels == nil || r.subject.layout.Index(lead) >= 0 }
	return ecg.Corrections{
		AddedBeats:   append([]time.Duration(nil), c.AddedBeats...),
		RemovedBeats: append([]time.Duration(nil), c.RemovedBeats...),
		Points:       filter(c.Points, func(p ecg.Points) bool { return open(p.Lead) }),
		References:   filter(c.References, func(l ecg.ReferenceLevel) bool { return open(l.Lead) }),
		Unreadable:   filter(c.Unreadable, func(s ecg.Stretch) bool { return open(s.Lead) }),
	}
}

// Decisions are the accepted and rejected episodes, for a classifier to learn from.
func (r *Review) Decisions() []ecg.Decision {
	var decisions []ecg.Decision
	for _, e := range r.Overlay(nil) {
		if e.Status != Unreviewed && r.subject.layout.Index(e.Lead) >= 0 {
			decisions = append(decisions, ecg.Decision{
				Stretch: ecg.Stretch{Lead: e.Lead, Span: e.Span}, Ischemic: e.Status == Accepted && e.Class == ecg.Ischemic,
			})
		}
	}
	return decisions
}

// StartedFrom names the annotation file that the review starts from, or is
// empty when it starts from the machine's episodes.
func (r *Review) StartedFrom() string { return ecg.Printable(r.view.Load().start.From) }

func filter[T comparable](all []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range all {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
