package analysis_test

import (
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/internal/class"
	"holterm/analysis/internal/filter"
	"holterm/analysis/score"
	"holterm/store"
	"holterm/store/corpus"
	"holterm/testdata/need"
)

type classCard struct {
	classes, byTemplate score.ClassScore
	runs                score.RunScore
}

func (c *classCard) add(labels *ecg.Labels, r *analysis.Result) {
	o := score.BeatOptions{Flutter: labels.Flutter, RateHz: r.Layout.RateHz}
	c.classes = c.classes.Add(score.Classes(labels.Beats, r.Beats, o))
	c.byTemplate = c.byTemplate.Add(score.Classes(labels.Beats, byMajority(labels.Beats, r), o))
	c.runs = c.runs.Add(score.Runs(labels, &ecg.Labels{Beats: r.Beats, Rhythm: r.Rhythm}, 0))
}

// byMajority gives each template's beats the class that the experts gave most of them.
func byMajority(reference []ecg.Beat, r *analysis.Result) []ecg.Beat {
	votes := make([][256]int, len(r.Templates)+1)
	for _, b := range r.Beats {
		said := ecg.ClassQ
		if i := class.Nearest(reference, b.Peak, 150*time.Millisecond); i >= 0 {
			said = reference[i].Class
		}
		votes[b.Template][said]++
	}
	var winners []ecg.BeatClass
	for i := range votes {
		winners = append(winners, ecg.BeatClass(slices.Index(votes[i][:], slices.Max(votes[i][:]))))
	}
	beats := slices.Clone(r.Beats)
	for i := range beats {
		beats[i].Class = winners[beats[i].Template]
	}
	return beats
}

// heldOutCards scores each database, a quarter of its patients at a time, by a model of the others.
func heldOutCards(t *testing.T) map[string]*classCard {
	const folds = 4
	folders := []string{need.Shared(t, "data/mitdb"), need.Shared(t, "data/svdb"), need.Shared(t, "data/edb")}
	cases, _, err := corpus.Load(t.Context(), folders, corpus.Options{Rhythms: true})
	if err != nil {
		t.Fatal(err)
	}
	foldOf := map[string]int{}
	for _, c := range cases {
		if _, known := foldOf[c.Patient]; !known {
			foldOf[c.Patient] = len(foldOf) % folds
		}
	}
	cards := map[string]*classCard{"mitdb": {}, "svdb": {}, "edb": {}}
	for fold := range folds {
		others := slices.DeleteFunc(slices.Clone(cases), func(c analysis.Case) bool { return foldOf[c.Patient] == fold })
		model, err := analysis.Train(t.Context(), analysis.Study{Cases: others, Params: analysis.Defaults(), Parts: []string{"classes"}})
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range cases {
			if foldOf[c.Patient] != fold {
				continue
			}
			src, errOpen := c.Open()
			labels, err := c.Annotations()
			if errOpen != nil || err != nil {
				t.Fatal(errOpen, err)
			}
			r := mustAnalyze(t, analysis.Request{Source: src, Model: model, Until: analysis.StageRhythm})
			if cards[c.Database].add(labels, r); len(r.Templates) > 40 {
				t.Errorf("%s has %d templates", c.Name, len(r.Templates))
			}
			_ = src.Close()
		}
	}
	return cards
}

func TestClassAccuracyFloors(t *testing.T) {
	if testing.Short() {
		t.Skip("trains on whole databases")
	}
	cards := heldOutCards(t)
	for database, floors := range map[string]map[string][2]float64{
		"mitdb": {"V": {95, 95}, "S": {70, 70}, "F": {10, 60}, "runs": {85, 80}, "V by template": {97, 97}},
		"svdb":  {"V": {88, 90}, "S": {80, 75}, "runs": {80, 80}, "V by template": {97, 96}},
		"edb":   {"V": {90, 90}},
	} {
		c := cards[database]
		of := func(s score.ClassScore, class ecg.BeatClass) [2]float64 {
			return [2]float64{100 * s.Sensitivity(class), 100 * s.Predictivity(class)}
		}
		figures := map[string][2]float64{
			"V": of(c.classes, ecg.ClassV), "S": of(c.classes, ecg.ClassS), "F": of(c.classes, ecg.ClassF), "V by template": of(c.byTemplate, ecg.ClassV),
			"runs": {100 * c.runs.Runs.Sensitivity(), 100 * c.runs.Runs.Predictivity()},
		}
		for what, floor := range floors {
			got := figures[what]
			t.Logf("%s, %s: Se %.1f %%, +P %.1f %%", database, what, got[0], got[1])
			if !(got[0] >= floor[0] && got[1] >= floor[1]) {
				t.Errorf("%s, %s: want %v", database, what, floor)
			}
		}
	}
}

func openShared(t *testing.T, path string) *store.Recording {
	t.Helper()
	rec, err := store.Open(need.Shared(t, path+".hea"), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = rec.Close() })
	return rec
}

func TestTrigeminyFromAChestStrap(t *testing.T) {
	r := classesOf(t, openShared(t, "faults/signals/polar_trigeminy"))
	text, err := os.ReadFile(need.Shared(t, "faults/signals/polar_trigeminy_pvc_times.txt"))
	if err != nil {
		t.Fatal(err)
	}
	found := 0
	for line := range strings.Lines(string(text)) {
		if s, err := strconv.ParseFloat(strings.TrimSpace(line), 64); err == nil {
			if i := class.Nearest(r.Beats, between(s, s).Start, 150*time.Millisecond); i >= 0 && r.Beats[i].Class == ecg.ClassV {
				found++
			}
		}
	}
	if all := strings.Count(spelt(r.Beats), "V"); found < 235 || all > 255 {
		t.Errorf("%d ventricular beats, %d of them among the 237 listed", all, found)
	}
}

func TestRealNoiseMakesNoRun(t *testing.T) {
	eachRecording(t, "data/nsrdb", func(rec *store.Recording) {
		for _, name := range []string{"bw", "em", "ma"} {
			noise, samples := openShared(t, "data/noise/"+name), samplesOf(t, rec)
			for lead, raw := range samplesOf(t, noise) {
				added := make([]float32, int(890*rec.Layout().RateHz))
				filter.NewResampler(noise.Layout().RateHz, rec.Layout().RateHz).Resample(added, 10, raw, 0)
				var mean, square float64
				for _, v := range added {
					mean, square = mean+float64(v)/float64(len(added)), square+float64(v*v)/float64(len(added))
				}
				for i := range samples[lead] {
					samples[lead][i] += float32((float64(added[i%len(added)]) - mean) * 200 / math.Sqrt(square-mean*mean))
				}
			}
			got := spelt(classesOf(t, sourceOf(t, rec.Layout().RateHz, samples)).Beats)
			if strings.Contains(strings.ReplaceAll(got, "F", "V"), "VVV") || strings.Contains(got, "SSS") {
				t.Errorf("%s with %s has a run", rec.Name, name)
			}
		}
	})
}
