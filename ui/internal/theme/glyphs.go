package theme

import (
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/x/ansi"
	"golang.org/x/text/unicode/norm"
)

// Glyphs is the set of characters that the terminal's font has.
type Glyphs uint8

// The glyph sets.
const (
	Braille Glyphs = iota // 2 × 4 dots in a cell
	Blocks                // half blocks and box lines, which nearly every font has
	ASCII
)

// Spell replaces the characters that the glyph set lacks, cell for cell. It is
// applied once to each whole frame, so that views can write µ, ← or ✓ freely.
func (t Theme) Spell(frame string) string {
	switch t.Glyphs {
	case Blocks:
		return strings.Map(spellInBlocks, frame)
	case ASCII:
		var out strings.Builder
		for frame != "" {
			glyph, width := FirstGlyph(frame)
			frame = frame[len(glyph):]
			r, _ := utf8.DecodeRuneInString(glyph)
			if spelt := spellInASCII(r); r < utf8.RuneSelf && width == 0 || width == 1 {
				out.WriteRune(spelt)
			} else {
				out.WriteString("??"[:width])
			}
		}
		return out.String()
	default:
		return frame
	}
}

// FirstGlyph gives the first character of a text as a reader counts them, with
// its accents or the parts of its emoji, and the cells that it fills: 0, 1 or 2.
func FirstGlyph(text string) (glyph string, width int) {
	r, size := utf8.DecodeRuneInString(text)
	if r < ' ' || r == ansi.DEL {
		return text[:size], 0
	}
	if next, _ := utf8.DecodeRuneInString(text[size:]); narrow(r) && (size == len(text) || narrow(next)) {
		return text[:size], 1
	}
	glyph, width = ansi.FirstGraphemeCluster(text, ansi.GraphemeWidth)
	return glyph, min(width, 2)
}

// SurelyNarrow reports whether every terminal gives a glyph one cell.
func SurelyNarrow(glyph string) bool {
	r, size := utf8.DecodeRuneInString(glyph)
	return size == len(glyph) && narrow(r)
}

// narrow is true of Latin, Greek and Cyrillic letters, and of the signs that the
// views draw with. It is true of ESC as well, which joins no character.
func narrow(r rune) bool {
	return r < 0x7f || r >= 0x2800 && r <= 0x28ff || r >= 0x2500 && r <= 0x25fc || r >= 0xa0 && r < 0x300 && r != 0xad ||
		r >= 0x370 && r < 0x483 || r >= 0x2010 && r <= 0x2027 || r >= 0x2190 && r <= 0x22ff || r == '✓' || r == '✗'
}

func pairs(from, to string) map[rune]rune {
	table, replacements := map[rune]rune{}, []rune(to)
	for i, r := range []rune(from) {
		table[r] = replacements[i]
	}
	return table
}

var (
	inBlocks = pairs(
		"╱┄✓✗▶◀▸◆◇╭╮╰╯━┃┊╎▁▂▃▅▆▇▏▕",
		"/-√x►◄►♦○┌┐└┘═║││▄▄▄▄██││")
	inASCII = pairs(
		"╱┄\u00a0≠µ←→↑↓✓✗▶◀▸►◄▲▼◆◇●○•·×±≥≤≈–—−…’‘“”°²Δ│┃┊╎║─━═┌┐└┘╭╮╰╯├┤┬┴┼█▓▒░▀▄▌▐■□▁▂▃▅▆▇▏▕",
		"/- !u<>^v+x><>><^v*o*o*.x~><~---~''\"\"o2d||::|-==+++++++++++++##=:\"_||#o__.=##||")
)

func spellInBlocks(r rune) rune {
	if replacement, ok := inBlocks[r]; ok {
		return replacement
	}
	return r
}

func spellInASCII(r rune) rune {
	if r < utf8.RuneSelf {
		return r
	}
	if replacement, ok := inASCII[r]; ok {
		return replacement
	}
	if base := norm.NFD.String(string(r))[0]; base < utf8.RuneSelf {
		return rune(base) // a letter without its accent
	}
	return '?'
}
