// Package picture describes a drawing apart from any terminal, turns it into
// pixels, and writes those in the kitty and sixel protocols.
//
// A Bubble Tea view is a string, which others keep, join and cover with boxes.
// So a drawing travels inside that string, as an escape sequence of no width at
// the start of its top line, and each cell that it may fill is marked by [Mark].
// Those cells also hold the drawing in characters. The terminal package takes
// both sequences out again, and sends either the characters or the pixels.
package picture

import (
	"bytes"
	"encoding/base64"
	"encoding/gob"
	"fmt"
	"image"
	"strings"

	"holterm/ui/internal/theme"
)

// Drawing is the shapes in a rectangle of cells.
type Drawing struct {
	Frame  image.Rectangle
	Shapes []Shape
}

// Kind says what a shape's points mean. Each kind lies over those before it.
type Kind uint8

// The kinds of shape. A box has two points, its corners, and is at least a pixel wide and high.
const (
	Wash     Kind = iota // a box in a tint
	Ruling               // a box: a line of the paper
	Dotted               // a box, of which every other few pixels are drawn
	Rule                 // a box
	Line                 // a smooth line through the points, with a gap at each NaN
	Recolour             // a box, in which all lines but references get another ink
	Tick                 // a short upright stroke through each point
	Dot                  // a disc at each point
)

// Shape is one part of a drawing.
type Shape struct {
	Kind Kind
	Ink  theme.Ink
	Tint theme.Tint
	// Clip is the cells outside which nothing of it is drawn.
	Clip image.Rectangle
	// X and Y are the points, in cells and their fractions, counted as Frame is.
	X, Y []float32
}

// Mark is a style that no view uses. It holds until the next.
const Mark = "\x1b[26m"

const opening, closing = "\x1b_picture ", "\x1b\\"

// Sequence is the drawing as it travels in a view. Its first fields give the frame.
func (d Drawing) Sequence() string {
	var shapes bytes.Buffer
	_ = gob.NewEncoder(&shapes).Encode(d.Shapes) // plain numbers, written to memory
	return fmt.Sprintf("%s%d %d %d %d %s%s", opening, d.Frame.Min.X, d.Frame.Min.Y, d.Frame.Dx(), d.Frame.Dy(),
		base64.StdEncoding.EncodeToString(shapes.Bytes()), closing)
}

// Packed is a drawing whose shapes have not been read. Equal drawings are packed alike.
type Packed struct {
	Frame  image.Rectangle
	shapes string
}

// Cut takes a [Drawing.Sequence] from the start of a line, if there is one.
func Cut(line string) (p Packed, rest string, found bool) {
	if !strings.HasPrefix(line, opening) {
		return p, line, false
	}
	body, rest, _ := strings.Cut(line[len(opening):], closing)
	var at, size image.Point
	if _, err := fmt.Sscan(body, &at.X, &at.Y, &size.X, &size.Y); err != nil {
		return p, line, false
	}
	return Packed{image.Rectangle{Min: at, Max: at.Add(size)}, strings.SplitN(body, " ", 5)[4]}, rest, true
}

// Unpack reads the shapes.
func (p Packed) Unpack() (Drawing, error) {
	d := Drawing{Frame: p.Frame}
	err := gob.NewDecoder(base64.NewDecoder(base64.StdEncoding, strings.NewReader(p.shapes))).Decode(&d.Shapes)
	return d, err
}
