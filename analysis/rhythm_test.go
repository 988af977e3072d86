package analysis_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/testdata/need"
)

func spell(kind ecg.RhythmKind, startS, endS float64) ecg.RhythmEvent {
	return ecg.RhythmEvent{Kind: kind, Span: between(startS, endS)}
}

func ofKind(events []ecg.RhythmEvent, kinds ...ecg.RhythmKind) []ecg.RhythmEvent {
	return slices.DeleteFunc(slices.Clone(events), func(e ecg.RhythmEvent) bool { return !slices.Contains(kinds, e.Kind) })
}

func withRhythm(t testing.TB, length time.Duration, events ...ecg.RhythmEvent) *simulate.Record {
	t.Helper()
	return simulation(t, simulate.Options{Seed: 1, Duration: length, Noise: 10, Wander: 80, Rhythm: events})
}

func TestEverySimulatedKindOfEventIsFound(t *testing.T) {
	record := simulation(t, simulate.Options{Seed: 1, Duration: time.Hour, Noise: 10, Wander: 80, RhythmEventsPerHour: 12})
	got, want := mustAnalyze(t, analysis.Request{Source: record, Until: analysis.StageRhythm}).Rhythm, record.Labels().Rhythm
	for _, w := range want {
		slack := 2 * time.Second
		if w.Kind == ecg.AtrialFibrillation {
			slack = 5 * time.Second
		}
		if g := ofKind(got, w.Kind); len(g) != 1 || (g[0].Start-w.Start).Abs() > slack || (g[0].End-w.End).Abs() > slack {
			t.Errorf("got %v, want %v", g, w)
		}
	}
	if len(want) != len(ecg.RhythmKinds()) {
		t.Errorf("only %d kinds were simulated", len(want))
	}
}

func TestNoBeatInFibrillationIsEarlyUnlessAReviewerSaysSo(t *testing.T) {
	req := analysis.Request{Source: withRhythm(t, 5*time.Minute, spell(ecg.AtrialFibrillation, 0, 300))}
	r := mustAnalyze(t, req)
	s := r.Summarize(nil)
	if af := s.Rhythm.Of(ecg.AtrialFibrillation); af.Count != 1 || af.Share < 0.98 || s.Classes.S != 0 || s.Rhythm.Of(ecg.SupraventricularRun).Count != 0 || r.Variability != nil {
		t.Errorf("got %v, %+v and the variability %v", r.Rhythm, s.Classes, r.Variability)
	}
	if slices.ContainsFunc(r.Templates, func(t ecg.Template) bool { return t.Class == ecg.ClassS }) {
		t.Errorf("got the templates %v", r.Templates)
	}
	req.Previous, req.Corrections.Relabels = r, []ecg.Relabel{{Beats: []time.Duration{r.Beats[100].Peak}, Class: ecg.ClassS}}
	if r = mustAnalyze(t, req); r.Summarize(nil).Classes.S != 1 || slices.Contains(r.Ran, analysis.StageAtria) {
		t.Errorf("got %+v after running %v", r.Summarize(nil).Classes, r.Ran)
	}
}

func TestFibrillationMustLastOrFillTheStrip(t *testing.T) {
	for _, c := range []struct {
		lengthS, startS, endS, shortestS float64
		want                             int
	}{{12, 0, 12, 30, 1}, {300, 100, 120, 30, 0}, {300, 100, 145, 30, 1}, {300, 100, 145, 60, 0}} {
		p := analysis.Defaults()
		p.FibrillationS = c.shortestS
		r := mustAnalyze(t, analysis.Request{Source: withRhythm(t, between(0, c.lengthS).End, spell(ecg.AtrialFibrillation, c.startS, c.endS)), Params: p})
		if got := ofKind(r.Rhythm, ecg.AtrialFibrillation); len(got) != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestARejectedEventLeavesTheFigures(t *testing.T) {
	r := mustAnalyze(t, analysis.Request{Source: withRhythm(t, 5*time.Minute, spell(ecg.Pause, 60, 68), spell(ecg.VentricularRun, 150, 158), spell(ecg.VentricularRun, 220, 221))})
	s := r.Summarize(nil)
	longest, _ := s.LongestOf(ecg.VentricularRun)
	if s.LongestPause.Length().Round(time.Second) != 8*time.Second || s.Lowest.Rate > 45 || s.Highest.Rate < 120 || longest.Beats < 20 || s.Classes.V < 23 {
		t.Fatalf("got %+v", s)
	}
	kept := analysis.Kept{Rhythm: slices.DeleteFunc(slices.Clone(r.Rhythm), func(e ecg.RhythmEvent) bool { return e.Start < 200*time.Second })}
	s = r.SummarizeKept(kept)
	longest, _ = s.LongestOf(ecg.VentricularRun)
	if s.LongestPause.Length() > 1500*time.Millisecond || s.Lowest.Rate < 60 || s.Highest.Rate > 90 || longest.Beats != 3 || s.Classes.V != 3 ||
		s.Rhythm.Of(ecg.Pause) != (analysis.EventTally{}) || s.Rhythm.Of(ecg.VentricularRun).Count != 1 {
		t.Errorf("with the first two rejected, got %+v", s)
	}
	if whole := r.Periods([]ecg.Span{s.Span}, kept)[0]; whole != s.Period {
		t.Errorf("the whole as a period is %+v, want %+v", whole, s.Period)
	}
	kept.Rhythm = append(kept.Rhythm, spell(ecg.Pause, 62, 65))
	if got := r.SummarizeKept(kept).LongestPause; got != between(62, 65) {
		t.Errorf("a pause that was shortened is %v", got)
	}
}

func TestHoursAddUpToTheWhole(t *testing.T) {
	o := simulate.Holter(1, 90*time.Minute)
	o.RateHz, o.Rhythm = 125, []ecg.RhythmEvent{spell(ecg.Bradycardia, 3500, 3700)}
	r := mustAnalyze(t, analysis.Request{Source: simulation(t, o), Until: analysis.StageEpisodes})
	s := r.Summarize([]ecg.Episode{
		{Span: between(100, 200), Class: ecg.Ischemic}, {Lead: 1, Span: between(150, 230), Class: ecg.RateRelated},
		{Span: between(4000, 4050), Class: ecg.RateRelated, ClassSure: true},
	})
	if s.Episodes != 3 || s.STEvents != 2 || s.IschemicEvents != 1 || s.IschemicBurden != 130*time.Second || s.RateRelatedBurden != 50*time.Second {
		t.Errorf("got %+v", s.Period)
	}
	first, second, slow := s.Hours[0], s.Hours[1], ecg.Bradycardia
	if first.Rhythm.Of(slow).Count != 1 || second.Rhythm.Of(slow).Count != 0 || first.Rhythm.Of(slow).Time+second.Rhythm.Of(slow).Time != s.Rhythm.Of(slow).Time ||
		first.Classes.V+second.Classes.V != s.Classes.V || first.RhythmAssessed+second.RhythmAssessed != s.RhythmAssessed {
		t.Errorf("%+v and %+v do not add up to %+v", first, second, s.Period)
	}
	if s.Variability == nil || *s.Variability != *r.Variability || (s.QTc-410*time.Millisecond).Abs() > 30*time.Millisecond {
		t.Errorf("got the variability %v and a QTc of %v; 410 ms was simulated", s.Variability, s.QTc)
	}
}

func TestDoubtsAboutTheRhythmAreSaid(t *testing.T) {
	struck := ecg.Corrections{Unreadable: []ecg.Stretch{{Span: between(0, 30)}, {Lead: 1, Span: between(0, 30)}}}
	for want, req := range map[string]analysis.Request{
		"5 beats": {Source: withRhythm(t, 3*time.Second)},
		"50 Hz":   {Source: simulation(t, simulate.Options{Duration: time.Minute, RateHz: 50})},
		"50 %":    {Source: withRhythm(t, time.Minute), Corrections: struck},
		"":        {Source: withRhythm(t, time.Minute)},
	} {
		r := mustAnalyze(t, req)
		if got := strings.Join(r.RhythmDoubts(), " "); !strings.Contains(got, want) || (got == "") != (want == "") || got != "" && !slices.Contains(r.Warnings, got) {
			t.Errorf("got %q among %q, want a word of %q", got, r.Warnings, want)
		}
	}
}

func TestHealthyPeopleHaveNoFibrillationRunOrPauseInAnyNoise(t *testing.T) {
	eachRecording(t, "data/nsrdb", func(rec *store.Recording) {
		for _, noise := range []string{"", "bw", "em", "ma"} {
			var src ecg.Source = rec
			if noise != "" {
				src = withNoise(t, rec, sharedRecording(t, "noise/"+noise+".hea"), 200)
			}
			r := mustAnalyze(t, analysis.Request{Source: src, Until: analysis.StageRhythm})
			if alarms := alarmsIn(r); len(alarms) > 0 {
				t.Errorf("%s with the noise %q: %v", rec.Name, noise, alarms)
			}
		}
	})
}

func BenchmarkRhythmOfADay(b *testing.B) {
	for name, events := range map[string][]ecg.RhythmEvent{"sinus": nil, "fibrillation": {spell(ecg.AtrialFibrillation, 0, 86400)}} {
		b.Run(name, func(b *testing.B) {
			o := simulate.Holter(1, 24*time.Hour)
			o.RateHz, o.Rhythm = 125, events
			req := analysis.Request{Source: simulation(b, o), Params: analysis.Defaults(), Until: analysis.StageRhythm}
			req.Previous = mustAnalyze(b, req)
			req.Params.PauseS++
			for b.Loop() {
				mustAnalyze(b, req)
			}
		})
	}
}

func TestTheLongestPauseAndTheRatesComeFromTheHeart(t *testing.T) {
	for file, want := range map[string]struct {
		alarms                  string
		pauseS, lowest, highest float64 // the bounds of the figures
	}{
		"standstill": {"pause 39.7-60.2", 20.6, 2, 95}, "flat_line": {"possible-pause 40.7-71.5", 1, 60, 80},
		"leadoff_hum_8s": {"", 0.9, 65, 75}, "amplitude_drop": {"", 0.9, 65, 75}, "tall_t": {"", 0.9, 65, 75},
		"rate_250bpm": {"", 0.26, 245, 255}, "hookup_false_pause.edf": {"", 1, 100, 130}, "noise_118e06": {"", 1.2, 60, 92},
	} {
		rec, err := store.Open(need.Shared(t, "faults/signals/"+file), store.Options{})
		if err != nil {
			t.Fatal(err)
		}
		r := mustAnalyze(t, analysis.Request{Source: rec, Until: analysis.StageEpisodes})
		_ = rec.Close()
		var alarms string
		for _, e := range alarmsIn(r) {
			alarms += fmt.Sprintf("%s %.1f-%.1f", e.Kind, e.Start.Seconds(), e.End.Seconds())
		}
		s := r.Summarize(nil)
		if alarms != want.alarms || s.LongestPause.Length().Seconds() > want.pauseS || !(float64(s.Lowest.Rate) >= want.lowest && float64(s.Highest.Rate) <= want.highest) {
			t.Errorf("%s: got %q, a pause of %v and rates from %v to %v; want %+v", file, alarms, s.LongestPause.Length(), s.Lowest, s.Highest, want)
		}
	}
}

func alarmsIn(r *analysis.Result) []ecg.RhythmEvent {
	return ofKind(r.Rhythm, ecg.AtrialFibrillation, ecg.VentricularFibrillation, ecg.VentricularRun, ecg.SupraventricularRun, ecg.Pause, ecg.PossiblePause)
}
