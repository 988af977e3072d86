package pane

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// Order is that of the findings within each group.
type Order int

// The orders.
const (
	worstFirst Order = iota
	likeliestFirst
	earliestFirst
)

// Next is the order after this one.
func (o Order) Next() Order { return (o + 1) % (earliestFirst + 1) }

func (o Order) String() string { return [...]string{"worst", "likeliest", "earliest"}[o] }

// fewFindings are so few that no group starts folded.
const fewFindings = 8

// Findings lists all that was found, by group. A folded group shows only one finding.
type Findings struct {
	plot.Rect
	Groups []review.Group
	Order  Order
	// Open says that it has the keys.
	Open bool

	folded map[review.Kind]bool
	chosen *review.Finding
	// at is the chosen row, or where that was; first is the top row, and shown how many fit.
	at, first, shown int
}

// findingRow is the finding at an index of a group.
type findingRow struct {
	group *review.Group
	index int
}

func (r findingRow) finding() *review.Finding { return &r.group.Findings[r.index] }

// Sort must follow each change of Groups, which have the worst first.
func (p *Findings) Sort() {
	p.Groups = slices.Clone(p.Groups)
	total := 0
	for i, g := range p.Groups {
		total += len(g.Findings)
		p.Groups[i].Findings = slices.SortedStableFunc(slices.Values(g.Findings), func(a, b review.Finding) int {
			return [...]int{0, cmp.Compare(likeliest(b).Probability, likeliest(a).Probability), cmp.Compare(a.Start, b.Start)}[p.Order]
		})
	}
	if p.folded == nil {
		p.folded = map[review.Kind]bool{}
	}
	for _, g := range p.Groups {
		if _, known := p.folded[g.Kind]; !known {
			p.folded[g.Kind] = total > fewFindings
		}
	}
}

// likeliest is the lead of an ST change that has the highest probability.
func likeliest(f review.Finding) (best ecg.Episode) {
	for _, e := range f.Episodes {
		if e.Probability > best.Probability {
			best = e.Episode
		}
	}
	return best
}

// example is the first finding of a group that was not rejected, if there is one.
func example(g review.Group) int {
	return max(slices.IndexFunc(g.Findings, func(f review.Finding) bool { return f.Status != review.Rejected }), 0)
}

// Example is the finding that stands for one of Groups.
func (p *Findings) Example(group int) *review.Finding {
	return &p.Groups[group].Findings[example(p.Groups[group])]
}

func (p *Findings) rows() (rows []findingRow) {
	for i, g := range p.Groups {
		example := example(g)
		for j := range g.Findings {
			if j == example || !p.folded[g.Kind] {
				rows = append(rows, findingRow{&p.Groups[i], j})
			}
		}
	}
	return rows
}

// Choose marks one of the findings of Groups, or none, and unfolds its group if that hides it.
func (p *Findings) Choose(f *review.Finding) {
	if p.chosen = f; f == nil {
		return
	}
	if p.at = slices.IndexFunc(p.rows(), func(r findingRow) bool { return r.finding() == f }); p.at < 0 && p.folded[f.Kind] {
		p.folded[f.Kind] = false
		p.Choose(f)
	}
}

// Fold folds or unfolds a group, and reports whether it is folded.
func (p *Findings) Fold(kind review.Kind) bool {
	p.folded[kind] = !p.folded[kind]
	return p.folded[kind]
}

// Step is the finding in the next row. If the chosen one has gone, the next has taken its row.
func (p *Findings) Step(direction int) (*review.Finding, bool) {
	rows := p.rows()
	if len(rows) == 0 {
		return nil, false
	}
	if p.chosen == nil {
		direction = min(direction, 0)
	}
	return rows[min(max(p.at+direction, 0), len(rows)-1)].finding(), true
}

// At is the finding in a row of the screen.
func (p *Findings) At(y int) (*review.Finding, bool) {
	rows, i := p.rows(), y-p.Y-1
	if i < 0 || i >= p.shown || p.first+i >= len(rows) {
		return nil, false
	}
	return rows[p.first+i].finding(), true
}

// Draw draws the list, and under it what was not found or not looked for.
func (p *Findings) Draw(c *plot.Canvas, s page.Scene) {
	rows, footnotes := p.rows(), footnotes(s)
	footnotes = footnotes[:min(len(footnotes), max((p.Height-1)/3, 1, p.Height-1-len(rows)))]
	p.shown = min(p.Height-1-len(footnotes), len(rows))
	if margin := min(1, (p.shown-1)/2); p.chosen != nil {
		p.first = max(min(p.first, p.at-margin), p.at+margin-p.shown+1)
	}
	p.first = max(min(p.first, len(rows)-p.shown), 0)

	drawRule(c, p.Rect, FindingsTally(s))
	corner := " # opens the list "
	if p.Open {
		corner = fmt.Sprintf(" %s first; / sorts ", p.Order)
	}
	if below := len(rows) - p.first - p.shown; below > 0 {
		corner += fmt.Sprintf(" ↓%d ", below)
	}
	c.TextRight(p.X+p.Width-1, p.Y, corner, theme.Dim)
	for i, row := range rows[p.first : p.first+p.shown] {
		p.drawRow(c, s, row, p.Y+1+i)
	}
	for i, text := range footnotes {
		c.Text(p.X+2, p.Y+1+p.shown+i, cut(text, p.Width-3), theme.Dim)
	}
}

func footnotes(s page.Scene) (notes []string) {
	if s.Blind {
		return []string{page.OnlyYours}
	}
	if len(s.Episodes) == 0 {
		text, _ := s.NoEpisodes()
		notes = append(notes, text)
	}
	if text := s.Uninterpretable(); text != "" {
		notes = append(notes, text+".")
	}
	notes = append(slices.Compact(notes), s.Result.RhythmDoubts()...)
	if text := Infarction(s); text != "" && !s.Result.Infarction.Pattern { // a pattern is in the list
		notes = append(notes, text)
	}
	return notes
}

func (p *Findings) drawRow(c *plot.Canvas, s page.Scene, row findingRow, y int) {
	f, wide, x := row.finding(), p.Width >= 110, p.X+1
	plain, kindInk := theme.Plain, theme.Strong
	switch {
	case !f.Counts():
		plain, kindInk = theme.Dim, theme.Dim
	case f.Critical:
		kindInk = theme.Bad
	}
	if f == p.chosen {
		c.Fill(inRow(p.Rect, y), ' ', theme.Selected)
		c.Text(p.X, y, "▸", theme.Selected)
	}
	write := func(width int, text string, ink theme.Ink) {
		if f == p.chosen {
			ink = theme.Selected
		}
		c.Text(x, y, cut(text, min(width, p.X+p.Width-x)), ink)
		x += width + 1
	}
	kind, kindWidth, detailWidth := KindWords(f.Kind), 24, 21
	if wide {
		kind, kindWidth, detailWidth = f.Kind.Words(), 37, 44
	}
	count, folded := "", p.folded[f.Kind] && len(row.group.Findings) > 1
	switch {
	case row.index > 0 && !folded:
		count, kindInk = strconv.Itoa(row.index+1), theme.Dim
	case len(row.group.Findings) > 1:
		count = "×" + strconv.Itoa(len(row.group.Findings))
	}
	if f.Critical && f.Counts() {
		kind = "!" + kind
	} else {
		kind = " " + kind
	}
	write(kindWidth, kind, kindInk)
	write(4, fmt.Sprintf("%4s", count), kindInk)
	write(8, s.Clock.Format(f.Start), plain)
	write(7, fmt.Sprintf("%6s", FindingLength(*f)), plain)
	write(detailWidth, Details(s, *f, wide), plain)
	text, ink := statusCell(f.Status)
	if folded {
		text = strings.TrimPrefix(string([]rune(text)[0])+" ", "– ") + groupProgress(*row.group)
	}
	if wide {
		text += "  " + FindingRemarks(s, *f)
	}
	write(p.Width, text, ink)
}

func groupProgress(g review.Group) string {
	switch left, rejected := len(g.With(review.Unreviewed)), len(g.With(review.Rejected)); {
	case left > 0:
		return fmt.Sprintf("%d left", left)
	case rejected == 0 || rejected == len(g.Findings):
		return "all"
	default:
		return fmt.Sprintf("%d kept", len(g.Findings)-rejected)
	}
}
