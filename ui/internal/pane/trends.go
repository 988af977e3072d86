package pane

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// scaleWidth is the width of the numbers to the right of the trends.
const scaleWidth = 6

// Lane is someone else's episodes: an annotation file's, or another reviewer's.
type Lane struct {
	Name     string
	Episodes []ecg.Episode
}

// Trends shows ST deviation and heart rate over the lanes of rhythm and episodes.
type Trends struct {
	plot.Rect
	Others []Lane

	length time.Duration // on screen; 0 is the whole recording
	span   ecg.Span
	of     trendsKey
	curves map[ecg.Lead]stCurves
	rate   curve
}

type trendsKey struct {
	result  *analysis.Result
	span    ecg.Span
	columns int
}

// stCurves share the range of the deviation.
type stCurves struct{ deviation, reference curve }

// curve is a series gathered into columns, with the range that it is drawn in.
type curve struct {
	extents []plot.Extent
	up      plot.Range
}

// Zoom steps through the whole recording, two hours, half an hour and ten minutes.
func (p *Trends) Zoom(recording time.Duration) {
	shown := recording
	if p.length > 0 {
		shown = p.length
	}
	p.length, p.span = 0, ecg.Span{}
	for _, length := range []time.Duration{10 * time.Minute, 30 * time.Minute, 2 * time.Hour} {
		if length < shown {
			p.length = length
		}
	}
}

// PerCell is the time in one column.
func (p *Trends) PerCell(s page.Scene) time.Duration {
	return p.shown(s).Length() / time.Duration(max(p.Width-gutter-scaleWidth, 1))
}

// At is the time at a column.
func (p *Trends) At(s page.Scene, x int) time.Duration {
	return p.shown(s).Start + p.PerCell(s)*time.Duration(2*(x-p.X-gutter)+1)/2
}

// shown stays put until the cursor leaves it.
func (p *Trends) shown(s page.Scene) ecg.Span {
	whole := s.Layout.Duration()
	if p.length == 0 {
		return ecg.Span{End: whole}
	}
	if p.span.Length() != p.length || !p.span.Contains(s.Cursor) {
		p.span.Start = max(min(s.Cursor-p.length/2, whole-p.length), 0)
		p.span.End = p.span.Start + p.length
	}
	return p.span
}

// TrendsHeight is the rows that the trends want on a screen of a height.
func TrendsHeight(screen, leads, others int) int {
	switch lanes := 2 + others; {
	case screen < 30:
		return 4 + lanes
	case screen < 40:
		return 1 + 3 + 2 + lanes
	default:
		return 1 + max(3*min(leads, 2), 4) + screen/10 - 2 + lanes
	}
}

// Draw draws the trends.
func (p *Trends) Draw(c *plot.Canvas, s page.Scene) {
	all := c.Area(plot.Rect{X: p.X + gutter, Y: p.Y, Width: p.Width - gutter - scaleWidth, Height: p.Height}, Seconds(p.shown(s)), plot.Range{Max: 1})
	rows := p.Height - 2 - len(p.Others)
	if rows > 4 {
		c.Fill(inRow(p.Rect, p.Y), '─', theme.Rule)
		drawTimes(c, s.Clock, all, p.Y, p.X, p.X+p.Width)
		all.Y, all.Height, rows = all.Y+1, all.Height-1, rows-1
	}
	if s.Result != nil {
		p.drawCurves(c, s, all, rows)
	}
	p.drawRhythmLane(c, s, all, all.Y+rows)
	y := all.Y + rows + 1
	cursor := all.Cells(s.Cursor.Seconds(), s.Cursor.Seconds())
	cursor.X, cursor.Width = min(cursor.X, all.X+all.Width-1), 1
	c.Fill(inRow(cursor, y), '▲', theme.Accent) // first, so that it hides no short episode
	p.drawOwnLane(c, s, all, y)
	if p.inWideMark(s, all) {
		c.Fill(inRow(cursor, y), '▲', theme.Accent)
	}
	for i, lane := range p.Others {
		drawLane(c, all, y+1+i, lane.Name)
		for _, e := range lane.Episodes {
			c.Fill(inRow(cellsOf(all, e.Span), y+1+i), '▒', theme.Reference)
		}
	}
	curves, lanes := all, all
	curves.Height, lanes.Y, lanes.Height = rows, all.Y+rows, all.Height-rows
	if e, ok := s.Episode(); ok || s.Finding != nil && s.Finding.Event != nil {
		if !ok {
			e.Span = s.Finding.Span
		}
		curves.Shade(e.Start.Seconds(), e.End.Seconds(), theme.Band)
		c.Tint(cellsOf(lanes, e.Span), theme.Band)
	}
	// A large picture would have to be sent anew for each column, so there the arrows alone mark the cursor.
	if middle, _ := all.Value(cursor.X, all.Y); all.Y == p.Y || !s.Theme.Pixels() {
		all.Beam(middle, theme.Accent, s.Theme)
	} else {
		c.Tint(lanes.Cells(middle, middle), theme.Beam)
	}
	if all.Y > p.Y {
		c.Fill(inRow(cursor, p.Y), '▼', theme.Accent)
	}
}

func (p *Trends) drawCurves(c *plot.Canvas, s page.Scene, all plot.Area, rows int) {
	if wanted := (trendsKey{s.Result, p.shown(s), plot.Columns(s.Theme, all.Width)}); wanted != p.of {
		p.of, p.curves = wanted, map[ecg.Lead]stCurves{}
		p.rate = gather(s.Result.HeartRate, p.of)
		p.rate.up = plot.Range{Min: math.Floor(p.rate.up.Min/10) * 10, Max: math.Ceil(p.rate.up.Max/10+0.01) * 10}
	}
	rateRows := max((rows+1)/3, 1)
	if rows >= 8 {
		rateRows = rows - 6
	}
	leads := withFocus(s, (rows-rateRows)/3)
	count := len(leads)
	each := (rows - rateRows) / count
	for i, lead := range leads {
		p.drawDeviation(c, s, lead, plot.Rect{X: all.X, Y: all.Y + i*each, Width: all.Width, Height: each}, all)
	}
	a := c.Area(plot.Rect{X: all.X, Y: all.Y + count*each, Width: all.Width, Height: rows - count*each}, all.Across, p.rate.up)
	a.Envelope(p.rate.extents, theme.RateRelated)
	c.Text(c.Text(p.X+1, a.Y, "HR ", theme.Strong), a.Y, "bpm", theme.Dim)
	if slices.ContainsFunc(p.rate.extents, func(e plot.Extent) bool { return !e.Empty() }) {
		p.drawScale(c, a, "%.0f")
	}
}

// drawScale writes the values at the top and the bottom.
func (p *Trends) drawScale(c *plot.Canvas, a plot.Area, format string) {
	low, high := fmt.Sprintf(format, math.Round(a.Up.Min/10)*10), fmt.Sprintf(format, math.Round(a.Up.Max/10)*10)
	if a.Height == 1 {
		c.TextRight(p.X+p.Width, a.Y, low+"–"+high, theme.Dim)
		return
	}
	c.TextRight(p.X+p.Width-1, a.Y, high, theme.Dim)
	c.TextRight(p.X+p.Width-1, a.Y+a.Height-1, low, theme.Dim)
}

func (p *Trends) drawDeviation(c *plot.Canvas, s page.Scene, lead ecg.Lead, r plot.Rect, all plot.Area) {
	st, ok := p.curves[lead]
	if !ok {
		trend, _ := s.Result.Trend(lead)
		st = stCurves{gather(trend.Deviation, p.of), gather(trend.Reference, p.of)}
		up := &st.deviation.up
		up.Min, up.Max = min(up.Min-5, st.reference.up.Min-5, -110), max(up.Max+5, st.reference.up.Max+5, 110)
		p.curves[lead] = st
	}
	a := c.Area(r, all.Across, st.deviation.up)
	a.GuideAcross(100, theme.Grid)
	a.GuideAcross(-100, theme.Grid)
	a.Dashed(st.reference.extents, theme.Reference)
	a.Envelope(st.deviation.extents, theme.Plain)
	if a.Height > 2 {
		c.TextRight(p.X+p.Width-1, a.Y+a.Height/2, "┄ref", theme.Reference)
	}
	for _, e := range possible(s) {
		if e.Lead == lead {
			a.Recolour(e.Start.Seconds(), e.End.Seconds(), theme.Dim)
		}
	}
	for _, e := range s.Episodes {
		if e.Lead == lead {
			ink, _ := episodeLook(e)
			a.Recolour(e.Start.Seconds(), e.End.Seconds(), ink)
		}
	}
	ink := theme.Strong
	if lead == s.Lead {
		ink = theme.Accent
	}
	p.drawScale(c, a, "%+.0f")
	y := a.Y + (a.Height-2)/2
	c.Text(c.Text(p.X+1, y, "ST ", theme.Strong), y, "µV", theme.Dim)
	c.Text(p.X+1, y+1, cut(s.Layout.Name(lead), gutter-1), ink)
}

func gather[T ~float64](series ecg.Series[T], of trendsKey) curve {
	perSecond := float64(of.columns) / of.span.Length().Seconds()
	extents := plot.Extents(series.Values, -of.span.Start.Seconds()*perSecond, max(series.Step, 1).Seconds()*perSecond, of.columns)
	all := plot.NoExtent
	for _, e := range extents {
		all = all.Join(e)
	}
	if all.Empty() {
		all = plot.Extent{}
	}
	return curve{extents, plot.Range{Min: float64(all.Low), Max: float64(all.High)}}
}

// inWideMark reports whether the cursor is in a mark of the lane that would still show around it.
func (p *Trends) inWideMark(s page.Scene, all plot.Area) bool {
	holds := func(span ecg.Span) bool { return span.Contains(s.Cursor) && cellsOf(all, span).Width >= 3 }
	return slices.ContainsFunc(s.Episodes, func(e review.Episode) bool { return holds(e.Span) }) ||
		slices.ContainsFunc(possible(s), func(e ecg.Episode) bool { return holds(e.Span) }) ||
		slices.ContainsFunc(uninterpretable(s), func(u ecg.Uninterpretable) bool { return holds(u.Span) }) ||
		s.Result != nil && slices.ContainsFunc(s.Result.Unreadable, func(u ecg.Stretch) bool { return u.Lead == s.Lead && holds(u.Span) })
}

func drawLane(c *plot.Canvas, all plot.Area, y int, name string) {
	name = cut(name, gutter-1)
	c.Text(min(all.X-gutter+1, all.X-1-ansi.StringWidth(name)), y, name, theme.Dim)
	c.Behind(inRow(all.Rect, y), '·', theme.Rule)
}

func (p *Trends) drawRhythmLane(c *plot.Canvas, s page.Scene, all plot.Area, y int) {
	drawLane(c, all, y, "rhythm")
	for _, span := range s.RhythmNotAssessed {
		if span.Length() > p.PerCell(s)/4 {
			c.Fill(inRow(cellsOf(all, span), y), '░', theme.Warning)
		}
	}
	for _, e := range rhythmIn(s, p.shown(s)) {
		c.Fill(inRow(cellsOf(all, e.Span), y), theme.RhythmGlyph(e.Kind), theme.RhythmInk(e.Kind))
	}
}

func (p *Trends) drawOwnLane(c *plot.Canvas, s page.Scene, all plot.Area, y int) {
	drawLane(c, all, y, "found")
	for _, u := range uninterpretable(s) {
		if u.Length() > p.PerCell(s)/4 {
			c.Fill(inRow(cellsOf(all, u.Span), y), '╱', theme.Dim)
		}
	}
	if s.Result != nil {
		for _, stretch := range s.Result.Unreadable {
			if stretch.Lead == s.Lead && stretch.Length() > p.PerCell(s)/4 {
				c.Fill(inRow(cellsOf(all, stretch.Span), y), '░', theme.Warning)
			}
		}
	}
	for _, e := range possible(s) {
		c.Fill(inRow(cellsOf(all, e.Span), y), '□', theme.Dim)
	}
	if s.Result != nil && !s.Blind {
		for _, shift := range s.Result.Shifts {
			c.Fill(inRow(cellsOf(all, ecg.Span{Start: shift.Time, End: shift.Time}), y), '◇', theme.Marker)
		}
	}
	for _, e := range s.Episodes {
		ink, glyph := episodeLook(e)
		c.Fill(inRow(cellsOf(all, e.Span), y), glyph, ink)
	}
}

// episodeLook tells classes, and rejected episodes, apart by shape as well as by colour.
func episodeLook(e review.Episode) (theme.Ink, rune) {
	if e.Status == review.Rejected {
		return theme.Dim, '×'
	}
	return theme.ClassInk(e.Class), theme.ClassGlyph(e.Class)
}
