package analysis_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/testdata/need"
)

func parameterNamed(name string) analysis.Parameter {
	all := analysis.Parameters()
	return all[slices.IndexFunc(all, func(p analysis.Parameter) bool { return p.Name == name })]
}

func scoresBy(t *testing.T, r *analysis.Result, by ecg.Classifier) []float64 {
	t.Helper()
	var scores []float64
	for _, e := range r.Episodes {
		v, ok := e.Verdict(by)
		if !ok || !(v.Score > 0 && v.Score < 1) || v.Ischemic != (v.Score > 0.5) {
			t.Fatalf("%s has no sound verdict in %v", by, e.Verdicts)
		}
		scores = append(scores, v.Score)
	}
	return scores
}

func TestVerdictsOfARealHour(t *testing.T) {
	rec, err := store.Open(need.Shared(t, "data/edb/e0103_0000"), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = rec.Close() })
	labels, err := rec.Labels("")
	if err != nil {
		t.Fatal(err)
	}
	r := mustAnalyze(t, analysis.Request{Source: rec})
	annotated := 0
	for _, e := range r.Episodes {
		if slices.ContainsFunc(labels.Episodes, func(l ecg.Episode) bool { return l.Lead == e.Lead && l.Overlap(e.Span) > 0 }) {
			annotated++
			if len(e.Verdicts) != 3 || slices.ContainsFunc(e.Verdicts, func(v ecg.Verdict) bool { return !v.Ischemic }) {
				t.Errorf("the episode at %s has verdicts %v", e.Start, e.Verdicts)
			}
		}
	}
	if annotated != 4 {
		t.Fatalf("found %d of the 4 episodes", annotated)
	}
	if testing.Short() {
		return
	}
	scores := func(r *analysis.Result) []float64 {
		// The screen has the scores of the possible episodes too.
		listed := &analysis.Result{Episodes: slices.Concat(r.Episodes, r.PossibleEpisodes)}
		return slices.Concat(scoresBy(t, listed, "kde"), scoresBy(t, listed, "svm"), scoresBy(t, listed, "combined"))
	}
	// Neighbouring wavelets find nearly the same baseline, so they show only from the third decimal on.
	for step, decimals := range map[[2]string]int{
		{"bandwidth-factor", "0.4"}: 2, {"bandwidth-factor", "0.6"}: 2, {"svm-c", "100"}: 2, {"svm-c", "500"}: 2,
		{"baseline-scale", "7"}: 2, {"baseline-scale", "9"}: 2, {"baseline-scale", "off"}: 2, {"kernel", "rectangular"}: 2,
		{"wavelet", "haar"}: 2, {"wavelet", "daub4"}: 3, {"wavelet", "daub10"}: 4,
	} {
		params := r.Params
		if err := parameterNamed(step[0]).Set(&params, step[1]); err != nil {
			t.Fatal(err)
		}
		after := scores(mustAnalyze(t, analysis.Request{Source: rec, Params: params, Previous: r}))
		t.Logf("%s %.3f", step, after)
		if shown := fmt.Sprintf("%.*f", decimals, after); shown == fmt.Sprintf("%.*f", decimals, scores(r)) {
			t.Errorf("%s leaves the scores at %s", step, shown)
		}
	}
}

// readCounter counts the reads of a source.
type readCounter struct {
	ecg.Source
	reads atomic.Int64
}

func (c *readCounter) Read(dst [][]float32, from int64) error {
	c.reads.Add(1)
	return c.Source.Read(dst, from)
}

func TestEveryClassifierAndKernelGivesVerdicts(t *testing.T) {
	src := &readCounter{Source: simulation(t, oneEpisode())}
	r := mustAnalyze(t, analysis.Request{Source: src})
	for _, name := range []string{"kernel", "bandwidth-factor", "svm-c", "classifier"} {
		p := parameterNamed(name)
		choices := p.Choices
		if p.IsNumber() {
			choices = []string{choices[0], choices[len(choices)-1]}
		}
		for _, choice := range choices {
			if testing.Short() && choice == "ann" {
				continue
			}
			params := analysis.Defaults()
			if err := p.Set(&params, choice); err != nil {
				t.Fatal(err)
			}
			src.reads.Store(0)
			tuned := mustAnalyze(t, analysis.Request{Source: src, Params: params, Previous: r})
			if name != "classifier" && src.reads.Load() > 0 {
				t.Errorf("%s %s read samples again", name, choice)
			}
			scoresBy(t, tuned, "kde")
			scoresBy(t, tuned, "svm")
			quiet, err := tuned.Judge(t.Context(), ecg.Stretch{Span: between(30, 120)})
			if got := scoresBy(t, tuned, params.Classifier); err != nil || len(got) != 1 || got[0] <= 0.5 {
				t.Fatalf("%s %s: the episode scores %v, error %v", name, choice, got, err)
			}
			if v, ok := (ecg.Episode{Verdicts: quiet}).Verdict(params.Classifier); !ok || v.Ischemic {
				t.Errorf("%s %s: a quiet stretch gets %v", name, choice, quiet)
			}
		}
	}
	for _, nothing := range []ecg.Stretch{{Span: between(30, 31)}, {Lead: 9, Span: between(30, 90)}, {Span: between(900, 990)}, {Span: between(90, 30)}} {
		if got, err := r.Judge(t.Context(), nothing); err != nil || len(got) != 3 || got[0].Score != 0.5 || got[0].Ischemic {
			t.Errorf("%v gets %v and %v, want even odds", nothing, got, err)
		}
	}
}

func TestTrainingOnTheReference(t *testing.T) {
	record, params := simulation(t, oneEpisode()), analysis.Defaults()
	builtin := mustAnalyze(t, analysis.Request{Source: record})
	if with := mustAnalyze(t, analysis.Request{Source: record, Labels: record.Labels()}); !reflect.DeepEqual(with.Episodes, builtin.Episodes) {
		t.Error("annotations changed an analysis that did not ask for them")
	}

	params.Training = analysis.TrainReference
	req := analysis.Request{Source: record, Params: params, Labels: record.Labels(), Previous: builtin}
	r := mustAnalyze(t, req)
	if _, ok := r.Trust("kde"); ok || scoresBy(t, r, "kde")[0] < 0.7 {
		t.Errorf("got %v, and a record from other patients: %v", r.Episodes, ok)
	}
	in, err := r.Inspect(t.Context(), "kde")
	if err != nil {
		t.Fatal(err)
	}
	for start := 240.0; start < 400; start += 3 {
		why, err := in.Explain(ecg.Stretch{Span: between(start, start+20)})
		if err != nil || len(why.Points) == 0 {
			t.Fatalf("nothing to judge at %g s: %v", start, err)
		}
		for _, point := range why.Points {
			if slices.ContainsFunc(in.Ischemic, func(trained []float64) bool { return slices.Equal(trained, point) }) {
				t.Fatalf("beats at %g s are trained on and scored", start)
			}
		}
	}

	// Labels that call the quiet time an episode, and the reverse, turn the verdict round.
	req.Labels = &ecg.Labels{Episodes: []ecg.Episode{{Span: between(0, 235), Class: ecg.Ischemic}}}
	if got := scoresBy(t, mustAnalyze(t, req), "kde"); got[0] > 0.5 {
		t.Errorf("contrary labels still give %v", got)
	}
	for want, labels := range map[string]*ecg.Labels{
		"has none":             nil,
		"no readable ischemic": {Episodes: []ecg.Episode{{Span: between(240, 420), Class: ecg.RateRelated}}},
		"too few normal":       {Episodes: []ecg.Episode{{Span: between(0, 600), Class: ecg.Ischemic}}},
	} {
		req.Labels = labels
		if _, err := analysis.Analyze(t.Context(), req); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestTrainingOnTheReview(t *testing.T) {
	record, params := simulation(t, oneEpisode()), analysis.Defaults()
	builtin := mustAnalyze(t, analysis.Request{Source: record})
	params.Training = analysis.TrainReview
	req := analysis.Request{Source: record, Params: params, Previous: builtin}
	if r := mustAnalyze(t, req); !reflect.DeepEqual(r.Episodes, builtin.Episodes) || len(r.Warnings) != len(builtin.Warnings)+1 {
		t.Errorf("with no decisions, got %v and warnings %q", r.Episodes, r.Warnings)
	}
	req.Decisions = []ecg.Decision{{Stretch: ecg.Stretch{Span: builtin.Episodes[0].Span}}}
	r := mustAnalyze(t, req)
	for _, by := range []ecg.Classifier{"kde", "svm", "combined"} {
		if before, after := scoresBy(t, builtin, by)[0], scoresBy(t, r, by)[0]; after > before-0.03 {
			t.Errorf("rejecting the episode moves %s only from %.2f to %.2f", by, before, after)
		}
	}
}

func TestInspection(t *testing.T) {
	record, params := simulation(t, oneEpisode()), analysis.Defaults()
	params.Classifier = "kumar"
	r := mustAnalyze(t, analysis.Request{Source: record, Params: params})
	if _, err := r.Inspect(t.Context(), "fan"); err == nil {
		t.Error("a classifier that was not chosen can be inspected")
	}
	in, err := r.Inspect(t.Context(), "kumar")
	if err != nil {
		t.Fatal(err)
	}
	why, err := in.Explain(ecg.Stretch{Span: r.Episodes[0].Span})
	if err != nil || why.Score != scoresBy(t, r, "kumar")[0] || why.Segment != "depressed" || len(why.Evidence) != len(in.Features) {
		t.Fatalf("got %+v and %v", why, err)
	}
	if level := why.Evidence[1]; level.Episode.Median > -100 || math.Abs(level.Normal.Median) > 20 {
		t.Errorf("got %+v for a depression of 200 µV", level)
	}
	point := why.Points[0]
	if got := in.Plane(2, 0, point)(point[2], point[0]); got != in.Score(point) {
		t.Errorf("the plane through a point scores %g there, want %g", got, in.Score(point))
	}
	if a, err := in.Check(record.Labels()); err != nil || !(a.Sensitivity() >= 0.8 && a.Specificity() >= 0.9) || a.Detected != 1 {
		t.Errorf("got %+v and %v", a, err)
	}
}

// BenchmarkVerdicts sets the stage, and a retuning, beside the whole analysis of a day with about 100 episodes.
func BenchmarkVerdicts(b *testing.B) {
	options := simulate.Holter(1, 24*time.Hour)
	options.EpisodesPerHour = 4
	src := sourceOf(b, 250, samplesOf(b, simulation(b, options)))
	before := mustAnalyze(b, analysis.Request{Source: src, Until: analysis.StageCause})
	whole := mustAnalyze(b, analysis.Request{Source: src, Previous: before})
	run := func(name string, previous *analysis.Result, tune func(p *analysis.Params, nudge float64)) {
		b.Run(name, func(b *testing.B) {
			params := analysis.Defaults()
			for b.Loop() {
				tune(&params, 1e-6) // a value that has been used would be remembered
				mustAnalyze(b, analysis.Request{Source: src, Params: params, Previous: previous, Workers: 1})
			}
			b.ReportMetric(float64(len(whole.Episodes)), "episodes")
		})
	}
	run("analysis", nil, func(*analysis.Params, float64) {})
	run("stage", before, func(*analysis.Params, float64) {})
	run("bandwidth", whole, func(p *analysis.Params, nudge float64) { p.BandwidthFactor += nudge })
	run("C", whole, func(p *analysis.Params, nudge float64) { p.SVMC += nudge })
}
