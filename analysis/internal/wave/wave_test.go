package wave_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/wave"
	"holterm/analysis/score"
	"holterm/analysis/simulate"
)

const ms = time.Millisecond

func simulated(t *testing.T, o simulate.Options) *simulate.Record {
	record, err := simulate.New(o)
	if err != nil {
		t.Fatal(err)
	}
	return record
}

// mark marks the true beats of a record afresh, on a source that may be a spoiled copy.
func mark(t *testing.T, src ecg.Source, truth []ecg.Beat, unreadable ...ecg.Stretch) []ecg.Beat {
	var beats []ecg.Beat
	for _, b := range truth {
		beats = append(beats, ecg.Beat{Peak: b.Peak, Kind: b.Kind})
	}
	if err := wave.Mark(t.Context(), src, beats, unreadable, block.Plan{}); err != nil {
		t.Fatal(err)
	}
	return beats
}

func TestMarksOfSimulatedBeats(t *testing.T) {
	for name, o := range map[string]simulate.Options{
		"clean": {}, "noise": {Noise: 40}, "wander": {Wander: 500},
		"50 Hz mains": {Mains: 300}, "60 Hz mains": {Mains: 300, MainsHz: 60},
		"30 bpm": {HeartRate: 30}, "150 bpm": {HeartRate: 150}, "220 bpm": {HeartRate: 220},
		"50 Hz, one lead": {RateHz: 50, Leads: 1}, "1000 Hz, twelve leads": {RateHz: 1000, Leads: 12},
		"ectopic beats": {EctopicsPerHour: 900, Noise: 10}, "two seconds": {Duration: 2 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			if o.Duration == 0 {
				o.Duration = 50 * time.Second
			}
			record := simulated(t, o)
			truth := record.Labels().Beats
			truth = slices.DeleteFunc(slices.Clone(truth), func(b ecg.Beat) bool { return b.TEnd > o.Duration-100*ms })
			s := score.Waves(truth, mark(t, record, truth))
			if s.Onset.MeanError() > max(10*ms, record.Layout().Time(1)) || s.Offset.MeanError() > 12*ms || s.TEnd.MeanError() > 25*ms {
				t.Errorf("errors of onset %v, offset %v, T end %v", s.Onset.Bias(), s.Offset.Bias(), s.TEnd.Bias())
			}
			if !(min(s.Onset.Share(), s.Offset.Share(), s.TEnd.Share()) >= 0.95) {
				t.Errorf("too few are placed: %+v", s)
			}
		})
	}
}

func TestIsoAndJHoldStillThroughAnEpisode(t *testing.T) {
	for _, rateHz := range []float64{50, 250} {
		for _, uv := range []ecg.Microvolts{-400, 600} {
			record := simulated(t, simulate.Options{
				Duration: 12 * time.Minute, RateHz: rateHz, Leads: 1, Noise: 20,
				Episodes: []ecg.Episode{{Span: ecg.Span{Start: 4 * time.Minute, End: 8 * time.Minute}, Deviation: uv}},
			})
			var iso, j []time.Duration
			for _, b := range ecg.BeatsIn(mark(t, record, record.Labels().Beats), ecg.Span{Start: time.Second, End: 719 * time.Second}) {
				iso, j = append(iso, b.Iso-b.Peak), append(j, b.Offset-b.Peak)
			}
			if isoRange, jRange := slices.Max(iso)-slices.Min(iso), slices.Max(j)-slices.Min(j); isoRange > 4*ms || jRange > 4*ms {
				t.Errorf("%g Hz, %g µV: the isoelectric point moves by %v and J by %v", rateHz, uv, isoRange, jRange)
			}
		}
	}
}

func TestAnUnreadableOrInvalidLeadIsLeftOut(t *testing.T) {
	record := simulated(t, simulate.Options{Duration: 30 * time.Second})
	truth, leads := record.Labels().Beats, [][]float32{make([]float32, 7500), make([]float32, 7500)}
	if err := record.Read(leads, 0); err != nil {
		t.Fatal(err)
	}
	alone, _ := ecg.NewMemory(250, []string{"a"}, leads[:1])
	both, _ := ecg.NewMemory(250, []string{"a", "b"}, leads)
	want := score.Waves(truth, mark(t, alone, truth))
	for i := range leads[1] {
		leads[1][i] = float32(3000 * math.Sin(float64(i)/3))
	}
	if got := score.Waves(truth, mark(t, both, truth, ecg.Stretch{Lead: 1, Span: ecg.Span{End: time.Hour}})); got != want {
		t.Errorf("with an unreadable lead: %+v, want %+v", got, want)
	}
	for i := range leads[1] {
		leads[1][i] = float32(math.NaN())
	}
	if got := score.Waves(truth, mark(t, both, truth)); got != want {
		t.Errorf("with an invalid lead: %+v, want %+v", got, want)
	}
}

func TestPlacedMarksAreKeptAndNoisyBeatsBorrowTheirs(t *testing.T) {
	record := simulated(t, simulate.Options{Duration: 15 * time.Second})
	want := mark(t, record, record.Labels().Beats)
	beats := slices.Clone(want)
	own := ecg.Beat{Peak: want[3].Peak, Onset: want[3].Peak - 90*ms, Offset: want[3].Peak + 20*ms}
	beats[3], beats[5] = own, ecg.Beat{Peak: want[5].Peak, Kind: ecg.Noisy}
	if err := wave.Mark(t.Context(), record, beats, nil, block.Plan{}); err != nil {
		t.Fatal(err)
	}
	if b := beats[3]; b.Onset != own.Onset || b.Offset != own.Offset || b.Iso == ecg.Unplaced || b.Iso >= b.Onset || b.TEnd == ecg.Unplaced {
		t.Errorf("a beat with its own bounds became %+v", b)
	}
	if (beats[5].Offset - want[5].Offset).Abs() > ms {
		t.Errorf("a noisy beat became %+v, want %+v", beats[5], want[5])
	}
}
