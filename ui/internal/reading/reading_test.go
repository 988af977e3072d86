package reading

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store/review"
	"holterm/ui/internal/page"
)

func sceneOf(t testing.TB, source ecg.Source) page.Scene {
	t.Helper()
	result, err := analysis.Analyze(t.Context(), analysis.Request{Source: source, Params: analysis.Defaults(), Until: analysis.StageCause})
	if err != nil {
		t.Fatal(err)
	}
	scene := page.Scene{
		Width: 80, Height: 21, Layout: source.Layout(), Raw: source, Trace: analysis.Filtered(source, result.Params),
		Result: result, Outcome: (*review.Review)(nil).Over(result), Selected: -1,
	}
	for _, channel := range scene.Layout.Channels {
		scene.Leads = append(scene.Leads, channel.Lead)
	}
	for _, e := range result.Episodes {
		scene.Episodes = append(scene.Episodes, review.Episode{Episode: e, Status: review.Unreviewed})
	}
	return scene
}

func simulated(t testing.TB, o simulate.Options) page.Scene {
	t.Helper()
	source, err := simulate.New(o)
	if err != nil {
		t.Fatal(err)
	}
	return sceneOf(t, source)
}

var (
	analysedOnce sync.Once
	withEpisodes page.Scene
)

// twoEpisodes has a long shallow depression in V5, then a short deep elevation in II.
func twoEpisodes(t *testing.T) page.Scene {
	analysedOnce.Do(func() {
		withEpisodes = simulated(t, simulate.Options{Duration: 16 * time.Minute, RateHz: 125, EctopicsPerHour: 300, Episodes: []ecg.Episode{
			{Lead: 0, Span: ecg.Span{Start: 3 * time.Minute, End: 7 * time.Minute}, Deviation: -200},
			{Lead: 1, Span: ecg.Span{Start: 11 * time.Minute, End: 13 * time.Minute}, Deviation: 400},
		}})
	})
	scene := withEpisodes
	if scene.Episodes = slices.Clone(scene.Episodes); len(scene.Episodes) != 2 {
		t.Fatalf("the analysis found %d of the two episodes", len(scene.Episodes))
	}
	return scene
}

// shown stands in for the viewer: it runs a page's commands and does what they ask.
type shown struct {
	page.Page
	scene  page.Scene
	closed bool
}

func open(name string, scene page.Scene) *shown {
	pages := Pages()
	s := &shown{Page: pages[slices.IndexFunc(pages, func(p page.Page) bool { return p.Key().Keys()[0] == name })], scene: scene}
	s.deliver(page.Changed{})
	return s
}

func (s *shown) deliver(msg tea.Msg) {
	switch asked := msg.(type) {
	case nil:
		return
	case tea.BatchMsg:
		for _, cmd := range asked {
			s.deliver(cmd())
		}
		return
	case page.GoTo:
		s.scene.Cursor, s.closed, msg = asked.Time, asked.Close, page.Changed{}
	case page.Select:
		s.scene.Selected, s.closed, msg = asked.Episode, asked.Close, page.Changed{}
	case page.Focus:
		s.scene.Lead, msg = asked.Lead, page.Changed{}
	case page.Close:
		s.closed = true
		return
	}
	var asked []tea.Msg
	s.scene.Listener = func(msg tea.Msg) { asked = append(asked, msg) }
	if cmd := s.Update(msg, s.scene); cmd != nil {
		s.deliver(cmd())
	}
	for _, msg := range asked {
		s.deliver(msg)
	}
}

func (s *shown) press(names ...string) {
	for _, name := range names {
		if pressed := (tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name)}); key.Matches(pressed, s.Keys()...) {
			s.deliver(pressed)
		}
	}
}

var colour = regexp.MustCompile(`\x1b\[[0-9;]*m`)

func (s *shown) text() string { return colour.ReplaceAllString(s.View(s.scene), "") }

func (s *shown) mustShow(t *testing.T, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(s.text()) {
			t.Errorf("no %q in\n%s", pattern, s.text())
		}
	}
}

func TestSummaryJumpsToEachFigure(t *testing.T) {
	scene := twoEpisodes(t)
	figures := scene.Result.Summarize(scene.Result.Episodes)
	s := open("1", scene)
	s.scene.Height = 90
	s.mustShow(t, `Deepest +\+\d+ µV in II .*no. 2`, `Longest +\dm\d\ds in V5 .*no. 1`, `Not assessed`, `By hour`,
		fmt.Sprintf(`Ventricular ectopy *\n +Beats +%d `, figures.Classes.V))

	jump := func(label string) {
		t.Helper()
		for range 50 {
			if strings.Contains(s.text(), "▸  "+label) {
				s.press("enter")
				return
			}
			s.press("down")
		}
		t.Fatalf("%s cannot be chosen in\n%s", label, s.text())
	}
	if jump("Lowest"); !s.closed || s.scene.Cursor != figures.Lowest.Time {
		t.Errorf("the lowest rate is at %v, and the jump went to %v", figures.Lowest.Time, s.scene.Cursor)
	}
	if jump("Highest"); s.scene.Cursor != figures.Highest.Time {
		t.Errorf("the highest rate is at %v, and the jump went to %v", figures.Highest.Time, s.scene.Cursor)
	}
	if jump("Longest pause"); s.scene.Cursor <= figures.LongestPause.Start || s.scene.Cursor >= figures.LongestPause.End {
		t.Errorf("the pause is %v, and the jump went to %v", figures.LongestPause, s.scene.Cursor)
	}
	if jump("Deepest"); s.scene.Selected != 1 {
		t.Errorf("the deepest episode is the second, and %d was selected", s.scene.Selected)
	}
}

func TestSummaryLeadsWithARunAndShowsEveryLineOnASmallScreen(t *testing.T) {
	scene := twoEpisodes(t)
	result := *scene.Result
	result.Rhythm = []ecg.RhythmEvent{{Kind: ecg.VentricularRun, Span: ecg.Span{Start: time.Minute, End: time.Minute + 3*time.Second}, Beats: 9, Rate: 187}}
	scene.Result, scene.Outcome = &result, (*review.Review)(nil).Over(&result)
	s := open("1", scene)
	s.mustShow(t, `^.*\n▸  Ventricular run: 9 beats at 187 bpm, from 00:01:00`)
	var seen string
	for range 50 {
		seen += s.text()
		s.press("down")
	}
	for _, l := range summaryLines(scene) {
		if !strings.Contains(seen, strings.TrimSpace(l.label)) || !strings.Contains(seen, l.text) {
			t.Errorf("%q %q is never on screen", l.label, l.text)
		}
	}
}

func TestSummaryFollowsTheReviewAndTheClock(t *testing.T) {
	s := open("1", twoEpisodes(t))
	reviewed := *s.scene.Outcome
	reviewed.Episodes = s.scene.Episodes
	reviewed.Episodes[1].Status = review.Rejected
	s.scene.Outcome, s.scene.Height = &reviewed, 90
	s.scene.Clock = page.Clock{Start: time.Date(2020, 1, 1, 23, 58, 0, 0, time.UTC), Known: true, OfDay: true}
	s.deliver(page.Changed{})
	s.mustShow(t, `Deepest +-\d+ µV .*no. 1`, `II +0 +0s`, `23:58 .* 0 +0 *\n`, `00:00 .* 0 +\dm`)
}

func TestDisclosureTurnsPagesWithTheCursor(t *testing.T) {
	s := open("2", twoEpisodes(t))
	s.mustShow(t, `V5 +each line 10s`, `00:00:00`, `00:01:30`)
	s.press("L", "L", "down")
	if s.scene.Cursor != 210*time.Second {
		t.Errorf("two pages and a line on, the cursor is at %v", s.scene.Cursor)
	}
	s.mustShow(t, `00:03:20`, `#1`)
	if s.press("c", "-"); strings.Contains(s.text(), "#1") {
		t.Errorf("lead II shows an episode of V5:\n%s", s.text())
	}
	s.mustShow(t, `II +each line 20s`)
	s.deliver(tea.MouseMsg{X: timeGutter + 31, Y: 3, Action: tea.MouseActionPress, Button: tea.MouseButtonLeft})
	if want := 230 * time.Second; (s.scene.Cursor - want).Abs() > time.Second/2 {
		t.Errorf("a click in the middle of the second line went to %v, want %v", s.scene.Cursor, want)
	}
}

func TestSuperimposedCountsAndHidesEctopicBeats(t *testing.T) {
	scene := twoEpisodes(t)
	first := slices.IndexFunc(scene.Result.Beats[20:], func(b ecg.Beat) bool { return b.Class == ecg.ClassV })
	scene.Cursor = scene.Result.Beats[20+first].Peak
	s := open("3", scene)
	s.mustShow(t, `32 beats .* \d+ N +\d [SV]`)
	_, with, _ := strings.Cut(s.text(), "\n")
	s.press("b")
	s.mustShow(t, `\d others? hidden`)
	if _, without, _ := strings.Cut(s.text(), "\n"); with == without {
		t.Error("hiding the ectopic beats changed no trace")
	}
	s.press("+")
	s.mustShow(t, `64 beats`)
}

func TestPhasesShowTheDeviationRiseAndFall(t *testing.T) {
	scene := twoEpisodes(t)
	scene.Selected = 1
	s := open("4", scene)
	s.mustShow(t, `Episode 2 of 2 +II`, `before .* onset .*▸peak .* recovery`)
	levels := regexp.MustCompile(`([-+]\d+) µV \d+ bpm`).FindAllStringSubmatch(s.text(), -1)
	for i, want := range []float64{0, 50, 400, 0} {
		if got, _ := strconv.ParseFloat(levels[i][1], 64); math.Abs(got-want) > 35 {
			t.Errorf("phase %d shows %g µV, want about %g", i, got, want)
		}
	}
	if s.press("left", "enter"); !s.closed || s.scene.Cursor != scene.Episodes[1].Start {
		t.Errorf("the onset is at %v, and the jump went to %v", scene.Episodes[1].Start, s.scene.Cursor)
	}
}

func TestLoopGivesTheRatioOfSTToRate(t *testing.T) {
	scene := twoEpisodes(t)
	e := scene.Episodes[0]
	result := *scene.Result
	result.HeartRate.Values = slices.Repeat([]ecg.BPM{60}, len(result.HeartRate.Values))
	for i := range result.HeartRate.In(e.Span) {
		result.HeartRate.In(e.Span)[i] = 110
	}
	scene.Result = &result
	open("5", scene).mustShow(t, `Episode 1 of 2`, `ST -(1[89]|2[01])\d µV, heart rate 60 → 110 bpm, (3\.[6-9]|4\.[0-4]) µV/bpm`)
}

func TestTwelveLeadsStandInTheirUsualPlaces(t *testing.T) {
	scene := simulated(t, simulate.Options{Duration: 10 * time.Second, Leads: 12})
	result := *scene.Result
	result.Infarction = &ecg.Infarction{Pattern: true, Score: 0.81, Old: true, Territory: ecg.Inferior}
	result.TwelveLeads = &ecg.TwelveLeads{
		Signs: []ecg.Sign{{Name: "aVF", Wave: ecg.QWave}}, Thresholds: "women", Measurements: ecg.Measurements{PRMS: new(164)},
		Elevation: &ecg.Elevation{Territory: ecg.Anterior, Leads: []ecg.RaisedLead{{Name: "V2", Level: 310}}},
	}
	scene.Result = &result
	open("6", scene).mustShow(t, `^ Acute ST elevation, anterior: V2 \+310`, `old infarct, inferior \(score 0.81`, `Q wave in aVF`, `PR 164 ms`, `thresholds for women`,
		`(?s) I[^I][^\n]*aVR[^\n]*V1[^\n]*V4.* II[^I][^\n]*aVL[^\n]*V2[^\n]*V5.* III[^\n]*aVF[^\n]*V3[^\n]*V6`)
	open("6", twoEpisodes(t)).mustShow(t, `needs the 12 standard leads`)
}

func TestEveryPageTakesEveryKeyOnAnyRecording(t *testing.T) {
	invalid, _ := ecg.NewMemory(250, []string{"II"}, [][]float32{slices.Repeat([]float32{float32(math.NaN())}, 5000)})
	strayed := twoEpisodes(t)
	strayed.Episodes[0].Lead, strayed.Episodes[0].Deviation = 7, ecg.Microvolts(math.NaN())
	scenes := map[string]page.Scene{
		"two seconds": simulated(t, simulate.Options{Duration: 2 * time.Second, Leads: 12}),
		"no signal":   sceneOf(t, invalid),
		"closed lead": strayed,
	}
	sizes := [][2]int{{80, 13}, {12, 3}, {160, 42}}
	if testing.Short() {
		sizes = sizes[:1]
	}
	for name, scene := range scenes {
		for _, size := range sizes {
			scene.Width, scene.Height = size[0], size[1]
			for number := range Pages() {
				s := open(fmt.Sprint(number+1), scene)
				for _, binding := range s.Keys() {
					s.press(binding.Keys()...)
					text := s.text()
					width, height := lipgloss.Size(text)
					if promised := size[0] >= 80; promised && (width > size[0] || height > size[1]) || strings.Contains(text, "NaN") {
						t.Fatalf("%s, page %d at %v, after %s:\n%s", name, number+1, size, binding.Help().Key, text)
					}
				}
			}
		}
	}
}

type unplugged struct{ ecg.Source }

func (unplugged) Read([][]float32, int64) error { return errors.New("the disk is gone") }

func TestAFailedReadIsShown(t *testing.T) {
	scene := twoEpisodes(t)
	scene.Trace = unplugged{scene.Raw}
	open("2", scene).mustShow(t, "the disk is gone")
	open("6", scene).mustShow(t, "the disk is gone")
}
