package viewer

import (
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store/review"
	"holterm/ui/internal/holter"
	"holterm/ui/internal/page"
	"holterm/ui/internal/reading"
	"holterm/ui/internal/workbench"
)

const minute = time.Minute

func span(from, to time.Duration) ecg.Span { return ecg.Span{Start: from, End: to} }

// threeEpisodes is twenty minutes with two episodes in the first lead and one in the second.
func threeEpisodes(t testing.TB) *simulate.Record {
	record, err := simulate.New(simulate.Options{Duration: 20 * minute, RateHz: 125, Noise: 5, Episodes: []ecg.Episode{
		{Lead: 0, Span: span(3*minute, 5*minute), Deviation: -250},
		{Lead: 1, Span: span(9*minute, 11*minute), Deviation: 300},
		{Lead: 0, Span: span(15*minute, 17*minute), Deviation: -200},
	}})
	if err != nil {
		t.Fatal(err)
	}
	return record
}

// user stands in for Bubble Tea: it runs commands in the background and hands their messages to the model.
type user struct {
	*Model
	t        testing.TB
	messages chan tea.Msg
}

// options skips the test under -short: with the race detector each analysis takes a second.
func options(t testing.TB, source ecg.Source) Options {
	if testing.Short() {
		t.Skip("it runs analyses")
	}
	return optionsEvenIfShort(t, source)
}

func optionsEvenIfShort(t testing.TB, source ecg.Source) Options {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("XDG_DATA_HOME", home)
	return reopened(t, Options{Name: "test", Source: source, Params: analysis.Defaults(),
		Report: func(w io.Writer, _ page.Scene) error { _, err := io.WriteString(w, "%PDF"); return err }}, "ana")
}

// reopened is the options with the review of a user opened afresh.
func reopened(t testing.TB, o Options, name string) Options {
	var err error
	if o.Review, err = review.OpenSource(o.Name, o.Source, review.Options{User: name}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = o.Review.Close() })
	return o
}

// open starts a viewer, and does not wait for its analysis.
func open(t testing.TB, o Options) *user {
	u := &user{Model: New(t.Context(), o), t: t, messages: make(chan tea.Msg)}
	u.start(u.Init())
	u.send(tea.WindowSizeMsg{Width: 160, Height: 45})
	t.Cleanup(func() { u.quitting = true; u.Close() })
	return u
}

func analysed(t testing.TB) *user {
	record := threeEpisodes(t)
	o := options(t, record)
	o.Labels, o.Annotator = func() (*ecg.Labels, error) { return record.Labels(), nil }, "truth"
	u := open(t, o).settle()
	if len(u.scene().Episodes) != 3 {
		t.Fatalf("found %d episodes, want 3", len(u.scene().Episodes))
	}
	return u
}

func (u *user) start(cmd tea.Cmd) {
	if cmd == nil {
		return
	}
	ctx := u.Context
	go func() {
		select {
		case u.messages <- cmd():
		case <-ctx.Done():
		}
	}()
}

func (u *user) send(msg tea.Msg) {
	switch msg := msg.(type) {
	case nil, tea.QuitMsg:
	case tea.BatchMsg:
		for _, cmd := range msg {
			u.start(cmd)
		}
	default:
		_, cmd := u.Update(msg)
		u.start(cmd)
	}
}

func (u *user) until(met func() bool) *user {
	u.t.Helper()
	for deadline := time.After(time.Minute); !met(); {
		select {
		case msg := <-u.messages:
			u.send(msg)
		case <-deadline:
			u.t.Fatalf("waited in vain:\n%s", u.screen())
		}
	}
	return u
}

func (u *user) settle() *user {
	u.t.Helper()
	return u.until(func() bool { return !u.scene().Busy && !u.saving() && (len(u.waiting) == 0 || u.quitting) })
}

// catchUp takes the answers that come at once, such as those to a page's quick jobs.
func (u *user) catchUp() {
	for {
		select {
		case msg := <-u.messages:
			u.send(msg)
		case <-time.After(time.Millisecond):
			return
		}
	}
}

var namedKeys = map[rune]tea.KeyType{
	'←': tea.KeyLeft, '→': tea.KeyRight, '↑': tea.KeyUp, '↓': tea.KeyDown, '\n': tea.KeyEnter, '\x1b': tea.KeyEsc, '\t': tea.KeyTab,
	'⇱': tea.KeyHome, '⇲': tea.KeyEnd, '\x03': tea.KeyCtrlC,
}

// burst sends keys with nothing in between.
func (u *user) burst(keys string) *user {
	for _, r := range keys {
		if named, ok := namedKeys[r]; ok {
			u.send(tea.KeyMsg{Type: named})
		} else {
			u.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}})
		}
	}
	return u
}

func (u *user) keys(keys string) *user { u.t.Helper(); return u.burst(keys).settle() }

func (u *user) screen() string { return ansi.Strip(u.View()) }

func (u *user) sees(texts ...string) *user {
	u.t.Helper()
	for _, text := range texts {
		if !strings.Contains(u.screen(), text) {
			u.t.Fatalf("the screen lacks %q:\n%s", text, u.screen())
		}
	}
	return u
}

func (u *user) selected() review.Episode {
	u.t.Helper()
	e, ok := u.scene().Episode()
	if !ok {
		u.t.Fatalf("nothing is selected:\n%s", u.screen())
	}
	return e
}

func (u *user) statuses() (letters string) {
	for _, e := range u.scene().Episodes {
		letters += string(e.Status[0])
	}
	return letters
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func (u *user) saving() bool { write, _ := u.edit.Saving(); return write != nil }

func (u *user) inFront() bool {
	view, sheet, prompt := u.overlay.Front()
	return view != nil || sheet != nil || prompt != nil
}

func (u *user) lacks(texts ...string) *user {
	u.t.Helper()
	for _, text := range texts {
		if strings.Contains(u.screen(), text) {
			u.t.Fatalf("the screen has %q:\n%s", text, u.screen())
		}
	}
	return u
}

func allPages() []page.Page { return slices.Concat(reading.Pages(), holter.Pages(), workbench.Pages()) }
