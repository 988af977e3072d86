package move

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/viewer/desk"
)

// Point acts on the mouse, with the direction of its wheel. Everything that it does has a key as well.
func (p *Part) Point(mouse tea.MouseMsg, wheel int) tea.Cmd {
	switch s := p.Scene(); {
	case p.dragging && mouse.Action != tea.MouseActionPress:
		if p.dragging = mouse.Action == tea.MouseActionMotion; s.Holding {
			return p.Ask(desk.Drag{To: p.Trends.At(s, mouse.X), LetGo: !p.dragging})
		} else if p.dragging {
			return p.goTo(p.Trends.At(s, mouse.X))
		}
	case s.Holding:
	case wheel != 0 && p.Trends.Contains(mouse.X, mouse.Y):
		return p.goTo(p.cursor + time.Duration(wheel)*p.Trends.PerCell(s))
	case wheel != 0:
		return p.goTo(p.cursor + time.Duration(wheel)*p.Strip.Step())
	case mouse.Button == tea.MouseButtonLeft && mouse.Action != tea.MouseActionRelease:
		p.Ask(desk.Said{})
		return p.click(s, mouse)
	}
	return nil
}

func (p *Part) click(s page.Scene, mouse tea.MouseMsg) tea.Cmd {
	switch dragged := mouse.Action == tea.MouseActionMotion; {
	case p.Strip.Contains(mouse.X, mouse.Y):
		at, lead := p.Strip.At(s, mouse.X, mouse.Y)
		if !dragged {
			p.lead = lead
		} else if !p.Strip.Measuring {
			p.Strip.Measuring, p.Strip.Caliper = true, p.cursor
		}
		return p.putCursor(at)
	case !dragged && p.Trends.Contains(mouse.X, mouse.Y):
		p.dragging = true
		return p.clickTrend(p.Trends.At(s, mouse.X), p.Trends.PerCell(s))
	}
	return nil
}

// clickTrend goes to a time and selects the episode there, unless another part takes hold of it.
func (p *Part) clickTrend(at, column time.Duration) tea.Cmd {
	cmd, s := p.Ask(desk.Grab{At: at, Column: column}), p.Scene()
	if s.Holding {
		return cmd
	}
	if i := slices.IndexFunc(s.Episodes, func(e review.Episode) bool { return e.Start-column/2 <= at && at <= e.End+column/2 }); i >= 0 {
		cmd, at = p.Ask(page.Select{Episode: i}), min(max(at, s.Episodes[i].Start), s.Episodes[i].End)
	}
	return tea.Batch(cmd, p.goTo(at))
}
