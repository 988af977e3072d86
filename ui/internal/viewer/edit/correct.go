package edit

import (
	"math"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

func (p *Part) correctionKeys() desk.Keys {
	return desk.Keys{Title: "Editing: what is measured", Needs: desk.Findings | desk.Editing | desk.OnTrace, Actions: []pane.Action{
		pane.On("B", "add or remove a beat at the cursor", p.toggleBeat, "B"),
		pane.Pair("I J", "the lead's ISO or J point to the cursor", p.setPoint, "I", "J"),
		pane.On("F", "the ST level here is the reference", p.setReference, "F"),
		pane.On("!", "unreadable or not: press at each end", p.toggleUnreadable, "!"),
	}}
}

func (p *Part) nearestBeat(reach time.Duration) (ecg.Beat, bool) {
	return page.NearestBeat(p.Scene().Beats, p.Scene().Cursor, reach)
}

func (p *Part) toggleBeat() tea.Cmd {
	if beat, ok := p.nearestBeat(page.SameBeat); ok {
		return p.Edit(review.RemoveBeat{At: beat.Peak})
	}
	return p.Edit(review.AddBeat{At: p.Scene().Cursor})
}

// setPoint puts the isoelectric point, for a direction below 0, or the J point
// as far from every beat's peak as the cursor is from the nearest.
func (p *Part) setPoint(direction int) tea.Cmd {
	beat, ok := p.nearestBeat(300 * time.Millisecond)
	offset := p.Scene().Cursor - beat.Peak
	switch {
	case direction < 0 && (!ok || offset >= 0):
		return p.Refuse("Put the cursor in a beat's PR segment first: + zooms, < > move it.")
	case direction > 0 && (!ok || offset <= 0):
		return p.Refuse("Put the cursor at the end of a QRS complex first: + zooms, < > move it.")
	}
	points := ecg.Points{Lead: p.Scene().Lead}
	for _, set := range p.Scene().Review.Corrections().Points {
		if set.Lead == points.Lead {
			points = set
		}
	}
	if direction < 0 {
		points.Iso = offset
	} else {
		points.J = offset
	}
	return p.Edit(review.SetPoints(points))
}

func (p *Part) setReference() tea.Cmd {
	level := ecg.Microvolts(math.NaN())
	if p.Scene().Result != nil {
		trend, _ := p.Scene().Result.Trend(p.Scene().Lead)
		level = trend.Level.At(p.Scene().Cursor)
	}
	if math.IsNaN(float64(level)) {
		return p.Refuse("There is no ST level here to take as the reference.")
	}
	return p.Edit(review.SetReference{Lead: p.Scene().Lead, From: p.Scene().Cursor, Level: level})
}

func (p *Part) toggleUnreadable() tea.Cmd {
	for _, marked := range p.Scene().Review.Corrections().Unreadable {
		if !p.Scene().Measuring && marked.Lead == p.Scene().Lead && marked.Contains(p.Scene().Cursor) {
			return p.Edit(review.MarkReadable(marked))
		}
	}
	if s, ok := p.stretch("!"); ok {
		return p.Edit(review.MarkUnreadable(s))
	}
	return nil
}
