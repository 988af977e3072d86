package episode

import (
	"math"
	"testing"
	"time"

	"holterm/analysis/ecg"
)

// through builds a level that runs straight from one pair of a minute and a value to the next.
func through(pairs ...float64) ecg.Series[ecg.Microvolts] {
	s := steps[ecg.Microvolts](0, 60*pairs[len(pairs)-2])
	for i := range s.Values {
		t := s.Time(i).Minutes()
		for pairs[2] <= t {
			pairs = pairs[2:]
		}
		s.Values[i] = ecg.Microvolts(pairs[1] + (pairs[3]-pairs[1])*(t-pairs[0])/(pairs[2]-pairs[0]) + 8*math.Sin(5*t))
	}
	return s
}

func TestALargeChangeIsOneEpisodeForAsLongAsItLasts(t *testing.T) {
	nan := math.NaN()
	for name, c := range map[string]struct {
		level        []float64
		shifts       []ecg.Shift
		from, to, uv float64 // all 0 for no episode
	}{
		"to the end":            {level: []float64{0, 20, 60, 20, 65, 320, 600, 320}, from: 61, to: 600, uv: 300},
		"for three hours":       {level: []float64{0, 0, 60, 0, 65, 300, 240, 300, 245, 0, 480, 0}, from: 61, to: 244, uv: 300},
		"the least, slowest":    {level: []float64{0, 30, 60, 30, 75, -120, 400, -120}, from: 65, to: 400, uv: -150},
		"through zero":          {level: []float64{0, -120, 60, -120, 65, 80, 400, 80}, from: 61, to: 400, uv: 200},
		"up to zero":            {level: []float64{0, -250, 20, -250, 25, 50, 400, 50}, from: 21, to: 400, uv: 300},
		"from the first minute": {level: []float64{0, -200, 1, -200, 2, -400, 24, -400, 26, -200, 90, -200}, from: 1, to: 25, uv: -200},
		"at once":               {level: []float64{0, 0, 60, 0, 60, 200, 400, 200}, from: 60, to: 400, uv: 200},
		"early":                 {level: []float64{0, 0, 3, 0, 8, 300, 120, 300}, from: 4, to: 120, uv: 300},
		"late":                  {level: []float64{0, 0, 10, 0, 12, 300, 20, 300}, from: 10, to: 20, uv: 300},
		"fading by half":        {level: []float64{0, 0, 60, 0, 65, 400, 200, 180, 600, 180}, from: 61, to: 600, uv: 400},
		"with a lead off":       {level: []float64{0, 0, 60, 0, 65, 300, 100, 300, 100, nan, 130, nan, 130, 300, 400, 300}, from: 61, to: 400, uv: 300},
		"begun before":          {level: []float64{0, 300, 90, 300, 100, 0, 400, 0}, from: 0, to: 98, uv: 300},
		"drift":                 {level: []float64{0, 0, 60, 0, 360, 300, 600, 300}},
		"a shift alone":         {level: []float64{0, 0, 60, 0, 60, 200, 400, 200}, shifts: []ecg.Shift{{Time: time.Hour, Step: 200}}},
		"with a turn in bed":    {level: []float64{0, 0, 60, 0, 65, 300, 120, 300, 120, 180, 400, 180}, shifts: []ecg.Shift{{Time: 2 * time.Hour, Step: -120}}, from: 61, to: 400, uv: 300},
		"after a turn in bed":   {level: []float64{0, 0, 30, 0, 30, -100, 60, -100, 65, 200, 400, 200}, shifts: []ecg.Shift{{Time: 30 * time.Minute, Step: -100}}, from: 61, to: 400, uv: 300},
	} {
		course := courseOf(through(c.level...))
		p := Protocols[2]
		got := p.List(p.Trend(course, steps[ecg.BPM](70, 36000), c.shifts, nil), NearMiss(55, 20*time.Second), nil).Episodes
		if c.uv == 0 && len(got) == 0 {
			continue
		}
		if len(got) != 1 || !got[0].Sustained || math.Abs(got[0].Start.Minutes()-c.from) > 2 || math.Abs(got[0].End.Minutes()-c.to) > 2 || math.Abs(float64(got[0].Deviation)-c.uv) > 30 {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestNearMissesAreListedApart(t *testing.T) {
	trend := ecg.Trend{Deviation: steps[ecg.Microvolts](0, 60, 60, 20, 0, 60, 60, 18, 0, 60, 54, 60, 0, 60, 70, 40, -120, 60, 0, 60)}
	got := Protocols[2].List(Lead{Trend: trend}, NearMiss(55, 20*time.Second), nil)
	if len(got.Episodes) != 1 || len(got.Possible) != 2 || got.Possible[0].Deviation != 60 || got.Possible[1].Deviation != 70 {
		t.Errorf("episodes %v, possible %v", got.Episodes, got.Possible)
	}
}
