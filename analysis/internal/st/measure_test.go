package st

import (
	"fmt"
	"math"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
)

// squareBeats is five minutes at 60 bpm with a level of 100 µV from 50 to
// 300 ms after each peak, on a wander of 500 µV that is as fast as breathing.
func squareBeats(t *testing.T, spoil func(seconds float64) float64) Input {
	t.Helper()
	const rateHz, length = 200, 5 * time.Minute
	samples := make([]float32, rateHz*length/time.Second)
	for i := range samples {
		seconds := float64(i) / rateHz
		samples[i] = float32(500*math.Sin(2*math.Pi*0.1*seconds) + spoil(seconds))
		if phase := math.Mod(seconds+0.5, 1); phase > 0.05 && phase < 0.3 {
			samples[i] += 100
		}
	}
	src, err := ecg.NewMemory(rateHz, []string{"II"}, [][]float32{samples})
	if err != nil {
		t.Fatal(err)
	}
	in := Input{Source: src}
	for peak := 500 * time.Millisecond; peak < length; peak += time.Second {
		in.Beats = append(in.Beats, ecg.Beat{Iso: peak - 70*time.Millisecond, Peak: peak, Offset: peak + 50*time.Millisecond})
	}
	in.HeartRate = HeartRate(in.Beats, nil, length)
	return in
}

func measure(t *testing.T, in Input, plan block.Plan) []Course {
	t.Helper()
	readings, err := Read(t.Context(), in, plan)
	if err != nil {
		t.Fatal(err)
	}
	series, err := readings.Series(t.Context(), in.Beats, nil, plan)
	if err != nil {
		t.Fatal(err)
	}
	return series.Courses
}

func TestTheLevelIgnoresWanderMainsAndSpoiledBeats(t *testing.T) {
	in := squareBeats(t, func(seconds float64) float64 {
		v := 300 * math.Sin(2*math.Pi*50*seconds+1)
		if seconds > 100.6 && seconds < 102.2 {
			v += 3000 // an electrode pops
		}
		return v
	})
	courses := measure(t, in, block.Plan{})
	for i, v := range courses[0].Level.In(ecg.Span{Start: 10 * time.Second, End: 290 * time.Second}) {
		if !(math.Abs(float64(v-100)) < 5) {
			t.Fatalf("level %d is %.1f µV, want 100", i, v)
		}
	}
	if got := in.HeartRate.At(time.Minute); math.Abs(float64(got-60)) > 1e-9 {
		t.Errorf("%v bpm, want 60", got)
	}
}

func TestBlocksDoNotChangeTheLevel(t *testing.T) {
	in := squareBeats(t, func(seconds float64) float64 { return 40 * math.Sin(seconds*seconds) })
	want := measure(t, in, block.Plan{Length: time.Hour, Workers: 1})
	for _, length := range []time.Duration{time.Minute, 2 * time.Minute} {
		if got := measure(t, in, block.Plan{Length: length, Workers: 3}); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("blocks of %v give another level", length)
		}
	}
}

func TestEctopicBeatsLeaveTheLevelUnmeasured(t *testing.T) {
	in := squareBeats(t, func(float64) float64 { return 0 })
	for i := 100; i < 200; i++ {
		in.Beats[i].Kind = ecg.Ectopic
	}
	courses := measure(t, in, block.Plan{})
	if got := courses[0].Unmeasured(5*time.Minute, nil); len(got) != 1 || got[0].Start < 100*time.Second || got[0].Length() < 80*time.Second {
		t.Errorf("got %v", got)
	}
}

func TestTheSTPointMovesForwardAbove120(t *testing.T) {
	marks := Points{Iso: 900 * time.Millisecond, J: 1040 * time.Millisecond}
	for rate, want := range map[ecg.BPM]time.Duration{60: 80, 115: 80, 125: 60, 200: 60} {
		if p, ok := marks.settle(time.Second, rate, ecg.Points{}); !ok || p.ST-p.J != want*time.Millisecond {
			t.Errorf("at %v bpm: J+%v", rate, p.ST-p.J)
		}
	}
}

func TestASupraventricularTachycardiaIsMeasured(t *testing.T) {
	in := squareBeats(t, func(float64) float64 { return 0 })
	for i := 100; i < 200; i++ {
		in.Beats[i].Kind, in.Beats[i].Class = ecg.Ectopic, ecg.ClassS
	}
	if got := measure(t, in, block.Plan{})[0].Level.At(150 * time.Second); !(math.Abs(float64(got-100)) < 5) {
		t.Errorf("got %.0f µV, want 100", got)
	}
}
