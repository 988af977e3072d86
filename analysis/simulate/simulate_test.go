package simulate

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"holterm/analysis/ecg"
)

func mustNew(t testing.TB, o Options) *Record {
	t.Helper()
	r, err := New(o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func read(r *Record, lead ecg.Lead, from, count int64) []float32 {
	dst := make([][]float32, len(r.layout.Channels))
	dst[lead] = make([]float32, count)
	_ = r.Read(dst, from)
	return dst[lead]
}

func at(r *Record, lead ecg.Lead, t time.Duration) float64 {
	return float64(read(r, lead, r.layout.Sample(t), 1)[0])
}

// stLevel measures the first beat after t as the protocols do.
func stLevel(r *Record, lead ecg.Lead, t time.Duration) float64 {
	b := ecg.BeatsIn(r.Labels().Beats, ecg.Span{Start: t, End: t + time.Minute})[0]
	return at(r, lead, b.Offset+80*time.Millisecond) - at(r, lead, b.Iso)
}

func TestSamplesDoNotDependOnTheRange(t *testing.T) {
	o := Holter(3, 6*time.Minute)
	o.RateHz, o.Mains, o.EctopicsPerHour = 257, 20, 600
	o.Rhythm = []ecg.RhythmEvent{spell(ecg.AtrialFibrillation, 90, 60), spell(ecg.Pacing, 160, 60), spell(ecg.VentricularFibrillation, 230, 60)}
	o.Shifts = []ecg.Shift{{Time: 50 * time.Second, Step: 120}}
	o.Dropouts = []ecg.Stretch{{Span: ecg.Span{Start: time.Minute, End: 80 * time.Second}}}
	r := mustNew(t, o)
	const margin = 500
	whole := read(r, 0, -margin, r.layout.Samples+2*margin)
	for i, v := range whole {
		if outside := i < margin || i >= len(whole)-margin; math.IsNaN(float64(v)) != outside {
			t.Fatalf("sample %d is %g", i-margin, v)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		from := rapid.IntRange(0, len(whole)-1).Draw(t, "from")
		count := rapid.IntRange(0, min(3000, len(whole)-from)).Draw(t, "count")
		same := func(a, b float32) bool { return math.Float32bits(a) == math.Float32bits(b) }
		if !slices.EqualFunc(read(r, 0, int64(from-margin), int64(count)), whole[from:from+count], same) {
			t.Fatal("the part differs from the whole")
		}
	})
}

func TestTheSeedDecides(t *testing.T) {
	a, again, b := mustNew(t, Holter(1, time.Hour)), mustNew(t, Holter(1, time.Hour)), mustNew(t, Holter(2, time.Hour))
	if !reflect.DeepEqual(a.Labels(), again.Labels()) || !slices.Equal(read(a, 1, 0, 999), read(again, 1, 0, 999)) {
		t.Error("one seed gave two recordings")
	}
	if reflect.DeepEqual(a.Labels().Episodes, b.Labels().Episodes) || slices.Equal(read(a, 1, 0, 999), read(b, 1, 0, 999)) {
		t.Error("two seeds gave one recording")
	}
}

func TestTheSignalHoldsWhatTheLabelsSay(t *testing.T) {
	r := mustNew(t, Options{Seed: 5, Duration: time.Hour, RateHz: 1000, EpisodesPerHour: 3, ShiftsPerHour: 1, DropoutsPerHour: 1})
	labels := r.Labels()
	if len(labels.Episodes) != 3 || len(labels.Shifts) != 1 || len(labels.Unreadable) != 1 {
		t.Fatalf("got %d episodes, %d shifts and %d dropouts", len(labels.Episodes), len(labels.Shifts), len(labels.Unreadable))
	}
	near := func(what string, got, want float64) {
		if math.Abs(got-want) > 12 {
			t.Errorf("%s is %.0f µV, want %.0f", what, got, want)
		}
	}
	for _, e := range labels.Episodes {
		quiet := stLevel(r, e.Lead, e.Start-time.Minute)
		bound := math.Copysign(50, float64(e.Deviation))
		near("the start", stLevel(r, e.Lead, e.Start)-quiet, bound)
		near("the peak", stLevel(r, e.Lead, e.Peak)-quiet, float64(e.Deviation))
		near("the end", stLevel(r, e.Lead, e.End)-quiet, bound)
	}
	s := labels.Shifts[0]
	near("the shift", stLevel(r, s.Lead, s.Time+5*time.Second)-stLevel(r, s.Lead, s.Time-5*time.Second), float64(s.Step))
	d := labels.Unreadable[0]
	if flat := read(r, d.Lead, r.layout.Sample(d.Start), r.layout.Sample(d.Length())); slices.Max(flat) != 0 || slices.Min(flat) != 0 {
		t.Error("the dropout is not flat")
	}
	b := labels.Beats[10]
	near("the level before the QRS onset", at(r, 0, b.Onset), 0)
	near("the level at the T end", at(r, 0, b.TEnd), 0)
	if around := read(r, 0, r.layout.Sample(b.Peak)-200, 401); slices.Max(around) != slices.Max(around[199:202]) {
		t.Error("the R wave is not at the beat's peak")
	}
}

func TestADayIsEventful(t *testing.T) {
	labels := mustNew(t, Holter(1, 24*time.Hour)).Labels()
	if first := labels.Episodes[0]; first.Start > 3*time.Minute || first.Lead != 0 || first.Class != ecg.Ischemic {
		t.Errorf("the first episode is %+v", first)
	}
	ectopic := 0
	for _, b := range labels.Beats {
		if b.Kind == ecg.Ectopic {
			ectopic++
		}
	}
	if ectopic < 24*35 || ectopic > 24*45 || len(labels.Episodes) != 72 || len(labels.Shifts) != 12 {
		t.Errorf("got %d ectopic beats, %d episodes and %d shifts", ectopic, len(labels.Episodes), len(labels.Shifts))
	}
	e := labels.Episodes[2]
	perMinute := func(t time.Duration) int {
		return len(ecg.BeatsIn(labels.Beats, ecg.Span{Start: t - 30*time.Second, End: t + 30*time.Second}))
	}
	if rise := perMinute(e.Peak) - perMinute(e.Start-2*time.Minute); e.Class != ecg.RateRelated || rise < 25 {
		t.Errorf("the third episode is %s, and the rate rises by %d bpm", e.Class, rise)
	}
}

func TestMarksAreInOrderAtEveryHeartRate(t *testing.T) {
	for _, bpm := range []ecg.BPM{25, 70, 130, 240} {
		beats := mustNew(t, Options{HeartRate: bpm, Duration: 2 * time.Minute, EctopicsPerHour: 200}).Labels().Beats
		if got := float64(len(beats)) / 2; math.Abs(got/float64(bpm)-1) > 0.1 {
			t.Errorf("asked for %g bpm, got %g", bpm, got)
		}
		var last time.Duration
		for _, b := range beats {
			if !slices.IsSorted([]time.Duration{last, b.Onset, b.Peak, b.Offset, b.TPeak, b.TEnd}) || b.Iso >= b.Onset {
				t.Fatalf("at %g bpm: %+v", bpm, b)
			}
			last = b.Offset
		}
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, o := range map[string]Options{
		"duration": {Duration: -time.Second},
		"rate":     {RateHz: math.NaN()},
		"leads":    {Leads: 13},
		"noise":    {Noise: -1},
		"inside":   {Shifts: []ecg.Shift{{Lead: 2}}},
		"overlaps": {Rhythm: []ecg.RhythmEvent{spell(ecg.Pause, 5, 9), spell(ecg.Pacing, 10, 9)}},
		"called":   {Rhythm: []ecg.RhythmEvent{spell("waltz", 5, 9)}},
		"50 µV":    {Episodes: []ecg.Episode{{Span: ecg.Span{End: time.Minute}, Deviation: 20}}},
	} {
		if _, err := New(o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a word of %s", err, want)
		}
	}
}

func BenchmarkReadAnHour(b *testing.B) {
	r := mustNew(b, Holter(1, time.Hour))
	dst := [][]float32{make([]float32, r.layout.Samples), make([]float32, r.layout.Samples)}
	for b.Loop() {
		_ = r.Read(dst, 0)
	}
}
