package plot

import (
	"image"
	"math"
	"slices"

	"holterm/ui/internal/picture"
	"holterm/ui/internal/theme"
)

// mostPictures keeps a screen well under the 16 that xterm remembers.
const mostPictures = 5

func (r Rect) rectangle() image.Rectangle {
	return image.Rectangle{Min: image.Pt(r.X, r.Y), Max: image.Pt(r.X+r.Width, r.Y+r.Height)}
}

// record notes a shape for the pixels. Its coordinates are x and y in turn, on the area's scale.
func (a Area) record(s picture.Shape, coordinates ...float64) {
	for i := 0; i < len(coordinates); i += 2 {
		a.extend(&s, coordinates[i], coordinates[i+1])
	}
	if s.Clip = a.rectangle().Intersect(a.canvas.Bounds().rectangle()); !s.Clip.Empty() && len(s.X) > 0 {
		a.canvas.shapes = append(a.canvas.shapes, s)
	}
}

// extend gives a shape one more point.
func (a Area) extend(s *picture.Shape, x, y float64) {
	const far = 1e4 // cells; it keeps wild values out of the arithmetic
	x, y = (x-a.Across.Min)/a.Across.Length()*float64(a.Width), (a.Up.Max-y)/a.Up.Length()*float64(a.Height)
	s.X, s.Y = append(s.X, float32(min(max(float64(a.X)+x, -far), far))), append(s.Y, float32(min(max(float64(a.Y)+y, -far), far)))
}

func (a Area) recordAcross(y float64, ink theme.Ink) {
	a.record(picture.Shape{Kind: picture.Ruling, Ink: ink}, a.Across.Min, y, a.Across.Max, y)
}

func (a Area) recordDown(s picture.Shape, x0, x1 float64) { a.record(s, x0, a.Up.Max, x1, a.Up.Min) }

// recordEnvelope notes a line that runs through each column from its one end to the other.
func (a Area) recordEnvelope(extents []Extent, ink theme.Ink) {
	s, step := picture.Shape{Kind: picture.Line, Ink: ink}, a.Across.Length()/float64(len(extents))
	s.X, s.Y = make([]float32, 0, 2*len(extents)), make([]float32, 0, 2*len(extents))
	var last float32
	for i, e := range extents {
		x := a.Across.Min + float64(i)*step
		if e.Empty() {
			a.extend(&s, x, math.NaN())
			continue
		}
		first, second := e.Low, e.High
		if last > (e.Low+e.High)/2 {
			first, second = second, first
		}
		a.extend(&s, x, float64(first))
		a.extend(&s, x+step/2, float64(second))
		last = second
	}
	a.record(s)
}

// drawings divides the shapes among a few pictures that do not overlap.
func (c *Canvas) drawings() []picture.Drawing {
	var frames []image.Rectangle
	for _, s := range c.shapes {
		if s.Kind != picture.Recolour && !slices.ContainsFunc(frames, s.Clip.In) {
			frames = append(frames, s.Clip)
		}
	}
	var drawings []picture.Drawing
	for _, frame := range merge(frames) {
		d := picture.Drawing{Frame: frame, Shapes: c.washes(frame)}
		for _, s := range c.shapes {
			if s.Clip.Overlaps(frame) {
				d.Shapes = append(d.Shapes, s)
			}
		}
		drawings = append(drawings, d)
	}
	return drawings
}

// merge joins the rectangles that overlap or touch, and then those that waste the fewest cells, until few are left.
func merge(frames []image.Rectangle) []image.Rectangle {
	cells := func(r image.Rectangle) int { return r.Dx() * r.Dy() }
	for {
		into, from, least := 0, 0, math.MaxInt
		for i, a := range frames {
			for j, b := range frames[:i] {
				waste := cells(a.Union(b)) - cells(a) - cells(b)
				if a.Overlaps(b) {
					waste = 0
				}
				if waste < least {
					into, from, least = j, i, waste
				}
			}
		}
		if least > 0 && len(frames) <= mostPictures {
			return frames
		}
		frames[into] = frames[into].Union(frames[from])
		frames = slices.Delete(frames, from, from+1)
	}
}

// washes are the tints that were given to whole cells.
func (c *Canvas) washes(frame image.Rectangle) (shapes []picture.Shape) {
	for y := frame.Min.Y; y < frame.Max.Y; y++ {
		for x := frame.Min.X; x < frame.Max.X; x++ {
			tint := c.at(x, y).wash
			switch {
			case tint == theme.NoTint:
			case x > frame.Min.X && c.at(x-1, y).wash == tint:
				shapes[len(shapes)-1].X[1]++
			default:
				shapes = append(shapes, picture.Shape{
					Kind: picture.Wash, Tint: tint, Clip: frame, X: []float32{float32(x), float32(x + 1)}, Y: []float32{float32(y), float32(y + 1)},
				})
			}
		}
	}
	return shapes
}
