// Package theme says how the screen looks on a given terminal: which colours
// and characters it has, and whether its background is dark or light.
package theme

import (
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
)

// Theme is a value that is handed down to whatever draws. The zero Theme draws
// in braille and 256 colours that can be read on any background.
type Theme struct {
	Glyphs     Glyphs
	Colours    Colours
	Background Background
	Graphics   Graphics
}

// Colours is how many colours the terminal shows.
type Colours uint8

// Bold and reverse video are used even with NoColours.
const (
	Colours256 Colours = iota
	Colours16
	NoColours
)

// Background is the brightness of the terminal's own background.
type Background uint8

// A terminal that does not answer stays Unknown.
const (
	Unknown Background = iota
	Dark
	Light
)

// decTerminal matches vt100 and its kin, but not vte, on which GNOME's terminal is built.
var decTerminal = regexp.MustCompile(`^vt\d`)

// Detect reads a theme from the environment. It never asks the terminal.
func Detect(getenv func(string) string) Theme {
	var t Theme
	term := getenv("TERM")
	antique := decTerminal.MatchString(term)
	switch {
	case getenv("NO_COLOR") != "", antique:
		t.Colours = NoColours
	case term != "" && getenv("COLORTERM") == "" && !strings.Contains(term, "256") && !strings.Contains(term, "direct"):
		t.Colours = Colours16
	}
	switch {
	case term == "linux": // the console's fonts have no braille
		t.Glyphs = Blocks
	case antique:
		t.Glyphs = ASCII
	}
	// COLORFGBG ends in the background's ANSI colour, of which 7 and 15 are white.
	pair := getenv("COLORFGBG")
	if colour, err := strconv.Atoi(pair[strings.LastIndex(pair, ";")+1:]); err == nil {
		t.Background = Dark
		if colour == 7 || colour == 15 {
			t.Background = Light
		}
	}
	return t
}

// Paint writes one line of plain text in an ink.
func (t Theme) Paint(ink Ink, text string) string {
	if ink == Plain || text == "" {
		return text
	}
	return t.Sequence(ink, NoTint) + text + Reset
}

// renderer has its profile fixed, so that Lip Gloss never queries the terminal.
var renderer = func() *lipgloss.Renderer {
	r := lipgloss.NewRenderer(io.Discard)
	r.SetColorProfile(termenv.ANSI256)
	r.SetHasDarkBackground(true)
	return r
}()

// Style is an ink as a Lip Gloss style, for boxes, tables and bubbles.
func (t Theme) Style(ink Ink) lipgloss.Style {
	pen := pens[ink]
	style := renderer.NewStyle().Bold(pen.bold).Reverse(pen.reverse)
	if colour := t.colour(pen); colour != own {
		style = style.Foreground(lipgloss.ANSIColor(colour))
	}
	return style
}
