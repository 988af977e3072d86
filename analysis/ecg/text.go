package ecg

import (
	"strings"
	"unicode"
)

// Printable makes text from a file or a user safe for a terminal. Line breaks
// and tabs become spaces; other control characters, marks that reorder text and
// invalid UTF-8 become U+FFFD.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t', r == '\n', r == '\r', unicode.In(r, unicode.Zl, unicode.Zp):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
