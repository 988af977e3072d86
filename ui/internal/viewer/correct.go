package viewer

import (
	"cmp"
	"math"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/pane"
)

func (m *Model) correctionKeys() pane.Keys {
	return pane.Keys{Title: "Editing: what is measured", Actions: []pane.Action{
		pane.On("B", "add or remove a beat at the cursor", m.toggleBeat, "B"),
		pane.Pair("I J", "the lead's ISO or J point to the cursor", m.setPoint, "I", "J"),
		pane.On("F", "the ST level here is the reference", m.setReference, "F"),
		pane.On("!", "unreadable or not: press at each end", m.toggleUnreadable, "!"),
	}}
}

// nearestBeat is the beat closest to the cursor, within a reach.
func (m *Model) nearestBeat(reach time.Duration) (ecg.Beat, bool) {
	at := m.scene.Cursor
	near := ecg.BeatsIn(m.strip.Beats, ecg.Span{Start: at - reach, End: at + reach})
	if len(near) == 0 {
		return ecg.Beat{}, false
	}
	return slices.MinFunc(near, func(a, b ecg.Beat) int { return cmp.Compare((a.Peak - at).Abs(), (b.Peak - at).Abs()) }), true
}

func (m *Model) toggleBeat() tea.Cmd {
	if beat, ok := m.nearestBeat(150 * time.Millisecond); ok {
		return m.apply(review.RemoveBeat{At: beat.Peak}, nil)
	}
	return m.apply(review.AddBeat{At: m.scene.Cursor}, nil)
}

// setPoint puts the isoelectric point, for a direction below 0, or the J point
// as far from every beat's peak as the cursor is from the nearest.
func (m *Model) setPoint(direction int) tea.Cmd {
	beat, ok := m.nearestBeat(300 * time.Millisecond)
	offset := m.scene.Cursor - beat.Peak
	switch {
	case direction < 0 && (!ok || offset >= 0):
		return m.refuse("Put the cursor in a beat's PR segment first: + zooms, < > move it.")
	case direction > 0 && (!ok || offset <= 0):
		return m.refuse("Put the cursor at the end of a QRS complex first: + zooms, < > move it.")
	}
	points := ecg.Points{Lead: m.scene.Lead}
	for _, set := range m.scene.Review.Corrections().Points {
		if set.Lead == points.Lead {
			points = set
		}
	}
	if direction < 0 {
		points.Iso = offset
	} else {
		points.J = offset
	}
	return m.apply(review.SetPoints(points), nil)
}

func (m *Model) setReference() tea.Cmd {
	level := ecg.Microvolts(math.NaN())
	if m.scene.Result != nil {
		trend, _ := m.scene.Result.Trend(m.scene.Lead)
		level = trend.Level.At(m.scene.Cursor)
	}
	if math.IsNaN(float64(level)) {
		return m.refuse("There is no ST level here to take as the reference.")
	}
	return m.apply(review.SetReference{Lead: m.scene.Lead, From: m.scene.Cursor, Level: level}, nil)
}

func (m *Model) toggleUnreadable() tea.Cmd {
	for _, marked := range m.scene.Review.Corrections().Unreadable {
		if !m.strip.Measuring && marked.Lead == m.scene.Lead && marked.Contains(m.scene.Cursor) {
			return m.apply(review.MarkReadable(marked), nil)
		}
	}
	if s, ok := m.stretch("!"); ok {
		return m.apply(review.MarkUnreadable(s), nil)
	}
	return nil
}
