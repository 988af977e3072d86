// Package plot draws traces, charts and labels in a grid of terminal cells.
//
// A [Canvas] is a rectangle of cells, and an [Area] is a part of one with a
// scale. What is drawn in an area is kept both as 2 × 4 dots a cell and as exact
// shapes. The theme matters only when the canvas is rendered: the dots then become
// braille, blocks or ASCII, and the shapes pictures where the terminal draws them.
// Whatever falls outside is clipped, and NaN is a gap. Text covers lines, and
// lines cover guides.
package plot

import (
	"iter"
	"unicode/utf8"

	"github.com/charmbracelet/lipgloss"

	"holterm/ui/internal/picture"
	"holterm/ui/internal/theme"
)

// The dots in a cell.
const (
	DotsAcross = 2
	DotsDown   = 4
)

// Rect is a rectangle of cells; X and Y count from the top left.
type Rect struct{ X, Y, Width, Height int }

// Contains reports whether a cell lies in the rectangle.
func (r Rect) Contains(x, y int) bool {
	return x >= r.X && x < r.X+r.Width && y >= r.Y && y < r.Y+r.Height
}

type layer uint8

const (
	blank layer = iota
	guide
	backdrop // a character that lines cover
	line
	text
	covered // by the wide character to the left
)

type cell struct {
	glyph rune   // text, or the dots as a braille pattern
	rest  string // of a text's character: its accents, or the other parts of its emoji
	layer layer
	ink   theme.Ink
	tint  theme.Tint
	wash  theme.Tint // the tint in a picture, where the whole cell has one
}

// Canvas is a rectangle of cells to draw in.
type Canvas struct {
	width, height int
	cells         []cell
	shapes        []picture.Shape
}

// New returns a blank canvas.
func New(width, height int) *Canvas {
	width, height = max(width, 0), max(height, 0)
	return &Canvas{width: width, height: height, cells: make([]cell, width*height)}
}

// Bounds is the whole canvas.
func (c *Canvas) Bounds() Rect { return Rect{Width: c.width, Height: c.height} }

func (c *Canvas) at(x, y int) *cell {
	if x < 0 || x >= c.width || y < 0 || y >= c.height {
		return nil
	}
	return &c.cells[y*c.width+x]
}

// Text writes plain text from a cell on, and returns the column after it.
func (c *Canvas) Text(x, y int, s string, ink theme.Ink) int {
	for s != "" {
		glyph, width := theme.FirstGlyph(s)
		s = s[len(glyph):]
		if width > 0 && c.at(x, y) != nil && c.at(x+width-1, y) != nil {
			r, size := utf8.DecodeRuneInString(glyph)
			c.put(x, y, r, text, ink)
			c.at(x, y).rest = glyph[size:]
			if width == 2 {
				c.put(x+1, y, ' ', covered, ink)
			}
		}
		x += width
	}
	return x
}

// put sets one cell, and blanks the other half of a wide character that it cuts.
func (c *Canvas) put(x, y int, r rune, l layer, ink theme.Ink) {
	here := c.at(x, y)
	if here.layer == covered {
		left := c.at(x-1, y)
		left.glyph, left.rest = ' ', ""
	}
	if next := c.at(x+1, y); next != nil && next.layer == covered {
		next.layer = text
	}
	here.glyph, here.rest, here.layer, here.ink = r, "", l, ink
}

// TextRight writes plain text that ends just before column x, and returns its first column.
func (c *Canvas) TextRight(x, y int, s string, ink theme.Ink) int {
	x -= lipgloss.Width(s)
	c.Text(x, y, s, ink)
	return x
}

// TextCentred writes plain text around column x.
func (c *Canvas) TextCentred(x, y int, s string, ink theme.Ink) {
	c.Text(x-lipgloss.Width(s)/2, y, s, ink)
}

// Fill writes one narrow character in every cell of a rectangle.
func (c *Canvas) Fill(r Rect, glyph rune, ink theme.Ink) {
	for x, y := range c.within(r) {
		c.put(x, y, glyph, text, ink)
	}
}

// Behind is Fill, but only in the cells that hold no line and no text.
func (c *Canvas) Behind(r Rect, glyph rune, ink theme.Ink) {
	for x, y := range c.within(r) {
		if cell := c.at(x, y); cell.layer < line {
			cell.glyph, cell.layer, cell.ink = glyph, backdrop, ink
		}
	}
}

func (c *Canvas) within(r Rect) iter.Seq2[int, int] {
	return func(yield func(x, y int) bool) {
		for y := max(r.Y, 0); y < min(r.Y+r.Height, c.height); y++ {
			for x := max(r.X, 0); x < min(r.X+r.Width, c.width); x++ {
				if !yield(x, y) {
					return
				}
			}
		}
	}
}

// Tint sets the background of a rectangle.
func (c *Canvas) Tint(r Rect, tint theme.Tint) {
	for x, y := range c.within(r) {
		cell := c.at(x, y)
		cell.tint, cell.wash = tint, tint
	}
}
