package terminal

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/vt"

	"holterm/ui/internal/theme"
)

func TestChangesLeaveTheTerminalAsAWholeFrameWould(t *testing.T) {
	const width, height = 30, 4
	dark := theme.Theme{Background: theme.Dark}
	pieces := []string{" ", "   ", "       ", "a", "⣿⠂", "心", "µV", theme.Reset, dark.Sequence(theme.Trace, theme.NoTint),
		dark.Sequence(theme.Grid, theme.Beam), dark.Sequence(theme.Selected, theme.NoTint), "\x1b[1m", "\x1b[7m"}
	random := rand.New(rand.NewPCG(1, 2))
	var screen Screen
	got := vt.NewEmulator(width, height)
	for range 200 {
		lines := make([]string, height)
		for y := range lines {
			for range random.IntN(5) {
				lines[y] += pieces[random.IntN(len(pieces))] + pieces[random.IntN(len(pieces)-4)+4]
			}
			lines[y] += theme.Reset
		}
		want := vt.NewEmulator(width+10, height)
		_, _ = want.WriteString(strings.Join(lines, "\r\n"))
		_, _ = got.Write(screen.Changes(strings.Join(lines, "\n"), width, height))
		for i := range (width - 1) * height {
			g, w := *got.CellAt(i/height, i%height), *want.CellAt(i/height, i%height)
			const reverse = 1 << 5
			if w.Content == " " && w.Style.Bg == nil && w.Style.Attrs&reverse == 0 && g.Style.Attrs&reverse == 0 {
				g.Style.Fg, g.Style.Attrs, w.Style.Fg, w.Style.Attrs = nil, 0, nil, 0 // not to be seen on a space
			}
			if !g.Equal(&w) {
				t.Fatalf("cell %d of line %q is %+v, want %+v", i/height, lines[i%height], g, w)
			}
		}
		if again := screen.Changes(strings.Join(lines, "\n"), width, height); len(again) > 0 {
			t.Fatalf("the same frame costs %q", again)
		}
	}
}

func TestWhatFollowsAnEmojiIsInItsColumnHoweverWideTheTerminalDrawsIt(t *testing.T) {
	for _, glyph := range []string{"👩\u200d⚕\ufe0f", "❤\ufe0f", "🇩🇪", "👍🏽", "e\u0301", "1\ufe0f\u20e3"} {
		for _, drawn := range []string{"#", "##", "######"} {
			var screen Screen
			got := vt.NewEmulator(12, 1)
			_, _ = got.Write(screen.Changes("abcdefgh", 12, 1))
			width := ansi.StringWidth(glyph)
			_, _ = got.WriteString(strings.Replace(string(screen.Changes("a"+glyph+"bcdefgh"[width:], 12, 1)), glyph, drawn, 1))
			if want := "a" + (drawn + " ")[:width] + "bcdefgh"[width:]; got.String() != want {
				t.Errorf("%q drawn as %s leaves %q, want %q", glyph, drawn, got.String(), want)
			}
		}
	}
}

func TestOnlyStylesPassThroughAFrame(t *testing.T) {
	var screen Screen
	if got := string(screen.Changes("a\x1b[2Kb\x1b]0;title\ac\rd m", 9, 1)); !strings.HasSuffix(got, "Habcd m") {
		t.Errorf("got %q", got)
	}
}

func TestInputIsTheSameWhereverItIsCut(t *testing.T) {
	const sent = "a\x1b[C\x1b]11;rgb:ffff/ffff/eeee\x1b\\é\x1b_Gi=31;OK\x1b\\\x1b[6;18;9t\x1b[<0;12;7M\x1b[?62;4;22c\x1bOH\x1b[200~x\x1b[?1c\x1b[201~q"
	const want = "a\x1b[Cé\x1b[<0;12;7M\x1b[H\x1b[200~x[?1c\x1b[201~q"
	answers := []tea.Msg{backgroundAnswer{255, 255, 238, 255}, kittyAnswer{true}, cellAnswer{9, 18}, attributesAnswer{true}}
	cuts := [][]string{strings.Split(sent, "")}
	for cut := range len(sent) {
		cuts = append(cuts, []string{sent[:cut], sent[cut:]})
	}
	for _, pieces := range cuts {
		var told []tea.Msg
		in, keys := &input{tell: func(msg tea.Msg) { told = append(told, msg) }}, ""
		for _, piece := range pieces {
			if keys += in.sift(piece); unfinished.MatchString(keys[max(strings.LastIndex(keys, esc), 0):]) {
				t.Errorf("%q: half a key is handed on: %q", pieces, keys)
			}
		}
		if keys != want || !slices.Equal(told, answers) {
			t.Errorf("%q gives %q and %v", pieces, keys, told)
		}
	}
}

func TestAnAnswerLongAfterItsEscapeIsStillNoKeys(t *testing.T) {
	in := &input{tell: func(tea.Msg) {}, gaveEsc: true}
	if keys := in.sift("[?64;14;42cx"); keys != "x" || readAnswer("\x1b[?64;14;42c") != (attributesAnswer{}) {
		t.Errorf("got %q", keys)
	}
	if in.gaveEsc = true; in.sift("[") != "[" {
		t.Error("the key [ after esc is lost")
	}
}

func TestAPasteIsBoundedAndCtrlCEndsOneThatDoesNot(t *testing.T) {
	in := &input{}
	if keys := in.sift(pasteStart+strings.Repeat("x", 3*longestPaste)) + in.sift("\x03"); keys != pasteStart+strings.Repeat("x", longestPaste)+pasteEnd+"\x03" {
		t.Errorf("got %d bytes that end in %q", len(keys), keys[len(keys)-9:])
	}
}

// recorder notes its keys, and panics on p, or in a command on c.
type recorder struct{ keys []string }

func (r *recorder) Init() tea.Cmd { return nil }
func (r *recorder) View() string  { return strings.Join(r.keys, " ") }

func (r *recorder) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	key, ok := msg.(tea.KeyMsg)
	if !ok {
		return r, nil
	}
	switch r.keys = append(r.keys, key.String()); key.String() {
	case "p":
		panic("in Update")
	case "c":
		return r, tea.Batch(func() tea.Msg { return nil }, func() tea.Msg { panic("in a command") })
	case "q":
		return r, tea.Quit
	}
	return r, nil
}

func runKeys(t *testing.T, keys string) (*recorder, string, error) {
	in, typed, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = in.Close(), typed.Close() })
	_, _ = typed.WriteString(keys)
	var out bytes.Buffer
	r := &recorder{}
	_, err = Options{}.RunOn(t.Context(), r, in, &out, tea.WindowSizeMsg{Width: 80, Height: 24})
	return r, out.String(), err
}

func TestKeysArriveOneByOne(t *testing.T) {
	r, _, err := runKeys(t, "nea\x1bx\x1b[1~\x1b[4~\x1bOD\x1b\x1b[200~q\r\nu  é\x03\n\x1b[201~"+strings.Repeat("\x1b[C", 300)+"q")
	want := slices.Concat([]string{"n", "e", "a", "esc", "x", "home", "end", "left", "esc", "[q u  é]"}, slices.Repeat([]string{"right"}, 300), []string{"q"})
	if err != nil || !slices.Equal(r.keys, want) {
		t.Errorf("got %q, %v", r.keys, err)
	}
}

func TestAPanicLeavesTheScreen(t *testing.T) {
	for _, key := range []string{"p", "c"} {
		_, out, err := runKeys(t, key)
		if crash := new(Crash); !errors.As(err, &crash) || !strings.HasSuffix(out, leaveScreen) || !bytes.Contains(crash.Stack, []byte("recorder")) {
			t.Errorf("%s: error %v after %q", key, err, out)
		}
	}
}
