package analysis_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

func uninterpretable(r *analysis.Result, reason ecg.Obstacle) (spans []ecg.Span) {
	for _, u := range r.Uninterpretable {
		if u.Reason == reason {
			spans = append(spans, u.Span)
		}
	}
	return spans
}

func TestRealObstaclesAreNamedAndGiveNoEpisode(t *testing.T) {
	if testing.Short() {
		t.Skip("analyses hours")
	}
	for name, c := range map[string]struct {
		reason      ecg.Obstacle
		least, most float64 // seconds, around what the annotations give
		episodes    int
	}{
		"223": {reason: ecg.VentricularRhythm, least: 80, most: 130},
		"207": {reason: ecg.VentricularRhythm, least: 180, most: 330},
		// One lead of its normally conducted beats sinks by 130 µV as the rate rises.
		"230": {reason: ecg.PreExcitation, least: 600, most: 780, episodes: 1},
		"109": {reason: ecg.LeftBundleBlock, least: 1750, most: 1806},
		"107": {reason: ecg.PacedRhythm, least: 1700, most: 1806},
		// Right bundle branch block stays readable.
		"124": {reason: ecg.LeftBundleBlock},
	} {
		r := mustAnalyze(t, analysis.Request{Source: sharedRecording(t, "mitdb/"+name), Until: analysis.StageCause})
		spans := uninterpretable(r, c.reason)
		if total := ecg.Total(spans); total.Seconds() < c.least || total.Seconds() > c.most || len(r.Episodes) > c.episodes {
			t.Errorf("%s: %s for %v, and episodes %v", name, c.reason, total, r.Episodes)
		}
		if s := r.Summarize(r.Episodes); s.Analysable > r.Layout.Duration()-ecg.Total(spans) {
			t.Errorf("%s: %v counts as analysed", name, s.Analysable)
		}
		if unreadable := ecg.Total(ecg.Intersect(ecg.SpansOf(r.Unreadable, 0), spans)); unreadable > ecg.Total(spans)/10 {
			t.Errorf("%s: %v of a good signal is unreadable", name, unreadable)
		}
		for _, span := range spans {
			if level := r.Trends[0].Level.At(span.Start + span.Length()/2); span.Length() > 4*time.Second && !math.IsNaN(float64(level)) {
				t.Errorf("%s: a level of %.0f µV in %v", name, level, span)
			}
		}
	}
}

func TestALeftBlockThatComesAndGoesHidesOnlyItsOwnTime(t *testing.T) {
	o := oneEpisode()
	o.Duration = 30 * time.Minute
	for start := 500.0; start < 1700; start += 150 {
		o.BundleBlocks = append(o.BundleBlocks, between(start, start+70))
	}
	record := simulation(t, o)
	r := episodesOf(t, record)
	sameEpisodes(t, r.Episodes, record.Labels().Episodes, 15*time.Second, 25)
	// Beats so wide may be classed as ventricular, which hides them as well.
	got := ecg.Union(append(uninterpretable(r, ecg.LeftBundleBlock), uninterpretable(r, ecg.VentricularRhythm)...))
	want := ecg.Total(o.BundleBlocks)
	if ecg.Total(ecg.Intersect(got, o.BundleBlocks)) < want*9/10 || ecg.Total(got) > want*11/10 || len(r.PossibleEpisodes) > 0 {
		t.Errorf("uninterpretable %v, possible %v", r.Uninterpretable, r.PossibleEpisodes)
	}
}

// withRightBlock gives the first lead a late, broad S wave and a raised ST segment within some spans.
func withRightBlock(t *testing.T, src ecg.Source, spans []ecg.Span) ecg.Source {
	layout, samples := src.Layout(), samplesOf(t, src)
	for _, b := range mustAnalyze(t, analysis.Request{Source: src, Until: analysis.StageBeats}).Beats {
		for i := layout.Sample(b.Peak); ecg.Covers(spans, b.Peak) && i < layout.Sample(b.Peak+400*time.Millisecond); i++ {
			bell := func(middleMS, widthMS float64) float64 {
				u := (1000*(layout.Time(i)-b.Peak).Seconds() - middleMS) / widthMS
				return math.Exp(-u * u)
			}
			samples[0][i] += float32(-500*bell(45, 22) + 250*bell(200, 90))
		}
	}
	return sourceOf(t, layout.RateHz, samples)
}

func TestEachConductionHasItsOwnReference(t *testing.T) {
	o := oneEpisode()
	o.Duration, o.Episodes = 40*time.Minute, append(o.Episodes, ecg.Episode{Span: between(1800, 1980), Deviation: -200})
	blocks := []ecg.Span{between(600, 660), between(760, 810), between(900, 1000), between(1100, 1150), between(1500, 2300)}
	record := simulation(t, o)
	req := analysis.Request{Source: withRightBlock(t, record, blocks), Until: analysis.StageEpisodes}
	r := mustAnalyze(t, req)
	sameEpisodes(t, r.Episodes, record.Labels().Episodes, 15*time.Second, 30)
	if len(r.Shifts) != 2*len(blocks) || len(r.Uninterpretable)+len(r.PossibleEpisodes) > 0 {
		t.Fatalf("shifts %v, uninterpretable %v, possible %v", r.Shifts, r.Uninterpretable, r.PossibleEpisodes)
	}
	for i, block := range blocks {
		if on, off := r.Shifts[2*i], r.Shifts[2*i+1]; (on.Time-block.Start).Abs() > 4*time.Second || (off.Time-block.End).Abs() > 4*time.Second || on.Step < 100 || off.Step > -100 {
			t.Errorf("shifts %v and %v for %v", on, off, block)
		}
	}
	req.Previous, req.Corrections.RemovedShifts = r, r.Shifts[:1]
	if r = mustAnalyze(t, req); !slices.ContainsFunc(r.Episodes, func(e ecg.Episode) bool { return e.Contains(630 * time.Second) }) {
		t.Errorf("with the first shift removed, the episodes are %v", r.Episodes)
	}
}

func TestARelabellingReadsNoBeatAgain(t *testing.T) {
	req := analysis.Request{Source: simulation(t, oneEpisode())}
	req.Previous = mustAnalyze(t, req)
	relabel := ecg.Relabel{Class: ecg.ClassP}
	for _, b := range ecg.BeatsIn(req.Previous.Beats, between(200, 460)) {
		relabel.Beats = append(relabel.Beats, b.Peak)
	}
	req.Corrections.Relabels = []ecg.Relabel{relabel}
	r := mustAnalyze(t, req)
	if paced := ecg.Total(uninterpretable(r, ecg.PacedRhythm)); slices.Contains(r.Ran, analysis.StageReadings) || len(r.Episodes) > 0 || (paced-260*time.Second).Abs() > 2*time.Second {
		t.Errorf("ran %v, and found %v and %v", r.Ran, r.Episodes, r.Uninterpretable)
	}
}
