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

func TestInputIsTheSameWhereverItIsCut(t *testing.T) {
	const sent, want = "a\x1b[C\x1b]11;rgb:ffff/ffff/eeee\x1b\\é\x1b[<0;12;7M\x1bOH\x1bOFq", "a\x1b[Cé\x1b[<0;12;7M\x1b[H\x1b[Fq"
	for cut := range len(sent) {
		var background theme.Background
		in := &input{background: func(b theme.Background) { background = b }}
		first := string(in.sift([]byte(sent[:cut]), true))
		second := string(in.sift(append(in.held, sent[cut:]...), false))
		if first+second != want || background != theme.Light || second != "" && !strings.Contains("a\x1bq\xc3", second[:1]) {
			t.Errorf("cut at %d: %q then %q, background %d", cut, first, second, background)
		}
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
	_, err = RunOn(t.Context(), r, theme.Theme{}, in, &out, tea.WindowSizeMsg{Width: 80, Height: 24})
	return r, out.String(), err
}

func TestKeysArriveOneByOne(t *testing.T) {
	r, _, err := runKeys(t, "nea\x1bx\x1b[1~\x1b[4~\x1bOD\x1b[200~u U\x1b[201~"+strings.Repeat("\x1b[C", 300)+"q")
	want := slices.Concat([]string{"n", "e", "a", "esc", "x", "home", "end", "left", "u", " ", "U"}, slices.Repeat([]string{"right"}, 300), []string{"q"})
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
