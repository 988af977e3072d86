package theme

import (
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/lipgloss"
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
		for _, r := range frame {
			if spelt := spellInASCII(r); spelt != '?' || r == '?' {
				out.WriteRune(spelt)
			} else {
				out.WriteString("??"[:min(lipgloss.Width(string(r)), 2)])
			}
		}
		return out.String()
	default:
		return frame
	}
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
		"✓✗▶◀▸◆◇╭╮╰╯━┃┊╎▁▂▃▅▆▇▏▕",
		"√x►◄►♦○┌┐└┘═║││▄▄▄▄██││")
	inASCII = pairs(
		"\u00a0≠µ←→↑↓✓✗▶◀▸►◄▲▼◆◇●○•·×±≥≤≈–—−…’‘“”°²Δ│┃┊╎║─━═┌┐└┘╭╮╰╯├┤┬┴┼█▓▒░▀▄▌▐■□▁▂▃▅▆▇▏▕",
		" !u<>^v+x><>><^v*o*o*.x~><~---~''\"\"o2d||::|-==+++++++++++++##=:\"_||#o__.=##||")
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
