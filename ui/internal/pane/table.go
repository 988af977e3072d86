package pane

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// Table lists the episodes with their verdicts and their review.
type Table struct {
	plot.Rect
	// Caveat says which verdicts are not to be trusted, if any.
	Caveat string

	first int // the episode in the top row
}

type column struct {
	title string
	width int
	right bool
	cell  func(i int, e review.Episode) (string, theme.Ink)
}

// rows is where the episodes go. A tall table has a rule above its titles.
func (p *Table) rows() plot.Rect {
	above := 1
	if p.Height > 5 {
		above = 2
	}
	return plot.Rect{X: p.X, Y: p.Y + above, Width: p.Width, Height: max(p.Height-above, 0)}
}

// At is the episode in a row of the screen.
func (p *Table) At(s page.Scene, y int) (int, bool) {
	i := p.first + y - p.rows().Y
	return i, y >= p.rows().Y && i < len(s.Episodes)
}

// Draw draws the table.
func (p *Table) Draw(c *plot.Canvas, s page.Scene) {
	rows := p.rows()
	if rows.Y-p.Y > 1 {
		p.drawTitle(c, s)
	}
	if len(s.Episodes) == 0 {
		text, advice := emptyTable(s)
		x, y := c.Text(p.X+2, rows.Y, text, theme.Plain)+1, rows.Y
		if x+len(advice) >= p.Width {
			x, y = p.X+2, y+1
		}
		c.Text(x, y, advice, theme.Dim)
		c.Text(p.X+2, y+1, cut(Infarction(s), p.Width-3), theme.Strong)
		return
	}
	if s.Selected >= 0 {
		margin := min(1, (rows.Height-1)/2)
		p.first = max(min(p.first, s.Selected-margin), s.Selected+margin-rows.Height+1)
	}
	p.first = max(min(p.first, len(s.Episodes)-rows.Height), 0)
	shown := s.Episodes[p.first:min(p.first+rows.Height, len(s.Episodes))]
	if row := s.Selected - p.first; s.Selected >= 0 {
		c.Fill(inRow(rows, rows.Y+row), ' ', theme.Selected)
		c.Text(p.X, rows.Y+row, "▸", theme.Selected)
	}
	x := p.X + 1
	for _, col := range p.columns(s) {
		write := func(y int, text string, ink theme.Ink) {
			if text = cut(text, min(col.width, p.X+p.Width-x)); col.right {
				c.TextRight(x+col.width, y, text, ink)
			} else {
				c.Text(x, y, text, ink)
			}
		}
		write(rows.Y-1, col.title, theme.Dim)
		for row, e := range shown {
			text, ink := col.cell(p.first+row, e)
			if p.first+row == s.Selected {
				ink = theme.Selected
			}
			write(rows.Y+row, text, ink)
		}
		if x += col.width + 1; p.Width >= 110 || col.right && col.width > 2 {
			x++
		}
	}
	if below := len(s.Episodes) - p.first - len(shown); below > 0 {
		c.TextRight(p.X+p.Width, rows.Y-1, fmt.Sprintf(" ↓%d", below), theme.Dim)
	}
}

func (p *Table) drawTitle(c *plot.Canvas, s page.Scene) {
	x := drawRule(c, p.Rect, Tally(s))
	if len(s.Episodes) == 0 || s.Blind {
		return
	}
	if p.Caveat != "" {
		x = c.Text(x+1, p.Y, " "+p.Caveat+" ", theme.Warning)
	}
	for _, legend := range []string{
		" ● ischemic pattern  ○ none, with a score from 0 to 1; " + Training(s.Result, true) + " ",
		" ● ischemic pattern  ○ none; " + Training(s.Result, false) + " ",
		" ● ischemic pattern ",
	} {
		if p.X+p.Width-1-x > len([]rune(legend)) {
			c.TextRight(p.X+p.Width-1, p.Y, legend, theme.Dim)
			return
		}
	}
}

func emptyTable(s page.Scene) (text, advice string) {
	switch {
	case s.Result == nil && s.Busy:
		return "Looking for ST episodes…", ""
	case s.Result == nil:
		return "The analysis failed.", "Press i for the cause, or t to try other settings."
	}
	return s.NoEpisodes()
}

func (p *Table) columns(s page.Scene) []column {
	plain := func(text func(review.Episode) string) func(int, review.Episode) (string, theme.Ink) {
		return func(_ int, e review.Episode) (string, theme.Ink) {
			if e.Status == review.Rejected {
				return text(e), theme.Dim
			}
			return text(e), theme.Plain
		}
	}
	wide, classWidth, leadWidth := p.Width >= 110, 8, 4
	for _, e := range s.Episodes {
		classWidth = max(classWidth, len(classWords(e.Episode, wide)))
		leadWidth = max(leadWidth, min(len(s.Layout.Name(e.Lead)), 5+p.Width/40*(p.Width/110)))
	}
	columns := []column{
		{"#", len(strconv.Itoa(len(s.Episodes))), true, func(i int, _ review.Episode) (string, theme.Ink) { return strconv.Itoa(i + 1), theme.Dim }},
		{"lead", leadWidth, false, plain(func(e review.Episode) string { return s.Layout.Name(e.Lead) })},
		{"start", 8, false, plain(func(e review.Episode) string { return s.Clock.Format(e.Start) })},
		{"length", 6, true, plain(func(e review.Episode) string { return ecg.FormatLength(e.Length()) })},
		{"peak", 8, true, plain(func(e review.Episode) string { return digest.Deviation(e.Deviation) })},
		{"class", classWidth, false, func(_ int, e review.Episode) (string, theme.Ink) {
			ink, _ := episodeLook(e)
			return classWords(e.Episode, wide), ink
		}},
	}
	if wide {
		columns = slices.Insert(columns, 3, column{"end", 8, false, plain(func(e review.Episode) string { return s.Clock.Format(e.End) })})
	}
	if !s.Blind {
		columns = append(columns, p.verdictColumns(s, wide)...)
	}
	return append(columns, column{"review", p.Width, false, func(_ int, e review.Episode) (string, theme.Ink) { return reviewCell(s, e, wide) }})
}

// verdictColumns are the probability and the classifiers. Where they do not all fit, the usual third one gives way.
func (p *Table) verdictColumns(s page.Scene, wide bool) (columns []column) {
	classifiers := digest.Classifiers(s.Result.Params)
	if slices.ContainsFunc(s.Episodes, func(e review.Episode) bool { return e.Likelihood() != "" }) {
		width := len(ecg.Unlikely)
		if wide {
			width += len(" 0.00")
		}
		columns = append(columns, column{"chance", width, false, func(_ int, e review.Episode) (string, theme.Ink) { return chance(e.Episode, wide) }})
		if p.Width < 90 && s.Result.Params.Classifier == analysis.Defaults().Classifier {
			classifiers = classifiers[:2]
		}
	}
	for _, by := range classifiers {
		columns = append(columns, verdictColumn(by, wide))
	}
	return columns
}

// chance is the probability in a word, and with room as a number too.
func chance(e ecg.Episode, withNumber bool) (string, theme.Ink) {
	text, ink := string(e.Likelihood()), theme.Plain
	switch e.Likelihood() {
	case "":
		return digest.Missing, theme.Dim
	case ecg.Likely:
		ink = theme.Ischemic
	case ecg.Unlikely:
		ink = theme.Dim
	}
	if withNumber {
		text = fmt.Sprintf("%-8s %.2f", text, e.Probability)
	}
	return text, ink
}

func verdictColumn(by ecg.Classifier, wide bool) column {
	title, width, gap := string(by), max(5, len(by)), ""
	if len(by) <= 3 {
		title = strings.ToUpper(title)
	}
	if wide {
		width, gap = max(6, width), " "
	}
	return column{title, width, false, func(_ int, e review.Episode) (string, theme.Ink) {
		switch v, ok := e.Verdict(by); {
		case !ok:
			return "–", theme.Dim
		case v.Ischemic:
			return fmt.Sprintf("●%s%.2f", gap, v.Score), theme.Ischemic
		default:
			return fmt.Sprintf("○%s%.2f", gap, v.Score), theme.Dim
		}
	}}
}

func statusCell(status review.Status) (string, theme.Ink) {
	switch status {
	case review.Accepted:
		return "✓ accepted", theme.Good
	case review.Rejected:
		return "✗ rejected", theme.Warning
	}
	return "–", theme.Dim
}

func reviewCell(s page.Scene, e review.Episode, wide bool) (string, theme.Ink) {
	text, ink := statusCell(e.Status)
	if e.Status == review.Unreviewed && e.Edited {
		text = "edited"
	}
	switch {
	case wide:
		text = strings.TrimSpace(text + "  " + Remarks(s, e))
	case e.Disagreement != "":
		text += " ≠"
	case e.Note != "":
		text += " “" + e.Note + "”"
	}
	return text, ink
}
