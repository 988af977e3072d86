package review

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"holterm/analysis/ecg"
)

// Event is a rhythm event with the review laid over it.
type Event struct {
	ecg.RhythmEvent
	ID     ID
	Status Status
	Note   string
	// Edited is set when the reviewer made it, or changed its times or kind.
	Edited bool
	// FromFile is set when it came from the file that the review starts from.
	FromFile     bool
	Disagreement Disagreement
}

// The edits of rhythm events, which come from [Review.Over]. [Decide] accepts and rejects them.
type (
	// AddEvent makes a new, accepted event. Its beats and rate are counted for it.
	AddEvent struct {
		Kind ecg.RhythmKind
		Span ecg.Span
	}
	// MoveEvent gives an event other bounds.
	MoveEvent struct {
		Event Event
		To    ecg.Span
	}
	// SetKind makes an event one of another kind.
	SetKind struct {
		Event Event
		Kind  ecg.RhythmKind
	}
	// DeleteEvent takes an event out of the list.
	DeleteEvent struct{ Event Event }
)

// storedSite is where an event is, and of which kind.
type storedSite struct {
	Kind ecg.RhythmKind `json:"kind"`
	storedSpan
}

// storedRhythm is an event without its review.
type storedRhythm struct {
	storedSite
	Beats int     `json:"beats,omitempty"`
	Rate  float64 `json:"rate_bpm,omitempty"`
}

func storeRhythm(e ecg.RhythmEvent) storedRhythm {
	s := storedRhythm{storedSite: storedSite{e.Kind, storeSpan(e.Span)}, Beats: e.Beats}
	if rate := float64(e.Rate); rate > 0 && !math.IsInf(rate, 0) {
		s.Rate = math.Round(10*rate) / 10
	}
	return s
}

func (s storedRhythm) event() ecg.RhythmEvent {
	e := ecg.RhythmEvent{Kind: s.Kind, Span: s.span(), Beats: s.Beats, Rate: ecg.BPM(s.Rate)}
	if s.Rate == 0 {
		e.Rate = ecg.BPM(math.NaN())
	}
	return e
}

type storedEvent struct {
	ID ID `json:"id"`
	storedRhythm
	Status   Status `json:"review"`
	Note     string `json:"note,omitempty"`
	Edited   bool   `json:"edited,omitempty"`
	FromFile bool   `json:"from_file,omitempty"`
	// Replaces is the proposed event that an edited one came from.
	Replaces *storedSite `json:"replaces,omitempty"`
}

func eventID(e ecg.RhythmEvent) ID {
	s := storeSpan(e.Span)
	return ID(fmt.Sprintf("%s:%d-%d", e.Kind, s.Start, s.End))
}

func (s storedSite) describe() string {
	return fmt.Sprintf("%s %s–%s", s.Kind.Words(), ecg.FormatTime(s.Start.duration()), ecg.FormatTime(s.End.duration()))
}

func (d draft) checkRhythm(s storedRhythm) error {
	switch {
	case !slices.Contains(ecg.RhythmKinds(), s.Kind):
		return fmt.Errorf("%q is not a kind of rhythm event", s.Kind)
	case s.End <= s.Start:
		return errNoLength
	}
	return firstError(d.checkTime(s.Start.duration()), d.checkTime(s.End.duration()))
}

// storedEvent returns an event's stored form. Until it is edited, that has the shape last shown.
func (d draft) storedEvent(e Event) (storedEvent, error) {
	stored, known := d.events[e.ID]
	if stored.Status == deleted || !known && e.ID != eventID(e.RhythmEvent) {
		return stored, errors.New("that event is no longer in the review; choose another")
	}
	if !known {
		stored = storedEvent{ID: e.ID, Status: Unreviewed, Note: e.Note, FromFile: e.FromFile}
	}
	if !stored.Edited {
		stored.storedRhythm = storeRhythm(e.RhythmEvent)
	}
	return stored, nil
}

// reshapeEvent makes an event the reviewer's own.
func (d draft) reshapeEvent(e Event, a action, verb string, edit func(*storedEvent)) (change, error) {
	s, err := d.storedEvent(e)
	if err != nil {
		return change{}, err
	}
	text := verb + " " + s.describe()
	if !s.Edited {
		s.Edited, s.Replaces = true, new(s.storedSite)
	}
	edit(&s)
	return change{Action: a, Text: text, At: s.Start, Events: []storedEvent{s}}, d.checkRhythm(s.storedRhythm)
}

func (e AddEvent) change(d draft) (change, error) {
	s := storedEvent{ID: d.newID, storedRhythm: storeRhythm(ecg.RhythmEvent{Kind: e.Kind, Span: e.Span}), Status: Accepted, Edited: true}
	return change{Action: "add-event", Text: "add " + s.describe(), At: s.Start, Events: []storedEvent{s}}, d.checkRhythm(s.storedRhythm)
}

func (e MoveEvent) change(d draft) (change, error) {
	c, err := d.reshapeEvent(e.Event, "move-event", "move", func(s *storedEvent) { s.storedSpan, s.Beats, s.Rate = storeSpan(e.To), 0, 0 })
	c.tellMove(storeSpan(e.Event.Span), storeSpan(e.To))
	return c, err
}

func (e SetKind) change(d draft) (change, error) {
	c, err := d.reshapeEvent(e.Event, "kind", "call", func(s *storedEvent) { s.Kind = e.Kind })
	c.Text += " " + e.Kind.Words()
	return c, err
}

func (e DeleteEvent) change(d draft) (change, error) {
	s, err := d.storedEvent(e.Event)
	s.Status = deleted
	return change{Action: "delete-event", Text: "delete " + s.describe(), At: s.Start, Events: []storedEvent{s}}, err
}
