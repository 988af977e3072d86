package worklist

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/store/cohort"
	"holterm/store/review"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestFolderFollowsTheReview(t *testing.T) {
	home, params := t.TempDir(), analysis.Defaults()
	for _, variable := range []string{"HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "LocalAppData"} {
		t.Setenv(variable, home)
	}
	ward, reviews := t.TempDir(), review.Options{Folder: t.TempDir(), User: "ana"}
	source := must(simulate.New(simulate.Options{Duration: 10 * time.Minute, RateHz: 125, Leads: 1, Episodes: []ecg.Episode{
		{Span: ecg.Span{Start: 2 * time.Minute, End: 4 * time.Minute}, Deviation: -400},
		{Span: ecg.Span{Start: 7 * time.Minute, End: 8 * time.Minute}, Deviation: 250},
	}}))
	path := must(store.WriteRecord(t.Context(), filepath.Join(ward, "bed1"), source, store.WriteOptions{}))[0]
	visit := func() *Folder { return NewFolder(ward, cohort.Options{Params: params}, reviews) }
	check := func(when string, e Entry, episodes, reviewed int, burden time.Duration, deepest ecg.Microvolts) {
		t.Helper()
		if e.Problem != "" || e.Episodes != episodes || e.Reviewed != reviewed || (e.Burden-burden).Abs() > 20*time.Second || e.Deepest < deepest-40 || e.Deepest > deepest+40 {
			t.Errorf("%s: %+v", when, e)
		}
	}

	if _, known := visit().Lookup(path); known || visit().Name(path) != "bed1" || visit().Reviewer() != "ana" {
		t.Errorf("before any analysis: known %v, name %q", known, visit().Name(path))
	}
	check("at first", visit().Analyse(t.Context(), path), 2, 0, 3*time.Minute, -400)

	rec := must(store.Open(path, store.Options{}))
	defer rec.Close() //nolint:errcheck // only read
	r := must(review.Open(rec, reviews))
	defer r.Close() //nolint:errcheck // every edit was synced
	found := must(analysis.Analyze(t.Context(), analysis.Request{Source: rec, Params: params, Until: analysis.StageCause})).Episodes
	if err := r.Apply(review.Reject{Episode: r.Overlay(found)[0]}, params); err != nil {
		t.Fatal(err)
	}
	entry, known := visit().Lookup(path)
	if !known {
		t.Error("the analysis was not kept for the next visit")
	}
	check("after a rejection", entry, 1, 1, time.Minute, 250)

	unreadable := ecg.Stretch{Span: ecg.Span{Start: 6 * time.Minute, End: 9 * time.Minute}}
	if err := r.Apply(review.MarkUnreadable(unreadable), params); err != nil {
		t.Fatal(err)
	}
	if _, known := visit().Lookup(path); known {
		t.Error("the cache was trusted in spite of a correction")
	}
	entry = visit().Analyse(t.Context(), path)
	if check("after a correction", entry, 0, 1, 0, 0); entry.Unreadable < unreadable.Length() {
		t.Errorf("%v is unreadable, want %v", entry.Unreadable, unreadable.Length())
	}

	if err := os.Remove(filepath.Join(ward, "bed1.dat")); err != nil {
		t.Fatal(err)
	}
	if entry := visit().Analyse(t.Context(), path); !strings.Contains(entry.Problem, "bed1.dat") {
		t.Errorf("without its signal file: %+v", entry)
	}
}

func TestARecordingWithARunIsFlaggedAndToReview(t *testing.T) {
	for _, variable := range []string{"HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "LocalAppData"} {
		t.Setenv(variable, t.TempDir())
	}
	ward := t.TempDir()
	for name, kind := range map[string]ecg.RhythmKind{"a": ecg.Bigeminy, "b": ecg.VentricularRun, "c": ecg.Pause} {
		event := ecg.RhythmEvent{Kind: kind, Span: ecg.Span{Start: 30 * time.Second, End: 38 * time.Second}}
		source := must(simulate.New(simulate.Options{Duration: 90 * time.Second, RateHz: 200, Rhythm: []ecg.RhythmEvent{event}}))
		must(store.WriteRecord(t.Context(), filepath.Join(ward, name), source, store.WriteOptions{}))
	}
	for range 2 { // the second visit reads the cache
		s := show(t.Context(), NewFolder(ward, cohort.Options{Params: analysis.Defaults()}, review.Options{Folder: t.TempDir()}))
		s.finish()
		s.mustShow(t, `3 to review`, `b +run +1m30s`, `c +pause +1m30s`)
		if s.press("s"); s.initials() != "cba" {
			t.Errorf("by flags the order is %q", s.initials())
		}
	}
}

func TestFlagsThatDoNotFitLeaveAPlus(t *testing.T) {
	for flags, want := range map[Flags]string{0: "", bit(0) | bit(6): "VF AF", bit(2) | bit(3): "pause run", bit(2) | bit(3) | bit(6): "pause+"} {
		if got := flags.tags(flagsWidth); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
