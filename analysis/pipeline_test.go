package analysis_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// findings spells out all that a result shows. NaN equals NaN in it.
func findings(r *analysis.Result) string {
	return fmt.Sprint(r.Beats, r.HeartRate, r.Trends, r.Episodes, r.Shifts, r.Unreadable, r.Infarction, r.Rhythm, r.Templates, r.PossibleEpisodes, r.Uninterpretable, slices.Sorted(slices.Values(r.Warnings)))
}

func TestARerunRunsOnlyWhatChangedAndEqualsAFreshRun(t *testing.T) {
	base := analysis.Request{Source: simulation(t, oneEpisode()), Params: analysis.Defaults()}
	first := mustAnalyze(t, base)
	before := findings(first)
	for name, c := range map[string]struct {
		change func(*analysis.Request)
		from   analysis.Stage
	}{
		"C":         {func(r *analysis.Request) { r.Params.SVMC = 1 }, analysis.StageVerdicts},
		"bandwidth": {func(r *analysis.Request) { r.Params.BandwidthFactor = 2 }, analysis.StageVerdicts},
		"protocol":  {func(r *analysis.Request) { r.Params.Protocol = "edb" }, analysis.StageEpisodes},
		"QRS scale": {func(r *analysis.Request) { r.Params.QRSScale = 5 }, analysis.StageBeats},
		"wavelet":   {func(r *analysis.Request) { r.Params.Wavelet = "haar" }, analysis.StageBaseline},
		"baseline":  {func(r *analysis.Request) { r.Params.BaselineScale = 6 }, analysis.StageBaseline},
		"reference": {func(r *analysis.Request) {
			r.Corrections.References = []ecg.ReferenceLevel{{From: 5 * time.Minute, Level: -150}}
		}, analysis.StageEpisodes},
		"points": {func(r *analysis.Request) {
			r.Corrections.Points = []ecg.Points{{J: 120 * time.Millisecond}}
		}, analysis.StageReadings},
		"unreadable": {func(r *analysis.Request) {
			r.Corrections.Unreadable = []ecg.Stretch{{Span: between(200, 450)}}
		}, analysis.StageRhythm},
		"beat": {func(r *analysis.Request) {
			r.Corrections.RemovedBeats = []time.Duration{first.Beats[20].Peak + 50*time.Millisecond}
		}, analysis.StageWaves},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && c.from != analysis.StageReadings {
				t.Skip("one case is enough for the race detector")
			}
			req := base
			c.change(&req)
			fresh := mustAnalyze(t, req)
			req.Previous = first
			rerun := mustAnalyze(t, req)
			if len(rerun.Ran) == 0 || rerun.Ran[0] != c.from {
				t.Errorf("ran %v, want from %s", rerun.Ran, c.from)
			}
			if c.from == analysis.StageBaseline && slices.Contains(rerun.Ran, analysis.StageBeats) {
				t.Error("the default detector ran again, though it reads no baseline")
			}
			if findings(rerun) != findings(fresh) {
				t.Error("the rerun differs from a fresh run")
			}
			if findings(rerun) == before {
				t.Error("the change had no effect")
			}
			if findings(first) != before {
				t.Fatal("the rerun changed the earlier result")
			}
		})
	}
}

func TestAWarningGoesWithTheSettingThatCausedIt(t *testing.T) {
	req := analysis.Request{Source: simulation(t, oneEpisode()), Params: analysis.Defaults(), Until: analysis.StageBaseline}
	for _, c := range []struct {
		scale    analysis.Scale
		warnings int
	}{{5, 1}, {5, 1}, {7, 0}, {analysis.Off, 0}} {
		req.Params.BaselineScale = c.scale
		if req.Previous = mustAnalyze(t, req); len(req.Previous.Warnings) != c.warnings {
			t.Errorf("scale %s: %q", c.scale, req.Previous.Warnings)
		}
	}
}

func TestARunInStepsEqualsAWholeRun(t *testing.T) {
	req := analysis.Request{Source: simulation(t, oneEpisode())}
	whole := mustAnalyze(t, req)
	var ran []analysis.Stage
	for _, req.Until = range []analysis.Stage{analysis.StageWaves, analysis.StageEpisodes, "", ""} {
		req.Previous = mustAnalyze(t, req)
		ran = append(ran, req.Previous.Ran...)
	}
	if !slices.Equal(ran, whole.Ran) || findings(req.Previous) != findings(whole) {
		t.Errorf("ran %v and found %v, want %v and %v", ran, req.Previous.Episodes, whole.Ran, whole.Episodes)
	}
}

func TestProgressRisesAndCancellingStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen []analysis.Progress
	_, err := analysis.Analyze(ctx, analysis.Request{
		Source: simulation(t, oneEpisode()), Params: analysis.Defaults(),
		Progress: func(p analysis.Progress) {
			if seen = append(seen, p); p.Stage == analysis.StageST {
				cancel()
			}
		},
	})
	if !errors.Is(err, context.Canceled) || seen[len(seen)-1].Stage != analysis.StageST {
		t.Errorf("got %v after %v", err, seen)
	}
	for i := 1; i < len(seen); i++ {
		if seen[i].Done < seen[i-1].Done-1e-9 || seen[i].Done > 1 {
			t.Fatalf("progress went %v", seen)
		}
	}
}

func TestLabelsAreIgnoredUnlessAskedFor(t *testing.T) {
	record := simulation(t, oneEpisode())
	if findings(mustAnalyze(t, analysis.Request{Source: record, Labels: record.Labels()})) != findings(mustAnalyze(t, analysis.Request{Source: record})) {
		t.Error("labels changed the findings")
	}
}

func TestAddedBeatIsMarkedAndNeverDoubled(t *testing.T) {
	req := analysis.Request{Source: simulation(t, oneEpisode()), Until: analysis.StageWaves}
	found := mustAnalyze(t, req).Beats
	req.Corrections = ecg.Corrections{RemovedBeats: []time.Duration{found[9].Peak}, AddedBeats: []time.Duration{found[9].Peak + time.Millisecond, found[30].Peak}}
	beats := mustAnalyze(t, req).Beats
	if len(beats) != len(found) || beats[9].Peak != found[9].Peak+time.Millisecond || beats[9].Offset == ecg.Unplaced {
		t.Errorf("%d beats of %d, and the added one is %v", len(beats), len(found), beats[9])
	}
}

func TestPreviewShowsTheBeatsOfAWholeRun(t *testing.T) {
	req := analysis.Request{Source: simulation(t, oneEpisode()), Params: analysis.Defaults()}
	strip := between(310, 320)
	preview, err := analysis.Preview(t.Context(), req, strip)
	got, want := ecg.BeatsIn(preview, strip), ecg.BeatsIn(mustAnalyze(t, req).Beats, strip)
	if err != nil || len(got) != len(want) || len(want) < 10 {
		t.Fatalf("%d beats, want %d (%v)", len(got), len(want), err)
	}
	for i := range got {
		if (got[i].Offset - want[i].Offset).Abs() > 8*time.Millisecond {
			t.Errorf("got %v, want %v", got[i], want[i])
		}
	}
}

func TestMedianBeatAgreesWithTheTrend(t *testing.T) {
	r := episodesOf(t, simulation(t, oneEpisode()))
	e := r.Episodes[0]
	now, err := r.MedianBeat(e.Lead, e.Peak)
	if err != nil {
		t.Fatal(err)
	}
	reference, err := r.ReferenceBeat(e.Lead, e.Peak)
	if err != nil {
		t.Fatal(err)
	}
	if got := now.Level - reference.Level; !(math.Abs(float64(got-e.Deviation)) < 20) || reference.At >= e.Start {
		t.Errorf("the beats differ by %.0f µV with the reference at %v; the episode is %v", got, reference.At, e)
	}
	if at := now.Samples[int((now.ST-now.Start).Seconds()*now.RateHz)]; !(math.Abs(float64(at)-float64(now.Level)) < 15) {
		t.Errorf("the sample at the ST point is %.0f µV, but the level %.0f µV", at, now.Level)
	}
}

func TestSummaryCountsLeadsOnceAndLeavesUnreadableTimeOut(t *testing.T) {
	o := oneEpisode()
	o.HeartRate, o.Episodes = 60, nil
	gap := between(100, 160)
	r := mustAnalyze(t, analysis.Request{
		Source: simulation(t, o), Until: analysis.StageEpisodes,
		Corrections: ecg.Corrections{Unreadable: []ecg.Stretch{{Lead: 0, Span: gap}, {Lead: 1, Span: gap}}},
	})
	s := r.Summarize([]ecg.Episode{{Lead: 0, Span: between(80, 300), Deviation: 120}, {Lead: 1, Span: between(250, 350), Deviation: -300}})
	if s.Burden != 210*time.Second || s.Leads[0].Burden != 160*time.Second || s.Analysable != 9*time.Minute {
		t.Errorf("burden %v, in the first lead %v, of %v", s.Burden, s.Leads[0].Burden, s.Analysable)
	}
	paced := *r
	paced.Uninterpretable = []ecg.Uninterpretable{{Span: between(200, 260), Reason: ecg.PacedRhythm}}
	if s := paced.Summarize([]ecg.Episode{{Span: between(180, 300)}}); s.Burden != time.Minute || s.Analysable != 8*time.Minute || s.Leads[1].Analysable != 8*time.Minute {
		t.Errorf("with a paced minute the burden is %v of %v", s.Burden, s.Analysable)
	}
	if s.Deepest.Lead != 1 || s.Longest.Lead != 0 || len(s.Hours) != 1 || s.Hours[0].Episodes != 2 {
		t.Errorf("got %+v", s)
	}
	if s.LongestPause.Length() > 1500*time.Millisecond || s.Lowest.Rate < 50 || s.Lowest.Rate > s.MeanRate || s.MeanRate > s.Highest.Rate {
		t.Errorf("pause %v; rates %v, %v, %v", s.LongestPause.Length(), s.Lowest, s.MeanRate, s.Highest)
	}
}

func TestParametersRoundTripAndRefuseNonsense(t *testing.T) {
	for _, parameter := range analysis.Parameters() {
		p := analysis.Defaults()
		for _, choice := range parameter.Choices {
			if err := parameter.Set(&p, choice); err != nil || parameter.Get(p) != choice {
				t.Errorf("%s: set %q, got %q (%v)", parameter.Name, choice, parameter.Get(p), err)
			}
		}
		if last := parameter.Get(p); parameter.Get(parameter.Step(p, +1)) != last || parameter.Get(parameter.Step(p, -1)) != parameter.Choices[len(parameter.Choices)-2] {
			t.Errorf("%s steps wrongly from %s", parameter.Name, last)
		}
		for _, bad := range []string{"", "NaN", "-3", "1e99", "nonsense"} {
			if parameter.Set(&p, bad) == nil {
				t.Errorf("%s took %q", parameter.Name, bad)
			}
		}
	}
	if (analysis.Params{}).Validate() == nil {
		t.Error("the zero Params passed")
	}
}

// A program written for release 1 may fill in each field that it knew, and no other.
func TestParamsOfRelease1StillAnalyse(t *testing.T) {
	old := analysis.Params{
		Wavelet: "daub8", Detector: "multilead", Protocol: "B", Cause: "heart-rate", Classifier: "combined", Training: analysis.TrainBuiltin,
		Kernel: "gaussian", BandwidthFactor: 0.5, SVMC: 245.5, Infarction: "median-beat",
	}
	r := mustAnalyze(t, analysis.Request{Source: simulation(t, oneEpisode()), Params: old, Until: analysis.StageBaseline})
	want := analysis.Defaults()
	if want.Infarction = old.Infarction; r.Params != want {
		t.Errorf("got %+v, want %+v", r.Params, want)
	}
}
