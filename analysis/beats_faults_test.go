package analysis_test

import (
	"slices"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/internal/filter"
	"holterm/analysis/score"
	"holterm/analysis/simulate"
	"holterm/store"
)

func throughRhythm(t *testing.T, src ecg.Source) *analysis.Result {
	t.Helper()
	return mustAnalyze(t, analysis.Request{Source: src, Until: analysis.StageRhythm})
}

// spansOfKinds lists the events of some kinds.
func spansOfKinds(r *analysis.Result, kinds ...ecg.RhythmKind) (spans []ecg.Span) {
	for _, e := range r.Rhythm {
		if slices.Contains(kinds, e.Kind) {
			spans = append(spans, e.Span)
		}
	}
	return spans
}

func TestSignalsThatMisleadADetector(t *testing.T) {
	one := func(startS, endS float64) []ecg.Span { return []ecg.Span{between(startS, endS)} }
	for name, want := range map[string]struct {
		beats           int // 0 for any number
		pause, possible []ecg.Span
		unreadable      ecg.Span
		firstPeak       time.Duration
		// The rates and the longest pause, where they are not 0.
		lowest, highest ecg.BPM
		longest         time.Duration
	}{
		"standstill.hea":         {pause: one(39.7, 60.2)},
		"flat_line.hea":          {possible: one(40.7, 71.5)},
		"leadoff_hum_8s.hea":     {unreadable: between(40.3, 48), longest: 900 * time.Millisecond, lowest: 65, highest: 75},
		"amplitude_drop.hea":     {beats: 140, longest: 900 * time.Millisecond},
		"rate_250bpm.hea":        {beats: 248},
		"tall_t.hea":             {beats: 70, firstPeak: 500 * time.Millisecond},
		"hookup_false_pause.edf": {unreadable: between(0, 102), lowest: 90},
		"noise_118e06.hea":       {unreadable: between(46, 119.9), highest: 92},
		"polar_trigeminy.hea":    {beats: 801},
	} {
		t.Run(name, func(t *testing.T) {
			r := mustAnalyze(t, analysis.Request{Source: sharedRecording(t, "../faults/signals/"+name)})
			near := func(a, b ecg.Span) bool {
				return max((a.Start-b.Start).Abs(), (a.End-b.End).Abs()) < 200*time.Millisecond
			}
			for kind, spans := range map[ecg.RhythmKind][]ecg.Span{ecg.Pause: want.pause, ecg.PossiblePause: want.possible, ecg.VentricularFibrillation: nil} {
				if got := spansOfKinds(r, kind); !slices.EqualFunc(got, spans, near) {
					t.Errorf("%v: %v, want %v", kind, got, spans)
				}
			}
			if want.beats > 0 && len(r.Beats) != want.beats {
				t.Errorf("%d beats, want %d", len(r.Beats), want.beats)
			}
			if want.firstPeak > 0 && (r.Beats[0].Peak-want.firstPeak).Abs() > 4*time.Millisecond {
				t.Errorf("the first peak is at %v, want %v", r.Beats[0].Peak, want.firstPeak)
			}
			for _, c := range r.Layout.Channels {
				if got := ecg.SpansOf(r.Unreadable, c.Lead); ecg.Total(ecg.Intersect(got, []ecg.Span{want.unreadable})) != want.unreadable.Length() {
					t.Errorf("unreadable %v, want %v among it", got, want.unreadable)
				}
			}
			s := r.Summarize(nil)
			if s.Lowest.Rate < want.lowest || want.highest > 0 && s.Highest.Rate > want.highest || want.longest > 0 && s.LongestPause.Length() > want.longest {
				t.Errorf("rates from %v to %v, and a longest pause of %v", s.Lowest, s.Highest, s.LongestPause)
			}
		})
	}
}

func TestVentricularFibrillationFloors(t *testing.T) {
	for _, folder := range []string{"data/vfdb", "data/cudb"} {
		var total score.FlutterScore
		eachRecording(t, folder, func(rec *store.Recording) {
			labels, err := rec.Labels("")
			if err != nil {
				t.Fatal(err)
			}
			r := throughRhythm(t, rec)
			total = total.Add(score.VentricularFibrillation(labels, &ecg.Labels{Beats: r.Beats, Rhythm: r.Rhythm}, 0))
		})
		t.Logf("%s: %.1f %% listed, %.1f %% founded", folder, 100*total.ListedShare(), 100*total.FoundedShare())
		if !(total.ListedShare() >= 0.9 && total.FoundedShare() >= 0.9) {
			t.Errorf("%s: want 90 %% of each", folder)
		}
	}
}

func TestFlutterAmongOtherRhythmsIsReadable(t *testing.T) {
	rec := sharedRecording(t, "mitdb/207.hea")
	labels, err := rec.Labels("")
	if err != nil {
		t.Fatal(err)
	}
	r, all := throughRhythm(t, rec), ecg.Total(labels.Flutter)
	if found := ecg.Total(ecg.Intersect(spansOfKinds(r, ecg.VentricularFibrillation), labels.Flutter)); found < all*85/100 {
		t.Errorf("found %v of %v", found, all)
	}
	if escapes := ecg.BeatsIn(r.Beats, between(1639, 1646)); len(escapes) != 3 {
		t.Errorf("after the flutter: %v, want three small escape beats", escapes)
	}
	for _, c := range r.Layout.Channels {
		if lost := ecg.Total(ecg.Intersect(ecg.SpansOf(r.Unreadable, c.Lead), labels.Flutter)); lost > all/20 {
			t.Errorf("%v of it is unreadable in lead %d", lost, c.Lead)
		}
	}
}

func TestAsystoleAfterAShockIsListed(t *testing.T) {
	for _, c := range []struct {
		record   string
		asystole ecg.Span
	}{{"vfdb/424", between(1372, 1382)}, {"vfdb/430", between(528, 534)}, {"vfdb/430", between(778, 783)}, {"cudb/cu31", between(119, 128)}} {
		r := throughRhythm(t, sharedRecording(t, c.record+".hea"))
		if got := spansOfKinds(r, ecg.Pause, ecg.PossiblePause); ecg.Total(ecg.Intersect(got, []ecg.Span{c.asystole})) != c.asystole.Length() {
			t.Errorf("%s: pauses %v, want %v among them", c.record, got, c.asystole)
		}
	}
}

// withNoise adds a recording of noise at an RMS in µV, over and over.
func withNoise(t *testing.T, src, noise ecg.Source, uv float32) ecg.Source {
	samples, layout := samplesOf(t, src), src.Layout()
	for i, raw := range samplesOf(t, noise) {
		x := make([]float32, int(layout.Sample(noise.Layout().Duration()))-8)
		filter.NewResampler(noise.Layout().RateHz, layout.RateHz).Resample(x, 4, raw, 0)
		ones := slices.Repeat([]float32{1}, len(x))
		filter.AddScaled(x, -filter.Dot(x, ones)/float32(len(x)), ones)
		gain := uv / filter.Sqrt(filter.Dot(x, x)/float32(len(x)))
		for part := range slices.Chunk(samples[i], len(x)) {
			filter.AddScaled(part, gain, x)
		}
	}
	return sourceOf(t, layout.RateHz, samples)
}

func TestNoiseOnHealthyHeartsMakesNoPauseFlutterOrBeats(t *testing.T) {
	eachRecording(t, "data/nsrdb", func(rec *store.Recording) {
		clean := throughRhythm(t, rec)
		for _, name := range []string{"", "bw", "em", "ma"} {
			r := clean
			if name != "" {
				r = throughRhythm(t, withNoise(t, rec, sharedRecording(t, "noise/"+name+".hea"), 200))
			}
			if alarms := spansOfKinds(r, ecg.Pause, ecg.PossiblePause, ecg.VentricularFibrillation); len(alarms) > 0 {
				t.Errorf("%s with noise %q: pauses or flutter at %v", rec.Name, name, alarms)
			}
			s := score.Beats(clean.Beats, r.Beats, score.BeatOptions{})
			t.Logf("%s with noise %q: %d beats, %d lost, %d gained", rec.Name, name, s.Matched, len(s.Missed), len(s.Extra))
			if !(s.Sensitivity() >= 0.995 && s.Predictivity() >= 0.998) {
				t.Error("want 99.5 % kept, and no more than 0.2 % gained")
			}
		}
	})
}

func TestGivenBeatsTakeThePlaceOfThoseFound(t *testing.T) {
	o := oneEpisode()
	o.Duration, o.Episodes = 20*time.Second, nil
	given := []ecg.Beat{{Peak: 7 * time.Second}, {Peak: 3 * time.Second}, {Peak: time.Minute}, {Peak: 3 * time.Second}}
	r := mustAnalyze(t, analysis.Request{Source: simulation(t, o), Corrections: ecg.Corrections{Beats: given}, Until: analysis.StageWaves})
	if len(r.Beats) != 2 || r.Beats[0].Peak != 3*time.Second || r.Beats[1].Peak != 7*time.Second {
		t.Errorf("got %v, want beats at 3 and 7 s", r.Beats)
	}
}

func TestAPauseInASignalWithoutNoiseIsAPause(t *testing.T) {
	for _, rateHz := range []float64{125, 250, 500} {
		for _, end := range []float64{103, 103.9, 107} {
			pause := ecg.RhythmEvent{Kind: ecg.Pause, Span: between(100, end)}
			r := throughRhythm(t, simulation(t, simulate.Options{Duration: 3 * time.Minute, RateHz: rateHz, EctopicsPerHour: 300, Rhythm: []ecg.RhythmEvent{pause}}))
			if got := spansOfKinds(r, ecg.Pause); len(got) != 1 || got[0].Length() < pause.Length()*9/10 {
				t.Errorf("at %g Hz: pauses %v and unreadable %v, want one of %v", rateHz, got, r.Unreadable, pause.Length())
			}
		}
	}
}
