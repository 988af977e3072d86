package plot

import (
	"math"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/NimbleMarkets/ntcharts/canvas/graph"
	"github.com/NimbleMarkets/ntcharts/canvas/runes"

	"holterm/ui/internal/picture"
	"holterm/ui/internal/theme"
)

// Range is the values from Min to Max.
type Range struct{ Min, Max float64 }

// Length is Max minus Min.
func (r Range) Length() float64 { return r.Max - r.Min }

// Area is a rectangle of a canvas with a scale: Across runs from its left edge
// to its right, and Up from its bottom edge to its top.
type Area struct {
	Rect
	Across, Up Range
	canvas     *Canvas
}

// Area gives a rectangle a scale.
func (c *Canvas) Area(r Rect, across, up Range) Area {
	r.Width, r.Height = max(r.Width, 0), max(r.Height, 0)
	return Area{Rect: r, Across: across, Up: up, canvas: c}
}

// Columns is the area's width in dots.
func (a Area) Columns() int { return a.Width * DotsAcross }

func (a Area) rows() int { return a.Height * DotsDown }

// nudge keeps a value that lies on the edge between two dots on one side of it.
const nudge = 1e-6

func (a Area) dotX(x float64) float64 {
	return (x-a.Across.Min)/a.Across.Length()*float64(a.Columns()) + nudge
}

func (a Area) dotY(y float64) float64 {
	return (a.Up.Max-y)/a.Up.Length()*float64(a.rows()) + nudge
}

// floor is safe for any value: NaN and what is far outside land just outside.
func floor(v float64, size int) int {
	if !(v >= 0) {
		return -1
	}
	return int(min(v, float64(size)))
}

// Column is the canvas column of x. Beyond the area, it is the one just outside.
func (a Area) Column(x float64) int { return a.X + floor(a.dotX(x)/DotsAcross, a.Width) }

// Row is the canvas row of y. Beyond the area, it is the one just outside.
func (a Area) Row(y float64) int { return a.Y + floor(a.dotY(y)/DotsDown, a.Height) }

// Value is the point at the middle of a canvas cell.
func (a Area) Value(column, row int) (x, y float64) {
	return a.Across.Min + (float64(column-a.X)+0.5)/float64(a.Width)*a.Across.Length(),
		a.Up.Max - (float64(row-a.Y)+0.5)/float64(a.Height)*a.Up.Length()
}

func (a Area) set(x, y int, l layer, ink theme.Ink) {
	if x < 0 || x >= a.Columns() || y < 0 || y >= a.rows() {
		return
	}
	if cell := a.canvas.at(a.X+x/DotsAcross, a.Y+y/DotsDown); cell != nil {
		cell.addDots(runes.BrailleBlockOffset|dotBits[y%DotsDown][x%DotsAcross], l, ink)
	}
}

// Point draws one dot.
func (a Area) Point(x, y float64, ink theme.Ink) {
	a.set(floor(a.dotX(x), a.Columns()), floor(a.dotY(y), a.rows()), line, ink)
	a.record(picture.Shape{Kind: picture.Dot, Ink: ink}, x, y)
}

// Mark writes text from the cell of a point on, if the point is in the area.
func (a Area) Mark(x, y float64, s string, ink theme.Ink) {
	if column, row := a.Column(x), a.Row(y); a.Contains(column, row) {
		a.canvas.Text(column, row, s, ink)
	}
}

// Line joins two points.
func (a Area) Line(x0, y0, x1, y1 float64, ink theme.Ink) {
	a.record(picture.Shape{Kind: picture.Line, Ink: ink}, x0, y0, x1, y1)
	x0, y0, x1, y1 = a.dotX(x0), a.dotY(y0), a.dotX(x1), a.dotY(y1)
	dx, dy := x1-x0, y1-y0
	// Liang and Barsky's clipping: keep the part from enter to leave.
	enter, leave := 0.0, 1.0
	for _, edge := range [][2]float64{{-dx, x0}, {dx, float64(a.Columns()) - x0}, {-dy, y0}, {dy, float64(a.rows()) - y0}} {
		switch toward, room := edge[0], edge[1]; {
		case toward < 0:
			enter = max(enter, room/toward)
		case toward > 0:
			leave = min(leave, room/toward)
		case room < 0:
			return
		}
	}
	if !(enter <= leave) || math.IsNaN(dx+dy) || math.IsInf(dx+dy, 0) {
		return
	}
	at := func(share float64) canvas.Point { return canvas.Point{X: int(x0 + share*dx), Y: int(y0 + share*dy)} }
	for _, p := range graph.GetLinePoints(at(enter), at(leave)) {
		a.set(p.X, p.Y, line, ink)
	}
}

// GuideAcross draws a faint horizontal line behind everything else.
func (a Area) GuideAcross(y float64, ink theme.Ink) {
	a.recordAcross(y, ink)
	row := floor(a.dotY(y), a.rows())
	for x := 0; x < a.Columns(); x += 2 * DotsAcross {
		a.set(x, row, guide, ink)
	}
}

// GuideDown draws a dotted vertical line behind everything else.
func (a Area) GuideDown(x float64, ink theme.Ink) {
	a.recordDown(picture.Shape{Kind: picture.Dotted, Ink: ink}, x, x)
	a.dotsDown(x, ink)
}

func (a Area) dotsDown(x float64, ink theme.Ink) {
	column := floor(a.dotX(x), a.Columns())
	for y := 0; y < a.rows(); y += 2 {
		a.set(column, y, guide, ink)
	}
}

// Grid draws ECG paper behind everything else, with lines at the multiples of
// each step. Where there is no braille, or no colour to tell them from a
// trace, only their crossings are drawn. In pixels, a square grid has five small
// squares to the side of each large one.
func (a Area) Grid(stepAcross, stepUp float64, t theme.Theme) {
	xs, ys := multiples(a.Across, stepAcross, a.Width), multiples(a.Up, stepUp, a.rows()/2)
	lines := t.Glyphs == theme.Braille && t.Tints()
	for _, y := range ys {
		row := floor(a.dotY(y), a.rows())
		for _, x := range xs {
			a.set(floor(a.dotX(x), a.Columns()), row, guide, theme.Grid)
		}
		for x := 0; lines && x < a.Columns(); x += DotsAcross {
			a.set(x, row, guide, theme.Grid)
		}
	}
	for _, x := range xs {
		if lines {
			a.dotsDown(x, theme.Grid)
		}
	}
	if cell := t.Graphics.Cell; t.Pixels() {
		fineXs := multiples(a.Across, stepAcross/5, a.Width*cell.Width/leastPitch)
		fineYs := multiples(a.Up, stepUp/5, a.Height*cell.Height/leastPitch)
		// Only square paper has millimetres.
		if across, up := stepAcross/a.Across.Length()*float64(a.Width*cell.Width), stepUp/a.Up.Length()*float64(a.Height*cell.Height); math.Abs(across-up) < 0.1 {
			a.rule(fineXs, fineYs, theme.FineGrid)
		}
		a.rule(multiples(a.Across, stepAcross, a.Width), multiples(a.Up, stepUp, a.rows()), theme.Grid)
	}
}

func (a Area) rule(xs, ys []float64, ink theme.Ink) {
	for _, x := range xs {
		a.recordDown(picture.Shape{Kind: picture.Ruling, Ink: ink}, x, x)
	}
	for _, y := range ys {
		a.recordAcross(y, ink)
	}
}

// multiples lists those of step in r, or none if there would be more than limit.
func multiples(r Range, step float64, limit int) []float64 {
	first, last := math.Ceil(r.Min/step-nudge), math.Floor(r.Max/step+nudge)
	if !(last-first <= float64(limit)) {
		return nil
	}
	var values []float64
	for i := range int(last-first) + 1 {
		values = append(values, (first+float64(i))*step+0) // adding 0 turns -0 into 0
	}
	return values
}

// Cells is the part of the area from x0 to x1, at least one cell wide if any of it is inside.
func (a Area) Cells(x0, x1 float64) Rect {
	first, last := max(a.Column(x0), a.X), min(a.Column(x1), a.X+a.Width-1)
	return Rect{X: first, Y: a.Y, Width: max(last-first+1, 0), Height: a.Height}
}
