package sheet

import (
	"fmt"
	"strings"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/norm"

	"holterm/analysis/ecg"
)

const family = "sans"

// letters knows which characters the embedded font can print.
type letters struct {
	font   *sfnt.Font
	buffer sfnt.Buffer
	lacked bool
}

func embedFonts(pdf *fpdf.Fpdf) (*letters, error) {
	font, err := sfnt.Parse(liberationsansregular.TTF)
	if err != nil {
		return nil, fmt.Errorf("the embedded font: %w", err)
	}
	// fpdf pads tables in place while it makes a subset, so it gets copies.
	pdf.AddUTF8FontFromBytes(family, "", append([]byte{}, liberationsansregular.TTF...))
	pdf.AddUTF8FontFromBytes(family, "B", append([]byte{}, liberationsansbold.TTF...))
	return &letters{font: font}, nil
}

// spell composes accents with their letters, and writes each character that
// cannot be printed as its code point, so that none vanishes.
func (l *letters) spell(text string) string {
	var spelled strings.Builder
	for _, r := range norm.NFC.String(ecg.Printable(text)) {
		if l.has(r) {
			spelled.WriteRune(r)
			continue
		}
		l.lacked = true
		fmt.Fprintf(&spelled, "[U+%04X]", r)
	}
	return spelled.String()
}

func (l *letters) has(r rune) bool {
	// The font has Hebrew, but a name would come out backwards.
	if r > 0xFFFF || unicode.Is(unicode.Hebrew, r) {
		return false
	}
	glyph, err := l.font.GlyphIndex(&l.buffer, r)
	return err == nil && glyph != 0
}

// Spelled reports whether any character so far was printed as its code point.
func (s *Sheet) Spelled() bool { return s.letters.lacked }
