package cohort

import (
	"context"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/store/review"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeRecord(t *testing.T, path string, length time.Duration) {
	t.Helper()
	src, err := simulate.New(simulate.Options{Duration: length, RateHz: 128, Leads: 1, EpisodesPerHour: 3})
	must(t, err)
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	_, err = store.WriteRecord(context.Background(), path, src, store.WriteOptions{Force: true})
	must(t, err)
}

func TestMembersHaveNamesOfTheirOwn(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, path := range []string{"a/x", "a/deep/x", "a/y", "b/X"} {
		writeRecord(t, path, time.Second)
	}
	members, err := List([]string{"a", "b", "a/y.hea", "a/y", "a/y.dat", "gone"}, store.Options{})
	must(t, err)
	var names []string
	for _, m := range members {
		name, _, marked := strings.Cut(m.Name, "~")
		if names = append(names, name); marked != strings.EqualFold(name, "x") {
			t.Errorf("%s is called %s", m.Path, m.Name)
		}
	}
	if got := strings.Join(names, " "); got != "deep/x x y X gone" {
		t.Errorf("got %s", got)
	}
	if got := Shard(members, 2, 3); len(got) != 2 || got[0] != members[1] || got[1] != members[4] {
		t.Errorf("got %v", got)
	}
}

func TestTheCacheKeepsALineUntilSomethingChanges(t *testing.T) {
	home, folder := t.TempDir(), t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("XDG_CACHE_HOME", home)
	path := filepath.Join(folder, "rec.hea")
	writeRecord(t, path, 15*time.Minute)
	o := Options{Params: analysis.Defaults()}
	line := NewCache(o).Compute(t.Context(), path, analysis.Analyze)
	if kept, ok := NewCache(o).Lookup(path); line.Err != nil || len(line.Episodes) != 1 || line.Burden == 0 || !ok || !reflect.DeepEqual(kept, line) {
		t.Fatalf("computed %+v, kept %+v", line, kept)
	}

	rec, err := store.Open(path, store.Options{})
	must(t, err)
	r, err := review.Open(rec, review.Options{})
	must(t, err)
	must(t, r.Apply(review.Reject{Episode: r.Overlay(line.Episodes)[0]}, o.Params))
	if episodes, err := line.Reviewed(review.Options{}); err != nil || len(episodes) != 1 || episodes[0].Status != review.Rejected {
		t.Errorf("got %v, %v", episodes, err)
	}
	must(t, r.Close())
	must(t, rec.Close())

	tuned := o
	tuned.Params.Protocol = "C"
	if _, ok := NewCache(tuned).Lookup(path); ok {
		t.Error("a line was kept across parameters")
	}
	must(t, os.Truncate(filepath.Join(folder, "rec.dat"), 3000))
	if _, ok := NewCache(o).Lookup(path); ok {
		t.Error("a line was kept for a changed signal file")
	}
}
