package analysis_test

import (
	"math"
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

func sharedRecording(t *testing.T, name string) *store.Recording {
	t.Helper()
	rec, err := store.Open(need.Shared(t, "data/"+name), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = rec.Close() })
	return rec
}

func TestClassOfSimulatedEpisodes(t *testing.T) {
	for _, class := range []ecg.Class{ecg.Ischemic, ecg.RateRelated} {
		o := oneEpisode()
		o.Episodes[0].Class = class
		r := mustAnalyze(t, analysis.Request{Source: simulation(t, o), Until: analysis.StageCause})
		if len(r.Episodes) != 1 || r.Episodes[0].Class != class || !r.Episodes[0].ClassSure {
			t.Fatalf("want one %s episode, got %v", class, r.Episodes)
		}
	}
}

func TestBothMethodsCallRealIschemiaIschemic(t *testing.T) {
	if testing.Short() {
		t.Skip("analyses an hour")
	}
	req := analysis.Request{Source: sharedRecording(t, "edb/e0103_0000"), Params: analysis.Defaults(), Until: analysis.StageCause}
	for _, method := range []analysis.CauseMethod{"heart-rate", "minchole"} {
		req.Params.Cause = method
		req.Previous = mustAnalyze(t, req)
		ischemic := slices.DeleteFunc(slices.Clone(req.Previous.Episodes), func(e ecg.Episode) bool { return e.Class != ecg.Ischemic || e.Lead != 1 })
		if len(ischemic) < 4 {
			t.Errorf("%s: got %v, want four ischemic episodes in MLIII", method, req.Previous.Episodes)
		}
	}
}

// reordered has the leads from last to first, at another rate.
func reordered(t *testing.T, src ecg.Source, rateHz float64) ecg.Source {
	layout := src.Layout()
	var names []string
	var leads [][]float32
	for i, x := range samplesOf(t, src) {
		y := resampled(x, int(layout.Duration().Seconds()*rateHz))
		names, leads = append(names, layout.Channels[i].Name), append(leads, y)
	}
	slices.Reverse(names)
	slices.Reverse(leads)
	out, err := ecg.NewMemory(rateHz, names, leads)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestInfarctionIsTheSameAtAnyRateAndLeadOrder(t *testing.T) {
	if testing.Short() {
		t.Skip("resamples many recordings")
	}
	paths, err := store.Find(need.Shared(t, "data/ludb"), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	scores := func(src ecg.Source) (both [2]float64, found *ecg.TwelveLeads) {
		req := analysis.Request{Source: src, Params: analysis.Defaults()}
		for i, method := range []analysis.InfarctionMethod{"median-beat", "gohel"} {
			req.Params.Infarction = method
			req.Previous = mustAnalyze(t, req)
			both[i] = req.Previous.Infarction.Score
		}
		return both, req.Previous.TwelveLeads
	}
	lostSpikes := 0
	for _, path := range paths {
		rec, err := store.Open(path, store.Options{})
		if err != nil {
			t.Fatal(err)
		}
		want, wanted := scores(rec)
		for _, rateHz := range []float64{100, 1000} {
			switch got, found := scores(reordered(t, rec, rateHz)); {
			case rateHz == 100 && wanted.Unjudged == ecg.PacedRhythm && found.Unjudged == "":
				lostSpikes++ // a small one is not in the samples any more
			case max(math.Abs(got[0]-want[0]), math.Abs(got[1]-want[1])) > 0.02 || (found.Elevation == nil) != (wanted.Elevation == nil):
				t.Errorf("%s: %.3f and %q at %g Hz, but %.3f and %q at 500 Hz", rec.Name, got, found.ElevationWords(), rateHz, want, wanted.ElevationWords())
			}
		}
		_ = rec.Close()
	}
	if lostSpikes > 2 {
		t.Errorf("%d pacemakers go unseen at 100 Hz, want at most 2", lostSpikes)
	}
}

func TestInfarctionNeedsTwelveReadableLeads(t *testing.T) {
	names := strings.Fields("I II III aVR aVL aVF V1 V2 V3 V4 V5 V6")
	samples := samplesOf(t, simulation(t, simulate.Options{Seed: 1, Duration: 10 * time.Second, Leads: 12}))
	judge := func(leads int) *analysis.Result {
		src, err := ecg.NewMemory(250, names[:leads], samples[:leads])
		if err != nil {
			t.Fatal(err)
		}
		return mustAnalyze(t, analysis.Request{Source: src})
	}
	if judge(12).Infarction == nil || judge(11).Infarction != nil {
		t.Error("want a verdict for twelve leads, and none for eleven")
	}
	clear(samples[8])
	if r := judge(12); r.Infarction != nil || !strings.Contains(strings.Join(r.Warnings, " "), "no verdict on infarction") {
		t.Errorf("with a flat lead: %v, %q", r.Infarction, r.Warnings)
	}
}
