package worklist

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/theme"
)

// shelf is a catalogue of made-up entries, which remembers what it has analysed.
type shelf struct {
	entries  map[string]Entry
	cached   map[string]bool
	analysed []string
}

func newShelf(entries map[string]Entry) *shelf {
	return &shelf{entries: entries, cached: map[string]bool{}}
}

func many(count int) *shelf {
	entries := map[string]Entry{}
	for i := range count {
		entries[fmt.Sprintf("r%05d", i)] = Entry{Length: time.Hour, Episodes: i * 7919 % 13, Unreviewed: i * 7919 % 13}
	}
	return newShelf(entries)
}

func few() *shelf {
	return newShelf(map[string]Entry{
		"adam":       {Length: time.Hour, Episodes: 2, Burden: 5 * time.Minute, Deepest: -300, Reviewed: 2},
		"Berta":      {Length: 24 * time.Hour, Unreadable: 6 * time.Hour, Episodes: 7, Burden: time.Minute, Deepest: 120, Reviewed: 3, Unreviewed: 4},
		"cut\x1b[2J": {Problem: "cut\x1b[2J: the file ends early"},
		"dora":       {Length: 10 * time.Second, Simulated: true},
	})
}

func (s *shelf) Find() (paths []string, _ error) {
	for path := range s.entries {
		paths = append(paths, path)
	}
	slices.Sort(paths)
	return paths, nil
}

func (*shelf) Reviewer() string                   { return "anna" }
func (*shelf) Name(path string) string            { return path }
func (s *shelf) Lookup(path string) (Entry, bool) { return s.entries[path], s.cached[path] }

func (s *shelf) Analyse(_ context.Context, path string) Entry {
	s.analysed, s.cached[path] = append(s.analysed, path), true
	return s.entries[path]
}

// screen runs a worklist's commands one at a time, when told to.
type screen struct {
	*Model
	pending []tea.Cmd
}

func show(ctx context.Context, s Catalogue) *screen {
	sc := &screen{Model: New("ward", s, theme.Theme{})}
	sc.visit(ctx, "")
	return sc
}

func (s *screen) visit(ctx context.Context, failure string) {
	s.Begin(ctx, failure)
	s.pending = []tea.Cmd{s.Init()}
	s.send(tea.WindowSizeMsg{Width: 80, Height: 24})
}

func (s *screen) send(msg tea.Msg) {
	if batch, ok := msg.(tea.BatchMsg); ok {
		s.pending = append(s.pending, batch...)
	} else if _, cmd := s.Update(msg); cmd != nil {
		s.pending = append(s.pending, cmd)
	}
}

func (s *screen) step() {
	cmd := s.pending[0]
	s.pending = s.pending[1:]
	s.send(cmd())
}

func (s *screen) finish() {
	for len(s.pending) > 0 {
		s.step()
	}
}

func (s *screen) press(keys ...string) {
	special := map[string]tea.KeyType{"enter": tea.KeyEnter, "esc": tea.KeyEsc, "down": tea.KeyDown, "end": tea.KeyEnd, "backspace": tea.KeyBackspace}
	for _, name := range keys {
		if kind, ok := special[name]; ok {
			s.send(tea.KeyMsg{Type: kind})
		} else {
			s.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name)})
		}
	}
}

var colour = regexp.MustCompile(`\x1b\[[0-9;]*m`)

func (s *screen) text() string { return colour.ReplaceAllString(s.View(), "") }

func (s *screen) mustShow(t *testing.T, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(s.text()) {
			t.Errorf("no %q in\n%s", pattern, s.text())
		}
	}
}

func (s *screen) initials() (letters string) {
	for _, r := range s.shown {
		letters += r.lowerName[:1]
	}
	return letters
}

func TestShowsFiguresProgressAndProblems(t *testing.T) {
	s := show(t.Context(), few())
	s.finish()
	s.mustShow(t, `adam +1h00m +2 +5m00s +-300 µV +✓ 2 of 2`, `Berta 25 % unreadable +24h00m +7 +1m00s +\+120 µV +3 of 7`,
		`✗ the file ends early`, `dora simulated +10s +\?`, `4 recordings +1 to review +1 with a problem +all analysed`)
	if strings.Contains(s.text(), "\x1b") {
		t.Error("a file's name reached the terminal with its escape")
	}
}

func TestSortsAndFilters(t *testing.T) {
	for _, c := range []struct{ keys, want string }{
		{"", "abcd"}, {"S", "dcba"}, {"s s", "badc"}, {"s s S", "dabc"}, {"s s s", "badc"}, {"s s s s", "abdc"}, {"s s s s s", "abdc"}, {"s s s s s s", "badc"},
		{"f", "b"}, {"f f", ""}, {"f f f", "ab"}, {"f f f f", "a"}, {"f f f f f", "c"}, {"f esc", "abcd"},
		{"/ R", "bd"}, {"/ q s", ""}, {"/ r t backspace", "bd"}, {"/ r enter f", "b"}, {"/ r esc", "abcd"},
	} {
		s := show(t.Context(), few())
		s.finish()
		if s.press(strings.Fields(c.keys)...); s.initials() != c.want {
			t.Errorf("%q lists %q, want %q", c.keys, s.initials(), c.want)
		}
	}
}

func TestRowsOnScreenAreAnalysedFirst(t *testing.T) {
	catalogue := many(10_000)
	s := show(t.Context(), catalogue)
	s.step()
	s.mustShow(t, `10000 recordings`, `r00000 +waiting`)
	s.press("end")
	for strings.Contains(s.text(), "waiting") || strings.Contains(s.text(), "analysing…") {
		s.step()
	}
	s.mustShow(t, `▸ r09999 +1h00m`)
	if done := len(catalogue.analysed); done > 200 {
		t.Errorf("%d recordings were analysed before the 18 on screen were done", done)
	}
}

func TestCursorKeepsItsRecordingWhileRowsMove(t *testing.T) {
	catalogue := many(300)
	s := show(t.Context(), catalogue)
	s.step()
	s.press("s", "s", "s", "down", "down")
	s.finish()
	if s.press("enter"); s.Chosen() != "r00002" || len(catalogue.analysed) != 300 {
		t.Errorf("chose %q after %d analyses, want r00002 after 300", s.Chosen(), len(catalogue.analysed))
	}
}

func TestReturnShowsFreshProgressWithoutAnalysingAgain(t *testing.T) {
	catalogue := few()
	s := show(t.Context(), catalogue)
	s.finish()
	if s.press("n", "enter"); s.Chosen() != "Berta" {
		t.Fatalf("the next to review is Berta, and %q was chosen", s.Chosen())
	}
	catalogue.entries["Berta"] = Entry{Length: time.Hour, Episodes: 7, Reviewed: 7}
	catalogue.entries["aaron"] = Entry{Length: time.Minute}
	s.visit(t.Context(), "it went wrong")
	s.finish()
	s.mustShow(t, `▸ Berta .* ✓ 7 of 7`, `aaron +1m00s`, `it went wrong`)
	if len(catalogue.analysed) != 5 || s.Chosen() != "" {
		t.Errorf("analysed %v, and chose %q", catalogue.analysed, s.Chosen())
	}
}

func TestWorkCutShortIsTakenUpAgain(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	s := show(ctx, few())
	s.step()
	s.step()
	cancel()
	s.finish()
	s.mustShow(t, `4 to go`)
	s.visit(t.Context(), "")
	s.finish()
	s.mustShow(t, `all analysed`)
}

func TestEmptyListsSayWhatToDo(t *testing.T) {
	s := show(t.Context(), newShelf(nil))
	s.finish()
	s.press("down", "n", "end", "s", "enter")
	s.mustShow(t, `no recordings in this folder`)

	s = show(t.Context(), few())
	s.finish()
	s.press("/", "z", "enter", "enter")
	s.mustShow(t, `No recording matches`, `esc shows all`)
	if s.Chosen() != "" {
		t.Errorf("%q was chosen from an empty list", s.Chosen())
	}
}

// BenchmarkKeyToFrame gives the cost of a key in a long list, to set against that in a short one.
func BenchmarkKeyToFrame(b *testing.B) {
	for _, count := range []int{100, 10_000} {
		for _, name := range []string{"down", "s"} {
			b.Run(fmt.Sprintf("%d/%s", count, name), func(b *testing.B) {
				s := show(b.Context(), many(count))
				s.finish()
				s.send(tea.WindowSizeMsg{Width: 200, Height: 50})
				for b.Loop() {
					s.press(name)
					s.View()
				}
			})
		}
	}
}

func TestACaveatDoesNotCrowdOutTheName(t *testing.T) {
	s := show(t.Context(), newShelf(map[string]Entry{"ward-3/bed-12-monday": {Length: time.Hour, Unreadable: time.Hour}}))
	s.finish()
	s.send(tea.WindowSizeMsg{Width: 80, Height: 24})
	s.mustShow(t, `ward-3/bed-12-monday ! `, `ward-3/bed-12-monday: 100 % unreadable`)
	s.send(tea.WindowSizeMsg{Width: 30, Height: 6})
	s.mustShow(t, "Make it 80×24 or larger")
}
