package edit

import (
	"fmt"
	"math"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

func (p *Part) correctionKeys() desk.Keys {
	return desk.Keys{Title: "Editing: what is measured", Needs: desk.Latest | desk.Editing | desk.OnTrace, Actions: []pane.Action{
		pane.On(";", "relabel, move, add or delete beats", p.askBeats, ";"),
		pane.On("B", "add or remove a beat at the cursor", p.toggleBeat, "B"),
		pane.Pair("I J", "the lead's ISO or J point to the cursor", p.setPoint, "I", "J"),
		pane.On("F", "the ST level here is the reference", p.setReference, "F"),
		pane.On("|", "add, remove or move a shift", p.toggleShift, "|"),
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

// correction is something that was set by hand, with the edit that clears it.
type correction struct {
	text  string
	lead  ecg.Lead
	at    time.Duration
	clear review.Edit
}

func corrections(s page.Scene) (all []correction) {
	set := s.Review.Corrections()
	for _, points := range set.Points {
		if points.Iso != 0 {
			all = append(all, correction{fmt.Sprintf("isoelectric point %d ms before each peak", -points.Iso.Milliseconds()), points.Lead, s.Cursor, review.SetPoints{Lead: points.Lead, J: points.J}})
		}
		if points.J != 0 {
			all = append(all, correction{fmt.Sprintf("J point %d ms after each peak", points.J.Milliseconds()), points.Lead, s.Cursor, review.SetPoints{Lead: points.Lead, Iso: points.Iso}})
		}
	}
	for _, r := range set.References {
		all = append(all, correction{fmt.Sprintf("reference %s from %s", digest.Deviation(r.Level), s.Clock.Format(r.From)), r.Lead, r.From, review.ClearReference{Lead: r.Lead, At: r.From}})
	}
	for _, shift := range set.AddedShifts {
		all = append(all, correction{fmt.Sprintf("shift of %s at %s", digest.Deviation(shift.Step), s.Clock.Format(shift.Time)), shift.Lead, shift.Time, review.RemoveShift(shift)})
	}
	for _, u := range set.Unreadable {
		all = append(all, correction{fmt.Sprintf("unreadable for %s from %s", ecg.FormatLength(u.Length()), s.Clock.Format(u.Start)), u.Lead, u.Start, review.MarkReadable(u)})
	}
	return all
}

func (p *Part) setByHand() *pane.Sheet {
	sheet := &pane.Sheet{Title: "Set by hand", Verb: "go there", Lines: func(int) (lines []string) {
		s := p.Scene()
		for _, c := range corrections(s) {
			lines = append(lines, fmt.Sprintf("%-6s %s", s.Layout.Name(c.lead), c.text))
		}
		if len(lines) == 0 {
			return []string{"Nothing: the analysis chooses every point, reference and shift."}
		}
		return lines
	}}
	onLine := func(do func(correction) tea.Cmd) tea.Cmd {
		if all := corrections(p.Scene()); len(all) > 0 {
			return do(all[min(sheet.Line, len(all)-1)])
		}
		return nil
	}
	sheet.Choose = func(int) tea.Cmd {
		sheet.Done = true
		return onLine(func(c correction) tea.Cmd { return tea.Batch(p.Ask(page.Close{}), p.GoTo(c.at, c.lead)) })
	}
	sheet.More = []pane.Action{pane.On("K", "clear it", func() tea.Cmd {
		return onLine(func(c correction) tea.Cmd { return p.Edit(c.clear) })
	}, "K", "delete").Hinted("clear")}
	return sheet
}
