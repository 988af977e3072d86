package picture

import (
	"cmp"
	"image"
	"image/color"
	"slices"

	"holterm/ui/internal/theme"
)

// paint is what a pixel shows: nothing, a tint, a rule in an ink, or a shade of a line in an ink.
type paint uint8

const (
	transparent paint = iota
	firstTint
	firstInk paint = 8

	// solid is the shade of a pixel that a line covers wholly. Its edges have the lesser ones.
	solid = 3
	// mostColours are those of a VT340, which is all that xterm has unless it is told otherwise.
	mostColours = 16
)

func tintPaint(tint theme.Tint) paint          { return firstTint + paint(tint) }
func rulePaint(ink theme.Ink) paint            { return linePaint(ink, 0) }
func linePaint(ink theme.Ink, shade int) paint { return firstInk + paint(ink)*(solid+1) + paint(shade) }

// lineShade is 0 for all but a line.
func (p paint) lineShade() int {
	if p < firstInk {
		return 0
	}
	return int(p-firstInk) % (solid + 1)
}

func (p paint) edge() bool { return p.lineShade()%solid != 0 }

func (p paint) colour(t theme.Theme) color.RGBA {
	if p < firstInk {
		return t.TintColour(theme.Tint(p - firstTint))
	}
	ink := t.InkColour(theme.Ink((p - firstInk) / (solid + 1)))
	if p.edge() {
		return theme.Blend(t.TintColour(theme.NoTint), ink, float64(p.lineShade())/solid)
	}
	return ink
}

// colour turns an image of paints into one with a palette. Its first entry is
// transparent, and the commonest colours come next. If there are too many, the
// rarest shades of edges give way to the nearest colour.
func colour(m *image.Paletted, t theme.Theme) {
	var counts [256]int
	for _, p := range m.Pix {
		counts[p]++
	}
	var used []paint
	for p, count := range counts {
		if count > 0 && paint(p) != transparent {
			used = append(used, paint(p))
		}
	}
	rank := func(p paint) int {
		if p.edge() {
			return len(m.Pix) - counts[p]
		}
		return -counts[p]
	}
	slices.SortStableFunc(used, func(a, b paint) int { return cmp.Compare(rank(a), rank(b)) })
	var opaque color.Palette
	var index [256]uint8
	for _, p := range used {
		c := color.Color(p.colour(t))
		if len(opaque) < mostColours-1 && !slices.Contains(opaque, c) {
			opaque = append(opaque, c)
		}
		index[p] = uint8(1 + opaque.Index(c))
	}
	for i, p := range m.Pix {
		m.Pix[i] = index[p]
	}
	m.Palette = append(color.Palette{color.RGBA{}}, opaque...)
}
