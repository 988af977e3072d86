package plot

import (
	"math"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"holterm/ui/internal/theme"
)

func drawn(c *Canvas, glyphs theme.Glyphs) string {
	t := theme.Theme{Glyphs: glyphs}
	return t.Spell(ansi.Strip(c.Render(t)))
}

func TestOneSampleInAMillionStillShows(t *testing.T) {
	values := make([]float32, 1_000_000)
	values[500_001] = 7
	for glyphs, want := range map[theme.Glyphs]string{
		theme.Braille: "  ⡇ \n⣀⣀⣇⣀",
		theme.Blocks:  "  ▌ \n▄▄█▄",
		theme.ASCII:   "  | \n__|_",
	} {
		c := New(4, 2)
		Trace(c.Area(c.Bounds(), Range{0, 1e6}, Range{-0.5, 7.5}), values, 0, 1, theme.Trace)
		if got := drawn(c, glyphs); got != want {
			t.Errorf("glyph set %d draws\n%s\nwant\n%s", glyphs, got, want)
		}
	}
}

func TestFewValuesAreJoinedAndNaNIsAGap(t *testing.T) {
	c := New(8, 1)
	Trace(c.Area(c.Bounds(), Range{0, 8}, Range{-0.5, 3.5}), []float64{0, 0, math.NaN(), 3, 3}, 0, 1.9, theme.Trace)
	if got, want := drawn(c, theme.Braille), "⣀⣀   ⠈⠉⠉"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWildValuesAreClipped(t *testing.T) {
	c := New(6, 3)
	a := c.Area(Rect{2, 1, 2, 1}, Range{0, 1}, Range{0, 1})
	wild := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e300, -1e300, 0.5}
	for _, x := range wild {
		for _, y := range wild {
			a.Line(x, y, y, x, theme.Trace)
			a.Point(x, y, theme.Trace)
			a.Grid(x, y, theme.Theme{})
			Trace(a, wild, x, y, theme.Trace)
			New(20, 6).Chart(Rect{0, 0, 20, 6}, Axis{Range: Range{x, y}}, Axis{Range: Range{y, x}})
		}
	}
	lines := strings.Split(drawn(c, theme.ASCII), "\n")
	if outside := lines[0] + lines[1][:2] + lines[1][4:] + lines[2]; strings.TrimSpace(outside) != "" || lines[1][2:4] == "  " {
		t.Errorf("drew\n%s", strings.Join(lines, "\n"))
	}
}

func TestWideTextKeepsTheLineItsWidth(t *testing.T) {
	c := New(7, 1)
	c.Text(0, 0, "心電図図", theme.Plain)
	c.Text(1, 0, "ab", theme.Accent)
	if got, want := drawn(c, theme.Braille), " ab 図 "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEmojiAndAccentsKeepTheirCells(t *testing.T) {
	const text = "e\u0301👩\u200d⚕\ufe0f❤\ufe0f🇩🇪"
	c := New(9, 1)
	c.Text(c.Text(0, 0, text, theme.Plain), 0, "|", theme.Plain)
	if got := drawn(c, theme.Braille); got != text+"| " || ansi.StringWidth(got) != 9 {
		t.Errorf("got %q", got)
	}
}
