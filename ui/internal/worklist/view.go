package worklist

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// The lines above the list are the title, the counts and the column heads. Those
// below are two of status and one of keys.
const listTop, listBottom = 3, 3

func (m *Model) listHeight() int { return max(m.height-listTop-listBottom, 1) }

// edges are the first column of figures and the list's right edge.
func (m *Model) edges() (figures, right int) {
	const besideName = 30 // for the pointer and a caveat
	var width int
	for _, c := range columns {
		width += c.width
	}
	figures = min(m.width-1-width, m.longestName+besideName)
	return figures, figures + width
}

func (m *Model) columnAt(x int) int {
	edge, _ := m.edges()
	for i, c := range columns {
		if edge += c.width; x < edge {
			return i
		}
	}
	return len(columns) - 1
}

// View implements [tea.Model].
func (m *Model) View() string {
	if notice, small := page.TooSmall(m.width, m.height); small {
		return notice
	}
	c := plot.New(m.width, m.height)
	m.drawTitle(c)
	if m.helping {
		drawHelp(c)
		return c.Render(m.theme)
	}
	m.drawCounts(c)
	m.drawHeads(c)
	for i := m.top; i < min(m.top+m.listHeight(), len(m.shown)); i++ {
		m.drawRow(c, listTop+i-m.top, m.shown[i], i == m.cursor)
	}
	if len(m.shown) == 0 {
		what, advice := m.emptyWords()
		c.TextCentred(m.width/2, m.height/2-1, what, theme.Strong)
		c.TextCentred(m.width/2, m.height/2+1, advice, theme.Dim)
	}
	m.drawStatus(c)
	m.drawKeys(c)
	return c.Render(m.theme)
}

func (m *Model) drawTitle(c *plot.Canvas) {
	end := c.TextRight(m.width-1, 0, digest.Ending("reviewer "+m.user, m.width/3), theme.Dim)
	x := c.Text(1, 0, "Worklist", theme.Strong) + 2
	c.Text(x, 0, digest.Ending(m.title, end-x-2), theme.Plain)
}

func (m *Model) drawCounts(c *plot.Canvas) {
	var known, toReview, problems int
	for _, r := range m.rows {
		switch {
		case !r.known:
			continue
		case r.Problem != "":
			problems++
		case r.toReview():
			toReview++
		}
		known++
	}
	x := c.Text(1, 1, digest.Count(len(m.rows), "recording"), theme.Plain)
	if toReview > 0 {
		x = c.Text(x+2, 1, fmt.Sprintf("%d to review", toReview), theme.Warning)
	}
	if problems > 0 {
		c.Text(x+2, 1, fmt.Sprintf("%d with a problem", problems), theme.Bad)
	}
	switch {
	case known < len(m.rows):
		c.TextRight(m.width-1, 1, fmt.Sprintf("analysing, %d to go", len(m.rows)-known), theme.Accent)
	case known > 0:
		c.TextRight(m.width-1, 1, "all analysed ✓", theme.Good)
	}
}

func (m *Model) drawHeads(c *plot.Canvas) {
	x, _ := m.edges()
	for i, column := range columns {
		title, ink := column.title, theme.Dim
		if i == m.order {
			// Names rise down the list, and figures fall.
			arrow := "▼"
			if (i == 0) != m.reversed {
				arrow = "▲"
			}
			title, ink = arrow+title, theme.Accent
		}
		if x += column.width; i == 0 {
			c.Text(3, listTop-1, title, ink)
		} else {
			c.TextRight(x, listTop-1, title, ink)
		}
	}
}

func (m *Model) drawRow(c *plot.Canvas, y int, r *row, chosen bool) {
	x, right := m.edges()
	look := func(ink theme.Ink) theme.Ink {
		if chosen {
			return theme.Selected
		}
		return ink
	}
	if chosen {
		c.Fill(plot.Rect{X: 1, Y: y, Width: right - 1, Height: 1}, ' ', theme.Selected)
		c.Text(1, y, "▸", theme.Selected)
	}
	tag := r.caveat()
	if tag != "" && ansi.StringWidth(r.name+tag) > x-3 {
		tag = " !" // the status line spells it out
	}
	c.Text(c.Text(3, y, digest.Ending(r.name, x-3-len(tag)), look(theme.Plain)), y, tag, look(theme.Warning))
	switch {
	case r.Problem != "":
		cause := strings.TrimPrefix(ecg.Printable(r.Problem), ecg.Printable(r.path)+": ")
		cause = strings.TrimPrefix(cause, ecg.Printable(filepath.Dir(r.path))+string(filepath.Separator))
		lines := wrap("✗ "+cause, right-x-3)
		if len(lines) > 1 {
			lines[0] += "…"
		}
		c.Text(x+2, y, lines[0], look(theme.Bad))
	case !r.known && r.stage == analysing:
		c.Text(x+2, y, "analysing…", look(theme.Dim))
	case !r.known:
		c.Text(x+2, y, "waiting", look(theme.Dim))
	default:
		for i, column := range columns[1:] {
			ink := theme.Plain
			if i == len(columns)-2 {
				ink = r.progressInk()
			} else if i == 0 {
				ink = theme.Bad
			} else if r.Episodes == 0 {
				ink = theme.Dim
			}
			x += column.width
			c.TextRight(x, y, column.cell(r), look(ink))
		}
	}
}

// wrap gives at least one line.
func wrap(text string, width int) []string {
	return strings.Split(ansi.Wrap(text, max(width, 1), ""), "\n")
}

func (m *Model) emptyWords() (what, advice string) {
	switch {
	case m.finding && len(m.rows) == 0:
		return "Looking for recordings…", ""
	case len(m.rows) == 0:
		return "There are no recordings in this folder or below it", "q quits; 'holterm demo' shows a simulated one"
	default:
		return "No recording matches", "esc shows all again"
	}
}

func (m *Model) drawStatus(c *plot.Canvas) {
	y, problem := m.height-listBottom, m.failure
	if r := m.current(); problem == "" && r != nil && !m.typing {
		problem = r.Problem
	}
	if problem != "" {
		lines := wrap(ecg.Printable(problem), m.width-2)
		// A long message grows upward, over the end of the list.
		lines = lines[:min(len(lines), 4)]
		for i, line := range slices.Backward(lines) {
			row := y + 2 - len(lines) + i
			c.Fill(plot.Rect{Y: row, Width: m.width, Height: 1}, ' ', theme.Plain)
			c.Text(1, row, line, theme.Bad)
		}
		return
	}
	if r := m.current(); r != nil && r.caveat() != "" {
		c.Text(c.Text(1, y, digest.Ending(r.name, m.width/2)+":", theme.Plain), y, r.caveat(), theme.Warning)
	}
	x := 1
	if m.subset > 0 {
		x = c.Text(c.Text(x, y+1, "filter: ", theme.Dim), y+1, subsets[m.subset].name, theme.Accent) + 2
	}
	if m.filter != "" || m.typing {
		x = c.Text(c.Text(x, y+1, "name has: ", theme.Dim), y+1, digest.Ending(m.filter, m.width/3), theme.Accent)
	}
	if m.typing {
		c.Text(x, y+1, " ", theme.Selected)
	}
	if len(m.shown) > 0 {
		c.TextRight(m.width-1, y+1, fmt.Sprintf("%d of %d", m.cursor+1, len(m.shown)), theme.Dim)
	}
}

func (m *Model) drawKeys(c *plot.Canvas) {
	x := 1
	hint := func(key, does string) {
		x = c.Text(c.Text(x, m.height-1, key, theme.Accent)+1, m.height-1, does, theme.Dim) + 2
	}
	if m.typing {
		hint("enter", "done")
		hint("esc", "show all again")
		return
	}
	keys := Keys()
	for _, binding := range slices.Concat(keys[:5], keys[len(keys)-2:]) {
		hint(binding.Help().Key, binding.Help().Desc)
	}
}

func drawHelp(c *plot.Canvas) {
	y := 2
	for _, binding := range Keys() {
		c.Text(3, y, binding.Help().Key, theme.Accent)
		c.Text(14, y, binding.Help().Desc, theme.Plain)
		y++
	}
	for i, line := range []string{
		"Flags: VF and AF are ventricular and atrial fibrillation, STE acute ST",
		"elevation, run a ventricular run, ST a sustained change, rate a very slow or",
		"fast one. A pause and a flat line last 3 s or more. The ST column counts",
		"episodes; ? is not assessed. What you rejected is left out.",
		"",
		"A ! marks a simulated or partly unassessed recording. esc closes this.",
	} {
		c.Text(3, y+1+i, line, theme.Dim)
	}
}
