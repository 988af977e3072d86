package pane

import (
	"fmt"
	"strings"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"holterm/ui/internal/page"
	"holterm/ui/internal/theme"
)

// Sheet is a box in front of the screen, with text to scroll or a list to choose from.
type Sheet struct {
	Title string
	// Lines gives the content for a width. In a list they are plain text.
	Lines func(width int) []string
	// Choose makes the sheet a list, and acts on one of its lines; Verb says how.
	Choose func(line int) tea.Cmd
	Verb   string
	// More are further keys of a list.
	More []Action
	// Line is the chosen line of a list, or the top line of a text.
	Line int

	count, rows, first int
	// Done says that a line of a [List] was chosen.
	Done bool
}

// SheetTitle heads the keys of a sheet.
const SheetTitle = "Lists and help"

// List is a sheet whose lines lead somewhere, or that says why it has none.
func List(title, verb, empty string, lines []string, choose func(int) tea.Cmd) *Sheet {
	if len(lines) == 0 {
		return &Sheet{Title: title, Lines: func(int) []string { return []string{empty} }}
	}
	list := &Sheet{Title: title, Verb: verb, Lines: func(int) []string { return lines }}
	list.Choose = func(i int) tea.Cmd { list.Done = true; return choose(i) }
	return list
}

// Keys are the sheet's keys.
func (p *Sheet) Keys() []Action {
	by := func(lines int) func(int) tea.Cmd {
		return func(direction int) tea.Cmd {
			p.Line = max(p.Line+direction*lines, 0)
			if p.Choose != nil {
				p.Line = min(p.Line, max(len(p.Lines(0))-1, 0))
			}
			return nil
		}
	}
	actions := []Action{
		Pair("↑↓", "previous or next line (also k j)", by(1), "up", "down", "k", "j").Hinted("move"),
		Pair("PgUp PgDn", "previous or next screenful (also H L)", by(max(p.rows-1, 1)), "pgup", "pgdown", "H", "L"),
		Pair("Home End", "first or last line", by(1<<30), "home", "end"),
	}
	if p.Choose != nil {
		actions = append(actions, On("enter", "choose the line (also space)", func() tea.Cmd { return p.Choose(p.Line) }, "enter", " ").Hinted(p.Verb))
	}
	return append(actions, p.More...)
}

// View draws the sheet in the middle of the scene.
func (p *Sheet) View(s page.Scene) string {
	lines := p.Lines(s.Width - 4)
	p.count, p.rows = len(lines), max(min(s.Height-3, len(lines)), 1)
	if p.Line = max(min(p.Line, p.count-1), 0); p.Choose == nil {
		p.Line = max(min(p.Line, p.count-p.rows), 0)
		p.first = p.Line
	}
	p.first = max(min(p.first, p.Line, p.count-p.rows), p.Line-p.rows+1, 0)
	title := s.Theme.Paint(theme.Strong, p.Title)
	if p.count > p.rows {
		title += s.Theme.Paint(theme.Dim, fmt.Sprintf("   %d–%d of %d, ↑↓ for more", p.first+1, p.first+p.rows, p.count))
	}
	shown := append([]string{title}, lines[p.first:min(p.first+p.rows, p.count)]...)
	width := 0
	for i, line := range shown {
		shown[i] = cut(line, s.Width-4)
		width = max(width, ansi.StringWidth(shown[i]))
	}
	if chosen := p.Line - p.first + 1; p.Choose != nil && chosen < len(shown) {
		shown[chosen] = s.Theme.Paint(theme.Selected, shown[chosen]+strings.Repeat(" ", width-ansi.StringWidth(shown[chosen])))
	}
	box := s.Theme.Style(theme.Plain).Border(lipgloss.RoundedBorder()).Padding(0, 1).
		BorderForeground(s.Theme.Style(theme.Accent).GetForeground())
	return box.Render(strings.Join(shown, "\n"))
}

// Over lays a box over the middle of a screen of a width.
func Over(screen, box string, width int) string {
	lines, boxLines := strings.Split(screen, "\n"), strings.Split(box, "\n")
	boxWidth := ansi.StringWidth(boxLines[0])
	left, top := max(width-boxWidth, 0)/2, max(len(lines)-len(boxLines), 0)/2
	for i, line := range boxLines[:min(len(boxLines), len(lines))] {
		before := ansi.Truncate(lines[top+i], left, "")
		before += strings.Repeat(" ", left-ansi.StringWidth(before))
		lines[top+i] = before + theme.Reset + line + ansi.TruncateLeft(lines[top+i], left+boxWidth, "")
	}
	return strings.Join(lines, "\n")
}

// Box starts a line that is ticked or not.
func Box(ticked bool) string {
	if ticked {
		return "[x] "
	}
	return "[ ] "
}
