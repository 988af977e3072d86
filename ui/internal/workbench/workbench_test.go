package workbench

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store/review"
	"holterm/store/settings"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

func minutes(from, to float64) ecg.Span {
	return ecg.Span{Start: time.Duration(from * float64(time.Minute)), End: time.Duration(to * float64(time.Minute))}
}

// simulated has an episode for any protocol, and one that is too shallow for protocol B.
var simulated = sync.OnceValues(func() (page.Scene, error) {
	record, err := simulate.New(simulate.Options{Seed: 1, Duration: 16 * time.Minute, RateHz: 100, Noise: 5, Episodes: []ecg.Episode{
		{Span: minutes(3, 6), Deviation: -250}, {Span: minutes(10, 13), Deviation: -92},
	}})
	if err != nil {
		return page.Scene{}, err
	}
	samples := [][]float32{make([]float32, record.Layout().Samples), nil}
	if err := record.Read(samples, 0); err != nil {
		return page.Scene{}, err
	}
	source, err := ecg.NewMemory(100, []string{"V5"}, samples[:1])
	if err != nil {
		return page.Scene{}, err
	}
	scene := page.Scene{
		Width: 80, Height: 21, Layout: source.Layout(), Raw: source, Labels: record.Labels(), Selected: -1,
		Request: analysis.Request{Source: source, Params: analysis.Defaults()},
	}
	scene.Result, err = analysis.Analyze(context.Background(), scene.Request)
	return scene, err
})

// driver stands in for the viewer, and runs commands to their end.
type driver struct {
	*testing.T
	scene page.Scene
	pages []page.Page
	shown page.Page
	sent  []tea.Msg
}

func start(t *testing.T) *driver {
	scene, err := simulated()
	if err != nil {
		t.Fatal(err)
	}
	d := &driver{T: t, scene: scene, pages: Pages()}
	d.analyse(scene.Request.Params)
	return d
}

func slow(t *testing.T) {
	if testing.Short() {
		t.Skip("fits many classifiers")
	}
}

func (d *driver) analyse(params analysis.Params) {
	d.scene.Request.Params = params
	req := d.scene.Request
	req.Previous = d.scene.Result
	r, err := analysis.Analyze(d.Context(), req)
	if err != nil {
		d.Fatal(err)
	}
	d.scene.Result, d.scene.Episodes = r, nil
	for _, e := range r.Episodes {
		d.scene.Episodes = append(d.scene.Episodes, review.Episode{Episode: e})
	}
}

func (d *driver) run(cmd tea.Cmd) {
	if cmd == nil {
		return
	}
	switch msg := cmd().(type) {
	case tea.BatchMsg:
		for _, cmd := range msg {
			d.run(cmd)
		}
	case page.SetParams:
		d.analyse(msg.Params)
		d.send(page.Changed{})
	case page.Status, page.GoTo, page.Close:
		d.sent = append(d.sent, msg)
	default:
		d.send(msg)
	}
}

func (d *driver) send(msg tea.Msg) {
	var asked tea.BatchMsg
	d.scene.Listener = func(msg tea.Msg) { asked = append(asked, func() tea.Msg { return msg }) }
	d.run(d.shown.Update(msg, d.scene))
	d.run(tea.Batch(asked...))
}

func (d *driver) press(keys string) {
	for _, name := range strings.Fields(keys) {
		msg := tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name)}
		if i := slices.IndexFunc(d.pages, func(p page.Page) bool { return key.Matches(msg, p.Key()) }); i >= 0 {
			if d.shown != nil {
				d.send(page.Closed{})
			}
			d.shown = d.pages[i]
			d.send(page.Changed{})
		} else if key.Matches(msg, d.shown.Keys()...) {
			d.send(msg)
		} else {
			d.Fatalf("the page has no key %s", name)
		}
	}
}

func (d *driver) view() string { return ansi.Strip(d.shown.View(d.scene)) }

func (d *driver) shows(patterns ...string) {
	d.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(d.view()) {
			d.Fatalf("%q is not in\n%s", pattern, d.view())
		}
	}
}

func TestStagesFollowTheDetector(t *testing.T) {
	d := start(t)
	d.press("7 ]")
	d.shows("raw", "baseline", "pulse", "needle", "threshold", `scores 1:\d`, "▲")
	d.press("[ [")
	d.shows("integrated", "band-pass")
	d.press("right")
	if want := (page.GoTo{Time: time.Second}); !slices.Contains(d.sent, tea.Msg(want)) {
		t.Errorf("sent %v, want %v", d.sent, want)
	}
}

func TestBoundaryMovesWithBandwidthAndC(t *testing.T) {
	slow(t)
	d := start(t)
	d.scene.Selected = 0
	chart := func() string { return strings.Join(strings.Split(d.view(), "\n")[3:18], "\n") }
	d.press("8")
	for _, step := range []struct{ keys, shows string }{{". .", "bandwidth-factor 0.8"}, {"]", "svm-c 245.5"}, {", , ,", "svm-c 10"}, {"z", "episode 1"}, {"r", "as in the episode"}} {
		before := chart()
		d.press(step.keys)
		d.shows(step.shows, `Se \d+\.\d %  Sp \d+\.\d %  \+P \d+\.\d %`, "●")
		if chart() == before {
			t.Errorf("%q left the chart as it was", step.keys)
		}
	}
}

func TestBoundaryLiesWhereTheScoreIsAHalf(t *testing.T) {
	unit := plot.Range{Max: 1}
	f, err := sampleField(t.Context(), unit, unit, func(x, y float64) float64 { return 1 / (1 + math.Exp(40*(math.Hypot(x, y)-0.7))) })
	if err != nil {
		t.Fatal(err)
	}
	c := plot.New(60, 30)
	area := c.Area(c.Bounds(), unit, unit)
	crossed := f.draw(c, area, theme.Theme{})
	for at := range crossed {
		if radius := math.Hypot(area.Value(at.x, at.y)); math.Abs(radius-0.7) > 0.03 {
			t.Errorf("the boundary crosses %v, at a radius of %.2f", at, radius)
		}
	}
	if len(crossed) < 42 {
		t.Errorf("the boundary has only %d cells", len(crossed))
	}
}

// sweep opens that page, and turns back to a parameter.
func (d *driver) sweep(name string) {
	d.press("9")
	for range analysis.Parameters() {
		if !strings.HasPrefix(strings.TrimSpace(d.view()), name+" ") {
			d.press("[")
		}
	}
}

func TestSweepPickAndCompare(t *testing.T) {
	slow(t)
	d := start(t)
	d.press("0")
	d.shows("No episode, rhythm event or beat was added")
	d.sweep("protocol")
	d.shows("protocol", `B: +● Se 50.0`)
	d.press("left")
	d.shows(`A: +● Se 100.0`)
	d.press("enter 0")
	d.shows("protocol B → A", "found 1→2", `Se 50.0%→100.0%`, `added +00:1\d:\d\d`)
	d.press("enter")
	if want := (page.GoTo{Time: d.scene.Result.Episodes[1].Start, Close: true}); !slices.Contains(d.sent, tea.Msg(want)) {
		t.Errorf("sent %v, want %v", d.sent, want)
	}
	d.press("r")
	d.shows("no parameter has changed")
}

func TestSweepKeepsAFailedValueFromBeingPicked(t *testing.T) {
	slow(t)
	d := start(t)
	d.sweep("train")
	d.press("right enter")
	if status, _ := d.sent[0].(page.Status); !status.Failed || d.scene.Request.Params != analysis.Defaults() {
		t.Errorf("train=reference without labels was picked: %v", d.sent)
	}
}

func TestChanges(t *testing.T) {
	episode := func(lead ecg.Lead, span ecg.Span, class ecg.Class, score float64) ecg.Episode {
		return ecg.Episode{Lead: lead, Span: span, Class: class, Verdicts: []ecg.Verdict{{Classifier: "kde", Ischemic: score > 0.5, Score: score}}}
	}
	pinned := &analysis.Result{Beats: []ecg.Beat{{Peak: time.Second}, {Peak: 2 * time.Second}}, Episodes: []ecg.Episode{
		episode(0, minutes(1, 2), ecg.Ischemic, 0.9), episode(0, minutes(3, 4), ecg.Ischemic, 0.9), episode(0, minutes(5, 9), ecg.Ischemic, 0.9),
	}}
	now := &analysis.Result{Beats: pinned.Beats[:1], Episodes: []ecg.Episode{
		episode(1, minutes(1, 2), ecg.Ischemic, 0.9), episode(0, minutes(3, 4), ecg.RateRelated, 0.2), episode(0, minutes(5, 8), ecg.Ischemic, 0.6),
	}}
	var got []string
	for _, c := range changesBetween(pinned, now) {
		detail, _, _ := strings.Cut(c.detail, "  ")
		got = append(got, c.kind.String()+" "+c.at.String()+" "+detail)
	}
	want := []string{"added 1m0s 1m00s", "dropped 1m0s 1m00s", "flipped 3m0s ischemic → rate-related, kde 0.90 → 0.20", "moved 5m0s start +0 s, end -60 s", "dropped 2s "}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestWhy(t *testing.T) {
	d := start(t)
	d.press("y")
	d.shows("Episode 1 of 1", `kde +ischemic pattern +[01]\.\d\d +Se \d+ %`, `heart-rate +ischemic`, "bpm at the peak", "kde's features", "normal .*●")
	d.scene.Episodes, d.scene.Analysable = nil, d.scene.Layout.Duration()
	d.send(page.Changed{})
	d.shows("none by protocol B")
}

func TestWeakVerdictIsSaidToBe(t *testing.T) {
	for trust, weak := range map[analysis.Trust]bool{{Sensitivity: 0.6, Specificity: 0.55}: true, {Sensitivity: 0.9, Specificity: 0.9}: false} {
		c := plot.New(80, 1)
		writeTrust(lineAt(c, 0), trust, true)
		if line := c.Render(theme.Theme{}); strings.Contains(line, "little better than chance") != weak {
			t.Errorf("%+v gives %q", trust, line)
		}
	}
}

func TestSavedSettingsLoadAgain(t *testing.T) {
	for _, variable := range []string{"HOME", "XDG_DATA_HOME", "LocalAppData"} {
		t.Setenv(variable, t.TempDir())
	}
	d := start(t)
	var err error
	if d.scene.Review, err = review.OpenSource("bench", d.scene.Raw, review.Options{Folder: t.TempDir(), User: "ada"}); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = d.scene.Review.Close() }()
	d.press("y . w s")
	d.shows(`bandwidth-factor +0.6 \*`, `episodes +50.0 %`)
	name, folder, _ := strings.Cut(strings.TrimPrefix(d.sent[0].(page.Status).Text, "Saved "), " for --settings, in ")
	path := filepath.Join(folder, name)
	if loaded, err := settings.Load(path); err != nil || loaded != d.scene.Request.Params {
		text, _ := os.ReadFile(path)
		t.Errorf("loaded %+v (error %v) from\n%s", loaded, err, text)
	}
}

func TestEveryPageFitsAnySizeWithoutLabels(t *testing.T) {
	slow(t)
	d := start(t)
	d.scene.Labels = nil
	for _, p := range d.pages {
		d.press(p.Key().Keys()[0])
		for _, size := range [][2]int{{1, 1}, {20, 5}, {80, 13}, {200, 47}} {
			d.scene.Width, d.scene.Height = size[0], size[1]
			d.send(page.Changed{})
			if view := d.view(); strings.Count(view, "\n")+1 != size[1] || strings.Contains(view, "NaN") {
				t.Errorf("%s at %v:\n%s", p.Key().Help().Desc, size, view)
			}
		}
	}
}

func TestASweepOpensOnTheValueInUse(t *testing.T) {
	slow(t)
	d := start(t)
	d.press("9 8 .")
	d.press("9")
	d.shows(`in use 0\.6`, `0\.6: +●`)
}

func TestChangesIncludeRhythmAndClasses(t *testing.T) {
	pause := ecg.RhythmEvent{Kind: ecg.Pause, Span: ecg.Span{Start: time.Second, End: 4 * time.Second}}
	pinned := &analysis.Result{Beats: []ecg.Beat{{Peak: time.Second, Class: ecg.ClassN}}, Rhythm: []ecg.RhythmEvent{pause}}
	now := &analysis.Result{Beats: []ecg.Beat{{Peak: time.Second, Class: ecg.ClassV}}}
	got := changesBetween(pinned, now)
	if len(got) != 2 || !got[0].event || got[0].kind != dropped || got[1].kind != flipped || got[1].detail != "N → V" {
		t.Errorf("the changes are %+v", got)
	}
}
