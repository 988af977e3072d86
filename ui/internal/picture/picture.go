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
	"encoding/binary"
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

// header is a shape as it is packed. Its points follow it.
type header struct {
	Kind                     Kind
	Ink                      theme.Ink
	Tint                     theme.Tint
	Left, Top, Right, Bottom int16
	Points                   uint32
}

// Sequence is the drawing as it travels in a view. Its first fields give the frame.
func (d Drawing) Sequence() []byte {
	size := len(d.Shapes) * binary.Size(header{})
	for _, s := range d.Shapes {
		size += binary.Size(s.X) + binary.Size(s.Y)
	}
	shapes := make([]byte, 0, size)
	for _, s := range d.Shapes {
		// Numbers of a fixed size cannot fail.
		shapes, _ = binary.Append(shapes, binary.LittleEndian, header{
			s.Kind, s.Ink, s.Tint, int16(s.Clip.Min.X), int16(s.Clip.Min.Y), int16(s.Clip.Max.X), int16(s.Clip.Max.Y), uint32(len(s.X)),
		})
		shapes, _ = binary.Append(shapes, binary.LittleEndian, s.X)
		shapes, _ = binary.Append(shapes, binary.LittleEndian, s.Y)
	}
	out := fmt.Appendf(make([]byte, 0, 64+len(shapes)*4/3), "%s%d %d %d %d ", opening, d.Frame.Min.X, d.Frame.Min.Y, d.Frame.Dx(), d.Frame.Dy())
	return append(base64.StdEncoding.AppendEncode(out, shapes), closing...)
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
	shapes, err := base64.StdEncoding.DecodeString(p.shapes)
	for from := bytes.NewReader(shapes); err == nil && from.Len() > 0; {
		var h header
		if err = binary.Read(from, binary.LittleEndian, &h); err == nil {
			points := make([]float32, 2*h.Points)
			err = binary.Read(from, binary.LittleEndian, points)
			clip := image.Rect(int(h.Left), int(h.Top), int(h.Right), int(h.Bottom))
			d.Shapes = append(d.Shapes, Shape{h.Kind, h.Ink, h.Tint, clip, points[:h.Points], points[h.Points:]})
		}
	}
	return d, err
}
