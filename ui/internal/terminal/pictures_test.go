package terminal

import (
	"bytes"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/picture"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

var kittyTheme = theme.Theme{Graphics: theme.Graphics{Protocol: theme.Kitty, Cell: theme.Size{Width: 9, Height: 18}}}

// slopes draws two lines apart from each other; the second rises to a height.
func slopes(height float64) string {
	c := plot.New(20, 3)
	for i, to := range []float64{1, height} {
		c.Area(plot.Rect{X: 10 * i, Width: 8, Height: 3}, plot.Range{Max: 1}, plot.Range{Max: 1}).Line(0, 0, 1, to, theme.Trace)
	}
	return c.Render(kittyTheme)
}

func TestOnASlowLinkADrawingMovesInCharactersAndSharpensAtRest(t *testing.T) {
	var out bytes.Buffer
	p := &painter{out: &out, questions: new(questions), entered: true}
	check := func(when string, height float64, images, deleted int, dots bool) {
		t.Helper()
		out.Reset()
		done, _ := p.paint(frame{text: slopes(height), theme: kittyTheme, width: 20, height: 5}).(paintedMsg)
		sent := out.String()
		if strings.Count(sent, "a=T") != images || strings.Count(sent, "a=d") != deleted || strings.Contains(sent, "\xe2") != dots || done.sharpen.IsZero() == dots {
			t.Errorf("%s it sends %q, and sharpens at %v", when, sent, done.sharpen)
		}
	}
	check("at first", 0.1, 2, 0, false)
	p.moved = time.Now().Add(time.Hour) // however slowly the test runs
	check("in motion", 0.5, 0, 1, true)
	p.moved = time.Now().Add(-rest)
	check("at rest", 0.5, 1, 0, false)
	check("with no change", 0.5, 0, 0, false)
	p.questions.heard, p.questions.quick = true, true
	for i := range 500 {
		check("in motion on a quick link", float64(i)/500, 1, 1, false)
		if last := p.screen.pictures[1].id; last > firstID+2 {
			t.Fatalf("the images' numbers grow: %d", last)
		}
	}
}

// drawer is a recorder that draws, and types the key that makes it panic once it has.
type drawer struct {
	recorder
	typed *os.File
}

func (d *drawer) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	_, cmd := d.recorder.Update(msg)
	return d, cmd
}

func (d *drawer) View() string {
	_, _ = d.typed.WriteString("p")
	return slopes(1)
}

func TestACrashLeavesNoPicture(t *testing.T) {
	in, typed, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = in.Close(), typed.Close() })
	var out bytes.Buffer
	_, err = Options{Graphics: Graphics{Protocol: theme.Kitty}}.RunOn(t.Context(), &drawer{typed: typed}, in, &out, tea.WindowSizeMsg{Width: 20, Height: 5})
	_, last, drew := strings.Cut(out.String(), endUpdate)
	if !errors.As(err, new(*Crash)) || !drew || !strings.Contains(last, picture.DeleteKitty(firstID)+picture.DeleteKitty(firstID+1)) {
		t.Errorf("error %v after %q", err, out.String())
	}
}

func TestWhatIsMadeOfTheAnswers(t *testing.T) {
	cell := theme.Size{Width: 9, Height: 18}
	for _, c := range []struct {
		answers []tea.Msg
		want    theme.Graphics
	}{
		{[]tea.Msg{cellAnswer(cell), kittyAnswer{false}, attributesAnswer{false}}, theme.Graphics{}},
		{[]tea.Msg{cellAnswer{0, 0}, attributesAnswer{true}}, theme.Graphics{}},
		{[]tea.Msg{windowAnswer{724, 436}, attributesAnswer{true}}, theme.Graphics{Protocol: theme.Sixel, Cell: cell}},
		{[]tea.Msg{cellAnswer{9999, 18}, kittyAnswer{true}, attributesAnswer{true}}, theme.Graphics{Protocol: theme.Kitty, Cell: usualCell}},
	} {
		a := abilities{choice: Graphics{Auto: true}}
		for _, msg := range c.answers {
			a.learn(msg, tea.WindowSizeMsg{Width: 80, Height: 24})
		}
		if got := a.theme().Graphics; got != c.want {
			t.Errorf("%v gives %+v", c.answers, got)
		}
	}
}
