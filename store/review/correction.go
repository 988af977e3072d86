package review

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// The edits of what the analysis measures from.
type (
	// AddBeat adds a beat with its peak at a time, or brings back the one removed there.
	AddBeat struct{ At time.Duration }
	// RemoveBeat takes away the beat within 150 ms of a time, found or added.
	RemoveBeat struct{ At time.Duration }
	// SetPoints replaces a lead's isoelectric and J points.
	SetPoints ecg.Points
	// SetReference fixes a lead's reference level from a time on. A Level of NaN
	// removes the one that was set at that time.
	SetReference ecg.ReferenceLevel
	// MarkUnreadable leaves a stretch out of the analysis.
	MarkUnreadable ecg.Stretch
	// MarkReadable removes the reviewer's unreadable marks that a stretch touches.
	MarkReadable ecg.Stretch
	// ClearReference removes the reference level that holds in a lead at a time.
	ClearReference struct {
		Lead ecg.Lead
		At   time.Duration
	}
)

func (e AddBeat) change(d draft) (change, error) {
	if len(d.restorable(times{e.At})) > 0 {
		return AddBeats{At: []time.Duration{e.At}}.change(d)
	}
	at := toMilliseconds(e.At)
	return change{Action: "add-beat", Text: "add a beat at " + ecg.FormatTime(e.At), At: at, AddBeat: &at}, d.checkTime(e.At)
}

func (e RemoveBeat) change(d draft) (change, error) {
	at := toMilliseconds(e.At)
	return change{Action: "remove-beat", Text: "remove the beat at " + ecg.FormatTime(e.At), At: at, RemoveBeat: &at}, d.checkTime(e.At)
}

func (e SetPoints) change(d draft) (change, error) {
	const furthest = 400
	p := storedPoints{Lead: e.Lead, Iso: toMilliseconds(e.Iso), J: toMilliseconds(e.J)}
	if p.Iso > 0 || p.Iso < -furthest || p.J < 0 || p.J > furthest {
		return change{}, fmt.Errorf("the isoelectric point lies before the QRS peak and the J point after it, within %d ms", furthest)
	}
	show := func(ms milliseconds) string {
		if ms == 0 {
			return "auto"
		}
		return fmt.Sprintf("%+d ms", ms)
	}
	text := fmt.Sprintf("set the points of %s: ISO %s, J %s", d.layout.Name(e.Lead), show(p.Iso), show(p.J))
	return change{Action: "points", Text: text, At: nowhere, Points: &p}, d.checkLead(e.Lead)
}

func (e SetReference) change(d draft) (change, error) {
	r := storedReference{Lead: e.Lead, From: toMilliseconds(e.From), Level: storeMicrovolts(e.Level)}
	where := fmt.Sprintf("the reference level of %s from %s", d.layout.Name(e.Lead), ecg.FormatTime(e.From))
	c := change{Action: "reference", Text: "remove " + where, At: r.From, Reference: &r}
	if r.Level != nil {
		c.Text = fmt.Sprintf("set %s to %+.0f µV", where, *r.Level)
	} else if !slices.ContainsFunc(d.corrections.References, func(l ecg.ReferenceLevel) bool { return l.Lead == e.Lead && l.From == r.From.duration() }) {
		return change{}, errors.New("the ST level cannot be measured here; move to a readable place")
	}
	return c, firstError(d.checkLead(e.Lead), d.checkTime(e.From))
}

func (e MarkUnreadable) change(d draft) (change, error) {
	s := storedStretch{e.Lead, storeSpan(e.Span)}
	return change{Action: "unreadable", Text: "mark unreadable " + d.describe(s.stretch()), At: s.Start, Unreadable: &s}, d.checkStretch(s)
}

func (e MarkReadable) change(d draft) (change, error) {
	s := storedStretch{e.Lead, storeSpan(e.Span)}
	i := slices.IndexFunc(d.corrections.Unreadable, touches(s.stretch()))
	if i < 0 {
		return change{}, errors.New("you have marked nothing unreadable here")
	}
	return change{Action: "readable", Text: "mark readable " + d.describe(d.corrections.Unreadable[i]), At: s.Start, Readable: &s}, nil
}

func (e ClearReference) change(d draft) (change, error) {
	for _, level := range slices.Backward(d.corrections.References) {
		if level.Lead == e.Lead && level.From <= toMilliseconds(e.At).duration() {
			return SetReference{Lead: e.Lead, From: level.From, Level: ecg.Microvolts(math.NaN())}.change(d)
		}
	}
	return change{}, fmt.Errorf("you have set no reference level for %s here", d.layout.Name(e.Lead))
}
