package pane

import (
	"cmp"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// TuningWidth is what one column of the panel needs.
const TuningWidth = 35

// statusMargin is what the status line may hold besides a parameter's name and help.
const statusMargin = 28

// Tuning lists the parameters, changes them, and says what the last change did.
type Tuning struct {
	plot.Rect
	outcome              string
	parameters           []analysis.Parameter
	chosen, first, shown int
	// browsing says that a parameter was chosen since the last change.
	browsing bool
}

// NewTuning lists first the papers' knobs, which are the ones to turn by eye, then the methods, and then the thresholds.
func NewTuning() Tuning {
	parameters := analysis.Parameters()
	rank := func(p analysis.Parameter) int {
		switch {
		case slices.Contains([]string{"baseline-scale", "qrs-scale", "bandwidth-factor", "svm-c"}, p.Name):
			return 0
		case !p.IsNumber() && p.Unit == "":
			return 1
		}
		return 2
	}
	slices.SortStableFunc(parameters, func(a, b analysis.Parameter) int { return cmp.Compare(rank(a), rank(b)) })
	return Tuning{parameters: parameters}
}

// Tell shows what the last change did; see [Changes].
func (p *Tuning) Tell(outcome string) { p.outcome, p.browsing = outcome, false }

// Chosen is the parameter that the keys change.
func (p *Tuning) Chosen() analysis.Parameter { return p.parameters[p.chosen] }

// Keys are the panel's keys. They call set with new parameters, and ask for a value to be typed.
func (p *Tuning) Keys(s page.Scene, set func(analysis.Params) tea.Cmd, ask func() tea.Cmd) []Action {
	return []Action{
		Pair("↑↓", "choose a parameter (also k j)", func(direction int) tea.Cmd {
			p.chosen, p.browsing = (p.chosen+direction+len(p.parameters))%len(p.parameters), true
			return nil
		}, "up", "down", "k", "j").Hinted("choose"),
		Pair("PgUp PgDn", "by a panelful", func(direction int) tea.Cmd {
			p.chosen, p.browsing = min(max(p.chosen+direction*max(p.shown, 1), 0), len(p.parameters)-1), true
			return nil
		}, "pgup", "pgdown"),
		Pair("←→", "change it; h l still scroll", func(direction int) tea.Cmd {
			return set(s.Stepped(p.Chosen(), direction))
		}, "left", "right").Hinted("change"),
		On("enter", "type its value", ask, "enter").Hinted("type"),
		On("r", "restore all the defaults", func() tea.Cmd { return set(analysis.Defaults()) }, "r").Hinted("defaults"),
	}
}

// Draw draws the panel: in one column beside the trace, or in several under a page.
func (p *Tuning) Draw(c *plot.Canvas, s page.Scene) {
	columns := max(p.Width/TuningWidth, 1)
	if columns == 1 {
		c.Fill(plot.Rect{X: p.X, Y: p.Y, Width: 1, Height: p.Height}, '│', theme.Rule)
		c.Text(p.X+2, p.Y, "Tuning", theme.Strong)
	} else {
		drawRule(c, p.Rect, "Tuning")
	}
	text, ink := p.outcome, theme.Marker
	if help := p.Chosen().Help; (text == "" || p.browsing) && len(p.Chosen().Name+help)+statusMargin > s.Width {
		text, ink = help, theme.Dim // the status line has room only for its start
	}
	outcome := strings.Split(ansi.Wrap(text, p.Width-3, ""), "\n")
	room := max((p.Height+1)/3, 1)
	rows := min(max(p.Height-1-room, 1), (len(p.parameters)+columns-1)/columns)
	p.shown = rows * columns
	p.first = max(min(p.first, p.chosen), p.chosen-rows*columns+1)
	p.first = max(min(p.first, len(p.parameters)-rows*columns), 0)
	for i := p.first; i < min(p.first+rows*columns, len(p.parameters)); i++ {
		p.drawRow(c, s, i, p.X+1+(i-p.first)/rows*TuningWidth, p.Y+1+(i-p.first)%rows)
	}
	if hidden := len(p.parameters) - rows*columns; hidden > 0 {
		c.TextRight(p.X+p.Width-1, p.Y, " ↑↓ "+digest.Count(hidden, "other")+" ", theme.Dim)
	}
	y := p.Y + 1 + rows
	if p.Y+p.Height-y > len(outcome) {
		y++
	}
	for i, line := range outcome[:max(min(len(outcome), p.Y+p.Height-y), 0)] {
		if y+i == p.Y+p.Height-1 && i+1 < len(outcome) {
			line = cut(line+" "+outcome[i+1], p.Width-3)
		}
		c.Text(p.X+2, y+i, line, ink)
	}
}

func (p *Tuning) drawRow(c *plot.Canvas, s page.Scene, i, x, y int) {
	parameter := p.parameters[i]
	value, nameInk, valueInk := parameter.Get(s.Request.Params), theme.Plain, theme.Dim
	changed := value != parameter.Default
	if level := s.AutoLevel(parameter); level != "" {
		value += " (" + level + ")"
	}
	if changed {
		value, valueInk = "*"+value, theme.Warning
	}
	if i == p.chosen {
		c.Fill(plot.Rect{X: x, Y: y, Width: TuningWidth - 1, Height: 1}, ' ', theme.Selected)
		value, nameInk, valueInk = "◀ "+value+" ▶", theme.Selected, theme.Selected
	} else {
		value += "  "
	}
	c.Text(x+1, y, cut(parameter.Name, TuningWidth-4-ansi.StringWidth(value)), nameInk)
	c.TextRight(x+TuningWidth-2, y, value, valueInk)
}
