package rhythm_test

import (
	"context"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/rhythm"
	"holterm/analysis/score"
	"holterm/store"
	"holterm/store/corpus"
	"holterm/testdata/need"
)

const folds, shortest = 3, 30 * time.Second

// subject is a recording with all that fibrillation is judged from.
type subject struct {
	analysis.Case
	fold     int
	record   rhythm.Record
	windows  []rhythm.Window
	labels   *ecg.Labels
	examples rhythm.Examples
}

// subjectsOf analyses a database. Every third recording is of one fold.
func subjectsOf(t *testing.T, folder string) []subject {
	t.Helper()
	cases, _, err := corpus.Load(t.Context(), []string{need.Shared(t, "data/"+folder)}, corpus.Options{Rhythms: true})
	if err != nil {
		t.Fatal(err)
	}
	subjects := make([]subject, len(cases))
	for i, c := range cases {
		src, err := c.Open()
		if err != nil {
			t.Fatal(err)
		}
		s := subject{Case: c, fold: i % folds}
		s.record, s.windows = measure(t, src)
		_ = src.Close()
		var truth rhythm.Truth
		switch c.Rhythm {
		case analysis.StripFibrillation:
			truth.Fibrillation = []ecg.Span{{End: s.record.Length}}
		case "":
			if s.labels, err = c.Annotations(); err != nil {
				t.Fatal(err)
			}
			truth = rhythm.TruthOf(s.labels, c.HasRhythms)
		}
		if c.Rhythm != analysis.StripNoisy {
			s.examples = truth.Examples(s.record.Beats, s.windows)
		}
		subjects[i] = s
	}
	return subjects
}

func measure(t *testing.T, src ecg.Source) (rhythm.Record, []rhythm.Window) {
	t.Helper()
	r, err := analysis.Analyze(t.Context(), analysis.Request{Source: src, Params: analysis.Defaults(), Until: analysis.StageClasses, Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	windows := rhythm.Uneven(r.Beats)
	if err := rhythm.MeasureWaves(t.Context(), src, r.Beats, windows, block.Plan{Workers: 1}); err != nil {
		t.Fatal(err)
	}
	return rhythm.Record{Beats: r.Beats, Length: r.Layout.Duration()}, windows
}

func fibrillation(m *rhythm.Model, r rhythm.Record, uneven []rhythm.Window) *ecg.Labels {
	suspects, err := m.Suspects(context.Background(), r.Beats, slices.Clone(uneven), block.Plan{Workers: 1})
	if err != nil {
		panic(err)
	}
	return &ecg.Labels{Rhythm: r.Fibrillation(m, suspects, shortest)}
}

func fitWithout(t *testing.T, subjects []subject, fold int) *rhythm.Model {
	t.Helper()
	var examples []rhythm.Examples
	for _, s := range subjects {
		if s.fold != fold {
			examples = append(examples, s.examples)
		}
	}
	m, err := rhythm.Fit(t.Context(), examples)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func eachRecording(t *testing.T, folder string, o store.Options, visit func(fold int, rec *store.Recording)) {
	t.Helper()
	paths, _ := filepath.Glob(need.Shared(t, "data/"+folder+"/*.hea"))
	if len(paths) == 0 {
		need.Missing(t, "add "+folder+" to HOLTERM_DATA")
	}
	for i, path := range paths {
		rec, err := store.Open(path, o)
		if err != nil {
			t.Fatal(err)
		}
		visit(i%folds, rec)
		_ = rec.Close()
	}
}

// shares pools a figure, over all recordings and over the last fold, which the method was first chosen without.
type shares struct{ part, whole [2]float64 }

func (s *shares) add(fold int, part, whole float64) {
	for i := range 1 + fold/(folds-1) {
		s.part[i], s.whole[i] = s.part[i]+part, s.whole[i]+whole
	}
}

func (s *shares) count(fold int, right bool) {
	if s.add(fold, 0, 1); right {
		s.add(fold, 1, 0)
	}
}

func (s *shares) atLeast(t *testing.T, what string, floor float64) {
	t.Helper()
	t.Logf("%s: %.1f %%, and %.1f %% in the last fold", what, 100*s.part[0]/s.whole[0], 100*s.part[1]/s.whole[1])
	if !(s.part[0]/s.whole[0] >= floor) {
		t.Errorf("%s: want %g or more", what, floor)
	}
}

type byTime struct{ sensitivity, predictivity shares }

func (b *byTime) add(t *testing.T, name string, fold int, reference, test *ecg.Labels) {
	t.Helper()
	s := score.AtrialFibrillation(reference, test, 0)
	b.sensitivity.add(fold, s.Overlap.Seconds(), s.ReferenceTime.Seconds())
	b.predictivity.add(fold, s.Overlap.Seconds(), s.TestTime.Seconds())
	if max(s.ReferenceTime, s.TestTime)-s.Overlap > s.ReferenceTime/10+shortest {
		t.Logf("%s: found %.0f s of %.0f, and %.0f s more", name, s.Overlap.Seconds(), s.ReferenceTime.Seconds(), (s.TestTime - s.Overlap).Seconds())
	}
}

// Each recording is judged by a model that has not learnt from it.
func TestFibrillationFloors(t *testing.T) {
	if testing.Short() {
		t.Skip("analyses whole databases")
	}
	mitdb, svdb, strips := subjectsOf(t, "mitdb"), subjectsOf(t, "svdb"), subjectsOf(t, "cinc2017")
	all := slices.Concat(mitdb, svdb, strips)
	var models [folds]*rhythm.Model
	for fold := range models {
		models[fold] = fitWithout(t, all, fold)
	}
	found := func(s subject) *ecg.Labels { return fibrillation(models[s.fold], s.record, s.windows) }
	whole := fitWithout(t, all, -1)

	t.Run("mitdb", func(t *testing.T) {
		var b byTime
		for _, s := range mitdb {
			b.add(t, s.Name, s.fold, s.labels, found(s))
		}
		b.sensitivity.atLeast(t, "Se", 0.95)
		b.predictivity.atLeast(t, "+P", 0.90)
	})
	t.Run("svdb", func(t *testing.T) {
		// Its rhythms are not marked, and some are fibrillation or flutter. Its supraventricular beats are not.
		var spared shares
		for _, s := range svdb {
			listed := rhythm.Spans(found(s).Rhythm, ecg.AtrialFibrillation)
			for _, b := range s.labels.Beats {
				if b.Class == ecg.ClassS {
					spared.count(s.fold, !ecg.Covers(listed, b.Peak))
				}
			}
			if len(listed) > 0 {
				t.Logf("%s: %.0f s", s.Name, ecg.Total(listed).Seconds())
			}
		}
		spared.atLeast(t, "supraventricular beats outside fibrillation", 0.9)
	})
	t.Run("cinc2017", func(t *testing.T) {
		var sensitivity, specificity, noisy shares
		for _, s := range strips {
			switch listed := len(found(s).Rhythm) > 0; s.Rhythm {
			case analysis.StripFibrillation:
				sensitivity.count(s.fold, listed)
			case analysis.StripNoisy:
				noisy.count(s.fold, !listed)
			default:
				specificity.count(s.fold, !listed)
			}
		}
		sensitivity.atLeast(t, "Se", 0.85)
		specificity.atLeast(t, "Sp", 0.95)
		noisy.atLeast(t, "noisy strips not called fibrillation", 0.8)
	})
	t.Run("aftdb", func(t *testing.T) {
		var sensitivity shares
		eachRecording(t, "aftdb", store.Options{}, func(fold int, rec *store.Recording) {
			record, windows := measure(t, rec)
			sensitivity.count(fold, len(fibrillation(whole, record, windows).Rhythm) > 0)
		})
		sensitivity.atLeast(t, "Se", 0.85)
	})
	t.Run("afdb from its beat times", func(t *testing.T) {
		var b byTime
		eachRecording(t, "annotations/afdb", store.Options{WithoutECG: true}, func(fold int, rec *store.Recording) {
			labels, err := rec.Labels("atr+qrs")
			if err != nil {
				t.Fatal(err)
			}
			record := rhythm.Record{Beats: labels.Beats, Length: labels.Beats[len(labels.Beats)-1].Peak}
			b.add(t, filepath.Base(rec.Path), fold, labels, fibrillation(whole, record, rhythm.Uneven(record.Beats)))
		})
		b.sensitivity.atLeast(t, "Se", 0.95)
		b.predictivity.atLeast(t, "+P", 0.90)
	})
}
