package pane

import (
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
)

func TestTheStripTheTrendsAndTheLensShowEachKindOfFinding(t *testing.T) {
	source, err := simulate.New(simulate.Options{Duration: 100 * time.Second, RateHz: 125})
	if err != nil {
		t.Fatal(err)
	}
	analysed, err := analysis.Analyze(t.Context(), analysis.Request{Source: source, Params: analysis.Defaults()})
	if err != nil {
		t.Fatal(err)
	}
	span := func(from, to time.Duration) ecg.Span {
		return ecg.Span{Start: from * time.Second, End: to * time.Second}
	}
	r := *analysed
	r.Beats, r.Trends = slices.Clone(r.Beats), slices.Clone(r.Trends)
	r.Beats[1].Class, r.Beats[2].Class = ecg.ClassV, ecg.ClassS
	r.Rhythm = []ecg.RhythmEvent{{Kind: ecg.AtrialFibrillation, Span: span(0, 40), Rate: 130}, {Kind: ecg.Pause, Span: span(2, 5)}}
	r.PossibleEpisodes = []ecg.Episode{{Span: span(0, 30)}}
	r.Uninterpretable = []ecg.Uninterpretable{{Span: span(60, 100), Reason: ecg.PacedRhythm}}
	r.Trends[0].Level.Values, r.Trends[0].Slope.Values = []ecg.Microvolts{-240}, []ecg.MicrovoltsPerSecond{1230}
	outcome := (*review.Review)(nil).Over(&r)
	s := page.Scene{Layout: r.Layout, Trace: source, Result: &r, Beats: r.Beats, Events: outcome.Rhythm, Possible: outcome.Possible, Leads: []ecg.Lead{0}, Gain: 250, Selected: -1}

	shows := func(patterns ...string) {
		t.Helper()
		c := plot.New(160, 24)
		strip := Strip{Window: Window{Start: s.Cursor, PerCell: DefaultZoom, Duration: r.Layout.Duration()}, Usual: Amplitudes(source), Beats: r.Beats}
		strip.Place(plot.Rect{Width: 120, Height: 15})
		strip.Draw(c, s)
		(&Lens{Rect: plot.Rect{X: 120, Width: 40, Height: 15}}).Draw(c, s)
		(&Trends{Rect: plot.Rect{Y: 15, Width: 113, Height: 9}}).Draw(c, s)
		for _, pattern := range patterns {
			if screen := ansi.Strip(c.Render(s.Theme)); !regexp.MustCompile(pattern).MatchString(screen) {
				t.Errorf("no %q in\n%s", pattern, screen)
			}
		}
	}
	shows(`\(N.*\(V.*\(S.*\(N`, `atrial fibrillation or flutter, 130 bpm .* pause 3.0 s`, `possible episode`, `level -240 µV +slope \+1.2 mV/s`,
		`rhythm ~~____~{35}·`, `found ▲□{30}·{29}╱{40}`, `┄ref`)
	s.Cursor = 70 * time.Second
	shows(`ST not assessed: paced`, `ST is not assessed here: paced`)
}
