package analysis_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
)

// withSTChange adds to the first lead's ST segments a level that depends on the time.
func withSTChange(t *testing.T, src ecg.Source, uv func(time.Duration) float64) ecg.Source {
	const ms = time.Millisecond
	layout, samples := src.Layout(), samplesOf(t, src)
	for _, b := range mustAnalyze(t, analysis.Request{Source: src, Until: analysis.StageBeats}).Beats {
		for i := layout.Sample(b.Peak + 10*ms); i < min(layout.Sample(b.Peak+380*ms), layout.Samples); i++ {
			since := layout.Time(i) - b.Peak
			samples[0][i] += float32(uv(b.Peak) * min(float64(since-10*ms)/float64(30*ms), 1, float64(380*ms-since)/float64(140*ms)))
		}
	}
	return sourceOf(t, layout.RateHz, samples)
}

func TestAnInfarctionIsOneElevationForAsLongAsItLasts(t *testing.T) {
	if testing.Short() {
		t.Skip("analyses hours")
	}
	calm := simulation(t, simulate.Options{Seed: 2, Duration: 5 * time.Hour, Leads: 1, RateHz: 125, Noise: 10, Wander: 80})
	for name, c := range map[string]struct {
		src        func() ecg.Source
		onset, end time.Duration
		uv         float64
	}{
		"to the end":      {func() ecg.Source { return calm }, 5 * time.Minute, 5 * time.Hour, 300},
		"for three hours": {func() ecg.Source { return calm }, 5 * time.Minute, 200 * time.Minute, 300},
		"at once":         {func() ecg.Source { return calm }, time.Second, 5 * time.Hour, 300},
		"the least":       {func() ecg.Source { return calm }, 15 * time.Minute, 5 * time.Hour, -150},
		"on a real hour":  {func() ecg.Source { return sharedRecording(t, "edb/e0103_0000") }, 5 * time.Minute, time.Hour, 300},
	} {
		const start = 20 * time.Minute
		src := withSTChange(t, c.src(), func(at time.Duration) float64 {
			return c.uv * max(min(float64(at-start)/float64(c.onset), 1, 1+float64(c.end-at)/float64(time.Minute)), 0)
		})
		for _, protocol := range []analysis.Protocol{"B", "edb"} {
			p := analysis.Defaults()
			p.Protocol = protocol
			r := mustAnalyze(t, analysis.Request{Source: src, Params: p, Until: analysis.StageCause})
			got := slices.DeleteFunc(slices.Clone(r.Episodes), func(e ecg.Episode) bool { return e.Lead != 0 })
			if len(got) != 1 {
				t.Fatalf("%s under %s: episodes %v, shifts %v", name, protocol, got, r.Shifts)
			}
			e, late := got[0], float64(r.Trends[0].Deviation.At(c.end-5*time.Minute))
			if !e.Sustained || !e.CountsAsIschemic() || e.Likelihood() != ecg.Likely || !(math.Abs(late-c.uv) < 50) ||
				e.Start < start-time.Minute || e.Start > start+c.onset/2+10*time.Second || (e.End-c.end).Abs() > 2*time.Minute {
				t.Errorf("%s under %s: %+v, which is at %.0f µV near its end", name, protocol, e, late)
			}
		}
	}
}

func TestAReferenceThatMayHideALevelIsNamed(t *testing.T) {
	calm := simulation(t, simulate.Options{Seed: 2, Duration: 4 * time.Hour, Leads: 1, RateHz: 100, Noise: 10})
	for name, c := range map[string]struct {
		uv         func(time.Duration) float64
		moved, off bool
	}{
		"neither":  {uv: func(time.Duration) float64 { return 0 }},
		"drift":    {uv: func(at time.Duration) float64 { return 40 * at.Hours() }, moved: true},
		"elevated": {uv: func(time.Duration) float64 { return 300 }, off: true},
	} {
		r := episodesOf(t, withSTChange(t, calm, c.uv))
		if len(r.Episodes) > 0 || warns(r, "reference moves") != c.moved || warns(r, "far off from the start") != c.off || len(r.ReferenceDoubts()) != len(r.Warnings) {
			t.Errorf("%s: episodes %v, warnings %q", name, r.Episodes, r.Warnings)
		}
	}
}

func TestANearMissIsListedApartUntilTheProtocolTakesIt(t *testing.T) {
	o := oneEpisode()
	o.Episodes[0].Deviation = -80
	req := analysis.Request{Source: simulation(t, o), Params: analysis.Defaults()}
	first := mustAnalyze(t, req)
	if len(first.Episodes) != 0 || len(first.PossibleEpisodes) != 1 || first.Summarize(first.Episodes).Burden != 0 {
		t.Fatalf("episodes %v, possible %v", first.Episodes, first.PossibleEpisodes)
	}
	e := first.PossibleEpisodes[0]
	if again := first.Assess(ecg.Stretch{Lead: e.Lead, Span: e.Span}); len(e.Verdicts) != 3 || e.Class == "" || e.Likelihood() == "" ||
		again.Probability != e.Probability || again.Class != e.Class || again.ClassSure != e.ClassSure {
		t.Errorf("listed as %+v, and assessed as %+v", e, again)
	}
	if quiet := first.Assess(ecg.Stretch{Span: between(30, 120)}); quiet.Likelihood() != ecg.Unlikely {
		t.Errorf("a quiet stretch is %+v", quiet)
	}
	for name, c := range map[string]struct {
		change             func(*analysis.Params)
		episodes, possible int
	}{
		"less deep":        {func(p *analysis.Params) { p.EpisodeDepthUV = 60 }, 1, 0},
		"but held longer":  {func(p *analysis.Params) { p.EpisodeDepthUV, p.EpisodeHoldS = 60, 300 }, 0, 1},
		"deeper near miss": {func(p *analysis.Params) { p.PossibleDepthUV = 95 }, 0, 0},
		"longer near miss": {func(p *analysis.Params) { p.PossibleHoldS = 300 }, 0, 0},
	} {
		req.Params, req.Previous = analysis.Defaults(), first
		c.change(&req.Params)
		if r := mustAnalyze(t, req); len(r.Episodes) != c.episodes || len(r.PossibleEpisodes) != c.possible {
			t.Errorf("%s: episodes %v, possible %v", name, r.Episodes, r.PossibleEpisodes)
		}
	}
}

func TestTheGapPartsTwoEpisodes(t *testing.T) {
	o := oneEpisode()
	o.Duration, o.Episodes = 20*time.Minute, append(o.Episodes, ecg.Episode{Span: between(510, 650), Deviation: -200})
	req := analysis.Request{Source: simulation(t, o), Params: analysis.Defaults(), Until: analysis.StageEpisodes}
	for gap, want := range map[float64]int{0: 2, 120: 1} {
		req.Params.EpisodeGapS = gap
		if req.Previous = mustAnalyze(t, req); len(req.Previous.Episodes) != want {
			t.Errorf("a gap of %g s gives %v", gap, req.Previous.Episodes)
		}
	}
}

func TestAReviewersShiftsMoveTheReference(t *testing.T) {
	const at = 15 * time.Minute
	o := simulate.Options{Seed: 1, Duration: 40 * time.Minute, Leads: 1, Noise: 10, Shifts: []ecg.Shift{{Time: at, Step: -160}}}
	req := analysis.Request{Source: simulation(t, o), Until: analysis.StageEpisodes}
	req.Previous = mustAnalyze(t, req)
	req.Corrections.RemovedShifts = []ecg.Shift{{Time: at + 20*time.Second}}
	if r := mustAnalyze(t, req); len(req.Previous.Shifts) != 1 || len(r.Shifts) != 0 || len(r.Episodes) != 1 || !r.Episodes[0].Sustained {
		t.Errorf("without the shift %v: shifts %v, episodes %v", req.Previous.Shifts, r.Shifts, r.Episodes)
	}
	req.Corrections.AddedShifts = []ecg.Shift{{Time: at}, {Lead: 5, Time: at}, {Time: time.Hour}}
	if r := mustAnalyze(t, req); len(r.Shifts) != 1 || math.Abs(float64(r.Shifts[0].Step+160)) > 20 || len(r.Episodes) != 0 {
		t.Errorf("with it put back: shifts %v, episodes %v", r.Shifts, r.Episodes)
	}
}

func TestAnEpisodeInFibrillationSaysSo(t *testing.T) {
	o := oneEpisode()
	o.Duration, o.Episodes = 20*time.Minute, append(o.Episodes, ecg.Episode{Span: between(840, 1000), Deviation: -200})
	o.Rhythm = []ecg.RhythmEvent{{Kind: ecg.AtrialFibrillation, Span: between(720, 1100)}}
	r := mustAnalyze(t, analysis.Request{Source: simulation(t, o), Until: analysis.StageCause})
	if len(r.Episodes) != 2 || r.Episodes[0].InFibrillation || !r.Episodes[1].InFibrillation {
		t.Errorf("episodes %+v in %v", r.Episodes, r.Rhythm)
	}
}
