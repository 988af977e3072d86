package holter

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store/review"
	"holterm/ui/internal/page"
)

// shown stands in for the viewer: it runs a page's commands, saves its edits and analyses again.
type shown struct {
	t testing.TB
	page.Page
	scene page.Scene
}

func (s *shown) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

var pause = ecg.RhythmEvent{Kind: ecg.Pause, Span: ecg.Span{Start: 100 * time.Second, End: 103 * time.Second}}

func open(t testing.TB, p page.Page, length time.Duration) *shown {
	t.Setenv("XDG_DATA_HOME", t.TempDir())
	s := &shown{t: t, Page: p}
	source, err := simulate.New(simulate.Options{Duration: length, RateHz: 125, EctopicsPerHour: 300, Noise: 10, Rhythm: []ecg.RhythmEvent{pause}})
	s.check(err)
	rev, err := review.OpenSource("r", source, review.Options{Folder: t.TempDir()})
	s.check(err)
	t.Cleanup(func() { _ = rev.Close() })
	s.scene = page.Scene{Width: 80, Height: 21, Layout: source.Layout(), Raw: source, Trace: source, Review: rev, Editing: true}
	s.analyse()
	return s
}

func (s *shown) analyse() {
	req := analysis.Request{Source: s.scene.Raw, Params: analysis.Defaults(), Until: analysis.StageRhythm, Previous: s.scene.Result}
	result, err := analysis.Analyze(s.t.Context(), s.scene.Review.Request(req))
	s.check(err)
	s.scene.Result, s.scene.Outcome = result, s.scene.Review.Over(result)
	s.deliver(page.Changed{})
}

func (s *shown) deliver(msg tea.Msg) {
	switch msg := msg.(type) {
	case nil:
	case tea.BatchMsg:
		for _, cmd := range msg {
			s.deliver(cmd())
		}
	case page.GoTo:
		s.scene.Cursor = msg.Time
	case page.Edit:
		s.check(s.scene.Review.Apply(msg.Edit, analysis.Defaults()))
		s.analyse()
	default:
		var asked []tea.Msg
		s.scene.Listener = func(msg tea.Msg) { asked = append(asked, msg) }
		if cmd := s.Update(msg, s.scene); cmd != nil {
			s.deliver(cmd())
		}
		for _, msg := range asked {
			s.deliver(msg)
		}
	}
}

func keyOf(name string) tea.KeyMsg {
	return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(strings.Replace(name, "space", " ", 1))}
}

func (s *shown) press(names string) {
	s.t.Helper()
	for name := range strings.FieldsSeq(names) {
		if !key.Matches(keyOf(name), s.Keys()...) {
			s.t.Fatalf("the page does not take %s", name)
		}
		s.deliver(keyOf(name))
	}
}

func (s *shown) sees(format string, values ...any) {
	s.t.Helper()
	if view := ansi.Strip(s.View(s.scene)); !strings.Contains(view, fmt.Sprintf(format, values...)) {
		s.t.Errorf("no %q in\n%s", fmt.Sprintf(format, values...), view)
	}
}

func (s *shown) count(class ecg.BeatClass) int {
	return s.scene.Result.Summarize(nil).Classes.Of(class)
}

func TestOneKeyRelabelsATemplate(t *testing.T) {
	s := open(t, &templates{}, 10*time.Minute)
	i := slices.IndexFunc(s.scene.Result.Templates, func(t ecg.Template) bool { return t.Class == ecg.ClassV })
	template, before := s.scene.Result.Templates[i], s.count(ecg.ClassV)
	s.press(strings.Repeat("right ", i) + "F")
	s.sees("▶#%d F ×%d", template.ID, template.Beats)
	if s.count(ecg.ClassF) != template.Beats || s.count(ecg.ClassV) != before-template.Beats {
		t.Errorf("%d F and %d V after relabelling %d of %d", s.count(ecg.ClassF), s.count(ecg.ClassV), template.Beats, before)
	}
}

func TestTheOddestMembersComeFirstAndCanBeSplitOff(t *testing.T) {
	s := open(t, &templates{}, 10*time.Minute)
	templates, first := len(s.scene.Result.Templates), s.scene.Result.Templates[0]
	members := slices.DeleteFunc(slices.Clone(s.scene.Result.Beats), func(b ecg.Beat) bool { return b.Template != first.ID })
	slices.SortStableFunc(members, func(a, b ecg.Beat) int { return int(1e9 * (b.Oddness - a.Oddness)) })
	if s.press("enter enter"); s.scene.Cursor != members[0].Peak {
		t.Errorf("went to %v, and the oddest is at %v", s.scene.Cursor, members[0].Peak)
	}
	s.press("right right s")
	s.sees("member 1 of %d", first.Beats-3)
	s.press("right space space")
	s.sees("s splits off 2 marked beats")
	s.press("Q o")
	s.sees("#%d N ×3", templates+1)
	s.sees("#%d Q ×2", templates+2)
	if beat, _ := page.NearestBeat(s.scene.Result.Beats, members[4].Peak, 0); beat.Class != ecg.ClassQ {
		t.Errorf("the first marked beat is %s", beat.Class)
	}
}

func TestAKeyGoesFromAnIntervalToItsBeats(t *testing.T) {
	s := open(t, &intervals{}, 10*time.Minute)
	s.sees("beats, of %d", len(s.scene.Result.Beats)-1)
	if s.press("end enter"); (s.scene.Cursor - pause.End).Abs() > time.Second {
		t.Errorf("the longest interval ends at %v, and the pause at %v", s.scene.Cursor, pause.End)
	}
	s.press("b b b home up . enter")
	s.sees("Before V beats")
	s.sees("beats, of %d", s.count(ecg.ClassV))
	if beat, _ := page.NearestBeat(s.scene.Result.Beats, s.scene.Cursor, 0); beat.Class != ecg.ClassV {
		t.Errorf("went to a beat of class %s", beat.Class)
	}
	s.press("b o o o } }")
	s.sees("pauses and flat lines, every 1m  00:01:00–00:02:00: 1")
}

func TestEveryKeyAtAnySizeStaysInside(t *testing.T) {
	for _, p := range Pages() {
		s := open(t, p, 2*time.Minute)
		for _, size := range [][2]int{{60, 15}, {80, 21}, {160, 42}, {250, 15}} {
			s.scene.Width, s.scene.Height = size[0], size[1]
			s.deliver(page.Changed{})
			for range 2 {
				for i := range max(len(templateKeys), len(memberKeys), len(intervalKeys)) {
					name := s.Keys()[i%len(s.Keys())].Keys()[0] // a key may change the page's keys
					s.deliver(keyOf(name))
					s.deliver(tea.MouseMsg{X: size[0] * i / 8, Y: i + 1, Button: tea.MouseButtonLeft})
					lines := strings.Split(s.View(s.scene), "\n")
					if len(lines) > size[1] || slices.ContainsFunc(lines, func(l string) bool { return ansi.StringWidth(l) > size[0] }) {
						t.Fatalf("after %s the page is larger than %v", name, size)
					}
				}
			}
		}
		s.scene.Blind = true
		s.sees("blind reading")
	}
}

// BenchmarkKeys times a key and the frame after it, on a simulated day.
func BenchmarkKeys(b *testing.B) {
	s := open(b, &templates{}, 24*time.Hour)
	s.scene.Width, s.scene.Height = 160, 42
	for _, c := range []struct {
		name string
		page page.Page
		keys []string
	}{
		{"choose a template", &templates{}, []string{"right", "left"}},
		{"open and close the largest", &templates{}, []string{"enter", "o"}},
		{"choose an interval", &intervals{}, []string{"right", "left"}},
		{"choose a class", &intervals{}, []string{"b"}},
	} {
		s.Page = c.page
		s.deliver(page.Changed{})
		b.Run(c.name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				s.Update(keyOf(c.keys[i%len(c.keys)]), s.scene)
				s.View(s.scene)
			}
		})
	}
}
