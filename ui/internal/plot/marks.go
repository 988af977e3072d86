package plot

import (
	"holterm/ui/internal/picture"
	"holterm/ui/internal/theme"
)

// What is drawn here lies at its exact place in pixels, and fills the nearest cells in characters.

// Shade tints the area from x0 to x1.
func (a Area) Shade(x0, x1 float64, tint theme.Tint) {
	for x, y := range a.canvas.within(a.Cells(x0, x1)) {
		a.canvas.at(x, y).tint = tint
	}
	a.recordDown(picture.Shape{Kind: picture.Wash, Tint: tint}, x0, x1)
}

// Recolour gives the lines from x0 to x1 another ink.
func (a Area) Recolour(x0, x1 float64, ink theme.Ink) {
	for x, y := range a.canvas.within(a.Cells(x0, x1)) {
		if cell := a.canvas.at(x, y); cell.layer == line {
			cell.ink = ink
		}
	}
	if x1 >= a.Across.Min && x0 <= a.Across.Max {
		a.recordDown(picture.Shape{Kind: picture.Recolour, Ink: ink}, x0, x1)
	}
}

// Beam marks x from top to bottom, without hiding a line that crosses it.
func (a Area) Beam(x float64, ink theme.Ink, t theme.Theme) {
	cells := a.Cells(x, x)
	if !t.Tints() && !t.Pixels() {
		a.canvas.Behind(cells, '┊', ink)
	}
	for x, y := range a.canvas.within(cells) {
		a.canvas.at(x, y).tint = theme.Beam
	}
	a.recordDown(picture.Shape{Kind: picture.Rule, Ink: ink}, x, x)
}

// Tick marks a point of a line with a short stroke. Characters are too coarse to show it.
func (a Area) Tick(x, y float64, ink theme.Ink) {
	a.record(picture.Shape{Kind: picture.Tick, Ink: ink}, x, y)
}

// Pin marks a point of a line with a disc. Characters are too coarse to show it.
func (a Area) Pin(x, y float64, ink theme.Ink) {
	a.record(picture.Shape{Kind: picture.Dot, Ink: ink}, x, y)
}

// Rule runs along the area's top from x0 to x1, and gives way to lines. In characters it is made of a glyph.
func (a Area) Rule(x0, x1 float64, glyph rune, ink theme.Ink, t theme.Theme) {
	if cells := a.Cells(x0, x1); !t.Pixels() {
		cells.Height = 1
		a.canvas.Behind(cells, glyph, ink)
	}
	a.record(picture.Shape{Kind: picture.Rule, Ink: ink}, x0, a.Up.Max, x1, a.Up.Max-a.Up.Length()/float64(10*a.Height))
}
