package plot

import (
	"image"
	"slices"
	"strings"

	"holterm/ui/internal/picture"
	"holterm/ui/internal/theme"
)

// Render returns the canvas as lines of its full width, with its pictures if the theme has pixels.
func (c *Canvas) Render(t theme.Theme) string {
	var drawings []picture.Drawing
	if t.Pixels() {
		drawings = c.drawings()
	}
	const cellBytes = 4 // a braille pattern, and a share of the styles
	sequences, size := make([][]byte, len(drawings)), cellBytes*len(c.cells)
	for i, d := range drawings {
		sequences[i] = d.Sequence()
		size += len(sequences[i])
	}
	var out strings.Builder
	out.Grow(size)
	for y := range c.height {
		if y > 0 {
			out.WriteByte('\n')
		}
		for i, d := range drawings {
			if d.Frame.Min.Y == y {
				out.Write(sequences[i])
			}
		}
		c.renderLine(&out, y, t, drawings)
	}
	return out.String()
}

// renderLine lets one escape sequence serve a whole run of cells, and the blanks between them.
func (c *Canvas) renderLine(out *strings.Builder, y int, t theme.Theme, drawings []picture.Drawing) {
	type look struct {
		ink      theme.Ink
		tint     theme.Tint
		pictured bool
	}
	var current look
	var frames []image.Rectangle
	for _, d := range drawings {
		frames = append(frames, d.Frame)
	}
	for x, cell := range c.cells[y*c.width : (y+1)*c.width] {
		if cell.layer == covered {
			continue
		}
		glyph, wanted := cell.rune(t.Glyphs), look{ink: cell.ink}
		if t.Tints() {
			wanted.tint = cell.tint
		}
		if slices.ContainsFunc(frames, image.Pt(x, y).In) {
			wanted.pictured = cell.layer != text && cell.layer != backdrop
		}
		if glyph == ' ' && !wanted.ink.ShowsOnBlank() && !current.ink.ShowsOnBlank() {
			wanted.ink = current.ink
		}
		if wanted != current {
			if out.WriteString(t.Sequence(wanted.ink, wanted.tint)); wanted.pictured {
				out.WriteString(picture.Mark)
			}
			current = wanted
		}
		out.WriteRune(glyph)
		out.WriteString(cell.rest)
	}
	if current != (look{}) {
		out.WriteString(theme.Reset)
	}
}
