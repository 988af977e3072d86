package plot

import (
	"math/bits"

	"github.com/NimbleMarkets/ntcharts/canvas/runes"

	"holterm/ui/internal/theme"
)

// dotBits are the bits of a braille pattern, by row and column.
var dotBits = [DotsDown][DotsAcross]rune{{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}

// addDots lays a braille pattern over a cell. A cell has one ink, so a line
// wipes out a guide rather than lending it its own.
func (c *cell) addDots(pattern rune, l layer, ink theme.Ink) {
	switch {
	case c.layer > l:
		return
	case c.layer == l:
		pattern = runes.CombineBraillePatterns(c.glyph, pattern)
	}
	c.glyph, c.layer, c.ink = pattern, l, ink
}

func (c cell) rune(glyphs theme.Glyphs) rune {
	switch {
	case c.layer == blank:
		return ' '
	case c.layer == text, c.layer == backdrop, glyphs == theme.Braille:
		return c.glyph
	case c.layer == guide:
		return '·'
	case glyphs == theme.Blocks:
		return blockFor(columns(c.glyph))
	default:
		return asciiFor(columns(c.glyph))
	}
}

// columns splits a braille pattern into its two columns; bit 0 is the top dot.
func columns(pattern rune) (left, right uint8) {
	for row, bit := range dotBits {
		if pattern&bit[0] != 0 {
			left |= 1 << row
		}
		if pattern&bit[1] != 0 {
			right |= 1 << row
		}
	}
	return left, right
}

func blockFor(left, right uint8) rune {
	const upper, lower = 0b0011, 0b1100
	above, below := bits.OnesCount8(left&upper)+bits.OnesCount8(right&upper), bits.OnesCount8(left&lower)+bits.OnesCount8(right&lower)
	switch {
	case below == 0:
		return '▀'
	case above == 0:
		return '▄'
	case right == 0:
		return '▌'
	case left == 0:
		return '▐'
	case above+below > 4:
		return '█'
	case above > below:
		return '▀'
	default:
		return '▄'
	}
}

func asciiFor(left, right uint8) rune {
	both := left | right
	top, bottom := bits.TrailingZeros8(both), bits.Len8(both)-1
	switch {
	case bottom-top < 2:
		return rune(`"~~--__`[top+bottom])
	case left == 0, right == 0, left == 0b1111, right == 0b1111, bits.OnesCount8(left&right) > 1:
		return '|'
	case left > right:
		return '/'
	default:
		return '\\'
	}
}
