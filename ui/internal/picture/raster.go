package picture

import (
	"cmp"
	"image"
	"math"
	"slices"

	"holterm/ui/internal/theme"
)

// raster is a drawing being turned into pixels, each of which holds a [paint].
type raster struct {
	*image.Paletted
	cell theme.Size
	// pen is half the width of a line, in pixels.
	pen float32
}

// Pixels draws on the theme's paper, in at most [mostColours]. The cells for which
// covered is true, counted from the frame's top left, stay transparent.
func (d Drawing) Pixels(t theme.Theme, covered func(x, y int) bool) *image.Paletted {
	r := raster{cell: t.Graphics.Cell, pen: max(float32(t.Graphics.Cell.Width)/13, 0.6)}
	r.Paletted = image.NewPaletted(r.pixels(d.Frame), nil)
	r.fill(r.Rect, tintPaint(theme.NoTint))
	for _, s := range slices.SortedStableFunc(slices.Values(d.Shapes), func(a, b Shape) int { return cmp.Compare(a.Kind, b.Kind) }) {
		r.draw(s)
	}
	for y := range d.Frame.Dy() {
		for x := range d.Frame.Dx() {
			if covered(x, y) {
				r.fill(r.pixels(image.Rect(x, y, x+1, y+1).Add(d.Frame.Min)), transparent)
			}
		}
	}
	r.Rect = r.Rect.Sub(r.Rect.Min)
	colour(r.Paletted, t)
	return r.Paletted
}

func (r raster) pixels(cells image.Rectangle) image.Rectangle {
	return image.Rect(cells.Min.X*r.cell.Width, cells.Min.Y*r.cell.Height, cells.Max.X*r.cell.Width, cells.Max.Y*r.cell.Height)
}

// point is in pixels, whose middles lie at the whole numbers.
type point struct{ x, y float32 }

func (p point) missing() bool { return math.IsNaN(float64(p.x + p.y)) }

func (p point) pixel() image.Point {
	const past = 0.51 // so that all the lines of a grid that lie between two pixels go the same way
	return image.Pt(int(math.Floor(float64(p.x+past))), int(math.Floor(float64(p.y+past))))
}

func (r raster) draw(s Shape) {
	clip := r.pixels(s.Clip).Intersect(r.Rect)
	at := func(i int) point { return point{s.X[i] * float32(r.cell.Width), s.Y[i] * float32(r.cell.Height)} }
	for i := range s.X {
		switch p := at(i); {
		case p.missing():
		case s.Kind == Dot:
			r.stroke(clip, p, p, 3*r.pen, s.Ink)
		case s.Kind == Tick:
			middle, reach := p.pixel(), r.cell.Height/3
			r.fill(image.Rect(middle.X, middle.Y-reach, middle.X+1, middle.Y+reach+1).Intersect(clip), rulePaint(s.Ink))
		case s.Kind == Line && i > 0 && !at(i-1).missing():
			r.stroke(clip, at(i-1), p, r.pen, s.Ink)
		case s.Kind == Line:
			r.stroke(clip, p, p, r.pen, s.Ink)
		case i == 1 && !at(0).missing():
			box := image.Rectangle{Min: at(0).pixel(), Max: p.pixel()}.Canon()
			box.Max = image.Pt(max(box.Max.X, box.Min.X+1), max(box.Max.Y, box.Min.Y+1))
			r.box(box.Intersect(clip), s)
		}
	}
}

func (r raster) box(box image.Rectangle, s Shape) {
	switch s.Kind {
	case Wash:
		r.fill(box, tintPaint(s.Tint))
		return
	case Ruling, Rule:
		r.fill(box, rulePaint(s.Ink))
		return
	}
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			pixel := &r.Pix[r.PixOffset(x, y)]
			if shade := paint(*pixel).lineShade(); s.Kind == Recolour && shade > 0 && paint(*pixel) != linePaint(theme.Reference, shade) {
				*pixel = uint8(linePaint(s.Ink, shade))
			} else if s.Kind == Dotted && (x+y)%6 < 3 {
				*pixel = uint8(rulePaint(s.Ink))
			}
		}
	}
}

func (r raster) fill(box image.Rectangle, p paint) {
	for y := box.Min.Y; y < box.Max.Y; y++ {
		row := r.Pix[r.PixOffset(box.Min.X, y):][:box.Dx()]
		for x := range row {
			row[x] = uint8(p)
		}
	}
}

// stroke shades each pixel by its distance from the segment between two points.
// A pixel keeps the fullest shade that it gets, so joints are no darker.
func (r raster) stroke(clip image.Rectangle, from, to point, radius float32, ink theme.Ink) {
	reach := radius + 0.5
	box := clip.Intersect(image.Rectangle{
		Min: point{min(from.x, to.x) - radius, min(from.y, to.y) - radius}.pixel(),
		Max: point{max(from.x, to.x) + radius + 1, max(from.y, to.y) + radius + 1}.pixel(),
	})
	dx, dy := to.x-from.x, to.y-from.y
	inverse := 1 / max(dx*dx+dy*dy, 1e-9)
	for y := box.Min.Y; y < box.Max.Y; y++ {
		row := r.Pix[r.PixOffset(box.Min.X, y):][:box.Dx()]
		for i := range row {
			px, py := float32(box.Min.X+i)-from.x, float32(y)-from.y
			along := min(max((px*dx+py*dy)*inverse, 0), 1)
			px, py = px-along*dx, py-along*dy
			cover := reach - float32(math.Sqrt(float64(px*px+py*py)))
			if shade := min(int(cover*solid+0.5), solid); shade > 0 && shade >= paint(row[i]).lineShade() {
				row[i] = uint8(linePaint(ink, shade))
			}
		}
	}
}
