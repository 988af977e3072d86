package plot

import (
	"math"
	"slices"

	"github.com/NimbleMarkets/ntcharts/canvas"
	"github.com/NimbleMarkets/ntcharts/canvas/graph"
	"github.com/NimbleMarkets/ntcharts/canvas/runes"

	"holterm/ui/internal/picture"
	"holterm/ui/internal/theme"
)

// Extent is the lowest and the highest value in one column of dots.
type Extent struct{ Low, High float32 }

// NoExtent is the extent of no values: a gap.
var NoExtent = Extent{Low: math.MaxFloat32, High: -math.MaxFloat32}

// Empty reports whether the extent holds no value.
func (e Extent) Empty() bool { return e.Low > e.High }

// With widens the extent to hold v, unless that is NaN.
func (e Extent) With(v float32) Extent {
	if v < e.Low {
		e.Low = v
	}
	if v > e.High {
		e.High = v
	}
	return e
}

// Join is the extent that holds both.
func (e Extent) Join(other Extent) Extent {
	if other.Empty() {
		return e
	}
	return e.With(other.Low).With(other.High)
}

// Trace draws evenly spaced values as a joined line: values[i] lies at
// start + i·step. Each column shows its lowest and highest value, so no peak is
// lost however many values share it.
func Trace[T ~float32 | ~float64](a Area, values []T, start, step float64, ink theme.Ink) {
	first, cells := a.dotX(start)/DotsAcross, step/a.Across.Length()*float64(a.Width)
	a.dots(Extents(values, first*DotsAcross, cells*DotsAcross, a.Columns()), ink)
	const fine = 32 // columns in a cell, which is more than it has pixels
	if !(cells*fine >= 1) {
		a.recordEnvelope(Extents(values, first*fine, cells*fine, a.Width*fine), ink)
		return
	}
	from, to := max(floor(-first/cells, len(values)), 0), max(floor((float64(a.Width)-first)/cells+2, len(values)), 0)
	s := picture.Shape{Kind: picture.Line, Ink: ink, X: make([]float32, 0, max(to-from, 0)), Y: make([]float32, 0, max(to-from, 0))}
	for i := from; i < to; i++ {
		a.extend(&s, start+float64(i)*step, float64(values[i]))
	}
	a.record(s)
}

// Extents gathers values into columns: values[i] lies at column first + i·step.
// A column that lies between two values gets the point on the line that joins them.
func Extents[T ~float32 | ~float64](values []T, first, step float64, columns int) []Extent {
	extents := make([]Extent, columns)
	for x := range extents {
		e := NoExtent
		from := max(floor(math.Ceil((float64(x)-first)/step), len(values)), 0)
		to := max(floor(math.Ceil((float64(x+1)-first)/step), len(values)), from)
		for _, v := range values[from:to] {
			e = e.With(float32(v))
		}
		if from == to && from > 0 && from < len(values) {
			share := (float64(x)+0.5-first)/step - float64(from-1)
			e = e.With(float32(values[from-1] + T(share)*(values[from]-values[from-1])))
		}
		extents[x] = e
	}
	return extents
}

// Envelope spreads extents over the area's width, and joins them. It takes any
// number from two for each cell up; [Columns] is as many as will show.
func (a Area) Envelope(extents []Extent, ink theme.Ink) {
	a.recordEnvelope(extents, ink)
	if columns := a.Columns(); len(extents) > columns && columns > 0 {
		folded := slices.Repeat([]Extent{NoExtent}, columns)
		for i, e := range extents {
			x := i * columns / len(extents)
			folded[x] = folded[x].Join(e)
		}
		extents = folded
	}
	a.dots(extents, ink)
}

// Dashed is Envelope in dashes, behind every other line.
func (a Area) Dashed(extents []Extent, ink theme.Ink) {
	dashes := slices.Clone(extents)
	for i, e := range extents {
		x := i * a.Columns() / len(extents)
		if x%4 >= 2 {
			dashes[i] = NoExtent
		} else if !e.Empty() {
			a.set(x, floor(a.dotY(float64(e.Low+e.High)/2), a.rows()), guide, ink)
		}
	}
	a.recordEnvelope(dashes, ink)
}

// dots draws one extent in each column of dots, and joins neighbours halfway.
func (a Area) dots(extents []Extent, ink theme.Ink) {
	dots := graph.NewBrailleGrid(a.Width, a.Height, 0, 1, 0, 1)
	for x, e := range extents {
		if e.Empty() {
			continue
		}
		top, bottom := a.dotSpan(e)
		from, to := top, bottom
		for _, beside := range [2]int{x - 1, x + 1} {
			if beside < 0 || beside >= len(extents) || extents[beside].Empty() {
				continue
			}
			otherTop, otherBottom := a.dotSpan(extents[beside])
			from = min(from, top-max(top-otherBottom, 0)/2)
			to = max(to, bottom+max(otherTop-bottom-1, 0)/2)
		}
		for y := max(from, 0); y <= min(to, a.rows()-1); y++ {
			dots.Set(canvas.Point{X: x, Y: y})
		}
	}
	for y, patterns := range dots.BraillePatterns() {
		for x, pattern := range patterns {
			if cell := a.canvas.at(a.X+x, a.Y+y); cell != nil && pattern > runes.BrailleBlockOffset {
				cell.addDots(pattern, line, ink)
			}
		}
	}
}

// dotSpan gives the rows of dots of an extent, which may lie outside the area.
func (a Area) dotSpan(e Extent) (top, bottom int) {
	const far = 1 << 20
	return floor(a.dotY(float64(e.High))+far, 2*far) - far, floor(a.dotY(float64(e.Low))+far, 2*far) - far
}
