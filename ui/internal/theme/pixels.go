package theme

import (
	"image/color"

	"github.com/charmbracelet/x/ansi"
)

// Protocol is how a terminal is sent pictures.
type Protocol uint8

// The protocols.
const (
	NoPictures Protocol = iota
	Kitty
	Sixel
)

// Size is a width and a height in pixels.
type Size struct{ Width, Height int }

// Graphics is what a terminal can do with pictures.
type Graphics struct {
	Protocol Protocol
	Cell     Size
	// Paper is the terminal's background, if it told.
	Paper color.RGBA
	// Off says that the user has chosen characters for now.
	Off bool
}

// SwitchPictures is a model's message to the terminal: pictures off if they are on, and on if they are off.
type SwitchPictures struct{}

// Pixels reports whether traces are drawn as pictures.
func (t Theme) Pixels() bool { return t.Graphics.Protocol != NoPictures && !t.Graphics.Off }

// onPaper is the theme that pictures are coloured by. On an unknown background they bring their own white paper.
func (t Theme) onPaper() Theme {
	if t.Colours = Colours256; t.Background == Unknown {
		t.Background = Light
	}
	return t
}

// TintColour is a tint in a picture. That of NoTint is the paper.
func (t Theme) TintColour(tint Tint) color.RGBA {
	switch t = t.onPaper(); {
	case tint != NoTint: // fainter than in a cell, or the fine grid would be lost on it
		return Blend(t.TintColour(NoTint), indexed(tints[tint][t.Background]), 0.7)
	case t.Graphics.Paper.A != 0:
		return t.Graphics.Paper
	case t.Background == Dark:
		return color.RGBA{A: 255}
	}
	return color.RGBA{R: 255, G: 255, B: 255, A: 255}
}

// InkColour is an ink in a picture.
func (t Theme) InkColour(ink Ink) color.RGBA {
	t = t.onPaper()
	ruling := color.RGBA{R: 235, G: 90, B: 90, A: 255}
	switch colour := t.colour(pens[ink]); {
	case ink == Grid:
		return Blend(t.TintColour(NoTint), ruling, map[Background]float64{Dark: 0.5, Light: 0.62}[t.Background])
	case ink == FineGrid:
		return Blend(t.TintColour(NoTint), ruling, map[Background]float64{Dark: 0.24, Light: 0.28}[t.Background])
	case colour != own:
		return indexed(colour)
	case t.Background == Dark:
		return indexed(254)
	}
	return indexed(16)
}

func indexed(colour int) color.RGBA {
	r, g, b, _ := ansi.IndexedColor(colour).RGBA()
	return color.RGBA{R: uint8(r >> 8), G: uint8(g >> 8), B: uint8(b >> 8), A: 255}
}

// Blend lays a share of one colour over another.
func Blend(under, over color.RGBA, share float64) color.RGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + share*(float64(b)-float64(a)) + 0.5) }
	return color.RGBA{R: mix(under.R, over.R), G: mix(under.G, over.G), B: mix(under.B, over.B), A: 255}
}
