package overlay

import (
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"holterm/ui/internal/pane"
	"holterm/ui/internal/theme"
	"holterm/ui/internal/viewer/desk"
)

// leastColumn is the width that a column of the help needs.
const leastColumn = 51

// legend explains the marks on the screen.
var legend = [][2]string{
	{"( ) t", "QRS onset and offset; T end"},
	{"N S V", "conducted, supraventricular, ventricular"},
	{"F P Q", "fusion, paced or unknown beat"},
	{"!", "in the list: a critical finding"},
	{"?", "after a class: little more than a guess"},
	{"□ ╱", "possible episode; ST not assessed"},
	{"█ ▄ ×", "ischemic, rate-related, rejected"},
	{"! V v", "rhythm lane: VF, run, couplet"},
	{"_ ? ~ S", "pause, flat line, AF, supraventr. run"},
	{"2 3 b t", "bigeminy, trigeminy, slow, fast"},
	{"▒", "the file's or a colleague's episode"},
	{"◇ ░", "sudden shift; unreadable"},
	{"● ○", "ischemic pattern or none"},
	{"≠", "the machine differs from the review"},
	{"ST lens", "median beat over the reference beat"},
	{"ST trend", "deviation, with guides at ±100 µV"},
}

// Help lists the keys and the marks.
func (p *Part) Help() *pane.Sheet {
	t := p.Scene().Theme
	block := func(title string, rows [][2]string) []string {
		lines := []string{t.Paint(theme.Strong, title)}
		for _, row := range rows {
			lines = append(lines, strings.Repeat(" ", max(9-ansi.StringWidth(row[0]), 0))+t.Paint(theme.Accent, row[0])+" "+row[1])
		}
		return append(lines, "")
	}
	groups, all := p.Listed()
	var blocks [][]string
	var listed []string
	for _, keys := range append(groups, all...) {
		var rows [][2]string
		for _, a := range keys.Actions {
			rows = append(rows, [2]string{a.Help().Key, a.Help().Desc})
		}
		if len(rows) > 0 && !slices.Contains(listed, keys.Title) {
			listed, blocks = append(listed, keys.Title), append(blocks, block(keys.Title, rows))
		}
	}
	blocks = append(blocks, block("Marks", legend))
	if len(groups) == 0 && p.Scene().Width < 3*leastColumn {
		blocks = append([][]string{block("To begin with", firstKeys(all))}, blocks...)
	}
	return &pane.Sheet{Title: "Help", Lines: func(width int) []string { return inColumns(blocks, width) }}
}

// firstKeys are enough for a whole review, and fit the smallest screen.
func firstKeys(groups []desk.Keys) (rows [][2]string) {
	for _, label := range []string{"←→", "n p", "#", "+ -", "g", "space", "m", "t", "e", "a x", "[ ]", "u U", "&", "$", "R", "esc", "q"} {
		for _, keys := range groups {
			for _, a := range keys.Actions {
				if a.Help().Key == label && keys.Close == nil {
					rows = append(rows, [2]string{label, a.Help().Desc})
				}
			}
		}
	}
	return rows
}

// inColumns puts each block under the shortest of as many columns as fit, so the first are all on top.
func inColumns(blocks [][]string, width int) []string {
	columns := make([][]string, max(width/leastColumn, 1))
	for _, block := range blocks {
		shortest := 0
		for i := range columns {
			if len(columns[i]) < len(columns[shortest]) {
				shortest = i
			}
		}
		columns[shortest] = append(columns[shortest], block...)
	}
	var texts []string
	for _, column := range columns {
		texts = append(texts, strings.Join(column, "\n"), " ")
	}
	lines := strings.Split(lipgloss.JoinHorizontal(lipgloss.Top, texts[:len(texts)-1]...), "\n")
	return lines[:len(lines)-1]
}
