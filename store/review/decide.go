package review

import (
	"errors"
	"fmt"
)

// The edits of findings, which come from [Review.Over].
type (
	// Decide gives findings of any kinds a status, as one edit. Unreviewed takes a decision back.
	Decide struct {
		Findings []Finding
		Status   Status
	}
	// NoteOn replaces a finding's note; an empty Text removes it.
	NoteOn struct {
		Finding Finding
		Text    string
	}
)

// storedTwelve is the review of a finding in twelve leads.
type storedTwelve struct {
	Kind   Kind   `json:"kind"`
	Status Status `json:"review"`
	Note   string `json:"note,omitempty"`
}

// touch adds the parts of a finding to a change, each after an edit of its status or its note.
func (d draft) touch(c *change, f Finding, edit func(status *Status, note *string)) error {
	switch {
	case f.Event != nil:
		s, err := d.storedEvent(*f.Event)
		edit(&s.Status, &s.Note)
		c.Events = append(c.Events, s)
		return err
	case f.Kind == InfarctionPattern || f.Kind == AcuteElevation:
		s, known := d.twelve[f.Kind]
		if !known {
			s = storedTwelve{Kind: f.Kind, Status: Unreviewed}
		}
		edit(&s.Status, &s.Note)
		c.Twelve = append(c.Twelve, s)
		return nil
	case len(f.Episodes) == 0:
		return errors.New("no finding is selected; choose one first")
	}
	for _, e := range f.Episodes {
		s, err := d.storedEpisode(e)
		if err != nil {
			return err
		}
		edit(&s.Status, &s.Note)
		c.Episodes = append(c.Episodes, s)
	}
	return nil
}

func (d draft) describeFinding(f Finding) string {
	switch {
	case f.Event != nil:
		return storeRhythm(f.Event.RhythmEvent).describe()
	case len(f.Episodes) == 0:
		return "the " + f.Kind.Words()
	}
	leads := ""
	for _, e := range f.Episodes[1:] {
		if e.Lead != f.Episodes[0].Lead {
			leads += d.layout.Name(e.Lead) + ", "
		}
	}
	return leads + d.describe(storedStretch{f.Episodes[0].Lead, storeSpan(f.Span)}.stretch())
}

func (e Decide) change(d draft) (change, error) {
	a, known := map[Status]action{Accepted: "accept", Rejected: "reject", Unreviewed: "reopen"}[e.Status]
	if !known {
		return change{}, fmt.Errorf("%q is not a decision", e.Status)
	}
	if len(e.Findings) == 0 {
		return change{}, errors.New("there is nothing to decide")
	}
	first := e.Findings[0]
	c, oneKind := change{Action: a, Text: string(a) + " " + d.describeFinding(first), At: toMilliseconds(first.Start)}, true
	for _, f := range e.Findings {
		if err := d.touch(&c, f, func(status *Status, _ *string) { *status = e.Status }); err != nil {
			return change{}, err
		}
		oneKind = oneKind && f.Kind == first.Kind
	}
	if len(e.Findings) > 1 {
		if c.Text = fmt.Sprintf("%s %d findings", a, len(e.Findings)); oneKind {
			c.Text += ": " + first.Kind.Words()
		}
	}
	return c, nil
}

func (e NoteOn) change(d draft) (change, error) {
	text, err := typed(e.Text)
	c := change{Action: "note", Text: "note on " + d.describeFinding(e.Finding), At: toMilliseconds(e.Finding.Start)}
	// Of an ST change in several leads, the deepest keeps the note.
	err = firstError(err, d.touch(&c, e.Finding, func(_ *Status, note *string) { *note, text = text, "" }))
	return c, err
}
