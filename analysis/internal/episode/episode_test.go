package episode

import (
	"math"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/st"
)

// steps builds a series from pairs of a value and how many seconds it lasts.
func steps[T ~float64](pairs ...float64) ecg.Series[T] {
	s := ecg.Series[T]{Step: st.Step}
	for i := 0; i < len(pairs); i += 2 {
		for range int(pairs[i+1] / st.Step.Seconds()) {
			s.Values = append(s.Values, T(pairs[i]))
		}
	}
	return s
}

func TestProtocols(t *testing.T) {
	nan := math.NaN()
	for name, c := range map[string]struct {
		deviation []float64
		want      [5]int // under edb, A, B, C and 1x1x1
	}{
		"80 µV for 30 s":        {[]float64{0, 60, -80, 30, 0, 60}, [5]int{0, 1, 0, 0, 0}},
		"100 µV for 28 s":       {[]float64{0, 60, 100, 28, 0, 60}, [5]int{}},
		"100 µV for 30 s":       {[]float64{0, 60, 100, 30, 0, 60}, [5]int{1, 1, 1, 0, 0}},
		"a break in the hold":   {[]float64{0, 60, 120, 20, 80, 2, 120, 20, 0, 60}, [5]int{0, 1, 0, 0, 0}},
		"28 s of rest":          {[]float64{120, 60, 0, 28, 120, 60}, [5]int{1, 1, 1, 1, 1}},
		"30 s of rest":          {[]float64{120, 60, 0, 30, 120, 60}, [5]int{2, 2, 2, 2, 1}},
		"up, then at once down": {[]float64{120, 60, -120, 60}, [5]int{2, 2, 2, 2, 2}},
		"a short gap":           {[]float64{120, 20, nan, 10, 120, 20}, [5]int{1, 1, 1, 0, 0}},
		"a long gap":            {[]float64{120, 20, nan, 100, 120, 20}, [5]int{}},
	} {
		for i, p := range Protocols {
			if got := p.Find(ecg.Trend{Deviation: steps[ecg.Microvolts](c.deviation...)}); len(got) != c.want[i] {
				t.Errorf("%s under %s: got %v, want %d", name, p.Name, got, c.want[i])
			}
		}
	}
}

func TestBoundsLieWhereTheDeviationCrosses50(t *testing.T) {
	trend := ecg.Trend{Lead: 3, Deviation: steps[ecg.Microvolts](0, 10, -100, 20, -180, 2, -150, 20, -25, 10)}
	got := Protocols[0].Find(trend)
	// From 0 at 8 s to -100 at 10 s, and from -150 at 50 s to -25 at 52 s.
	want := ecg.Span{Start: 9 * time.Second, End: 51600 * time.Millisecond}
	if len(got) != 1 || got[0].Span != want || got[0].Peak != 30*time.Second || got[0].Deviation != -180 || got[0].Lead != 3 {
		t.Fatalf("got %v", got)
	}
	if at, ok := Crossing(trend.Deviation, 40*time.Second); !ok || at != want.End {
		t.Errorf("the nearest crossing is at %v", at)
	}
}

func courseOf(level ecg.Series[ecg.Microvolts]) st.Course {
	c := st.Course{Level: level, Shapes: make([]st.Shape, len(level.Values))}
	for i := range c.Shapes {
		c.Shapes[i] = st.Shape{0, 300, 1000, -200, 0}
	}
	return c
}

func TestTheReferenceFollowsDriftButNotALongEpisode(t *testing.T) {
	const hour = 3600
	level := steps[ecg.Microvolts](0, 4*hour, -200, 0.75*hour, 0, 3.25*hour)
	for i := range level.Values {
		level.Values[i] += ecg.Microvolts(30 * level.Time(i).Hours())
	}
	rate := steps[ecg.BPM](70, 4*hour, 95, 0.75*hour, 70, 3.25*hour)
	p := Protocols[2]
	got := p.Find(p.Trend(courseOf(level), rate, nil, nil).Trend)
	if len(got) != 1 || (got[0].Length()-45*time.Minute).Abs() > 5*time.Second || math.Abs(float64(got[0].Deviation+200)) > 25 {
		t.Errorf("got %v", got)
	}
}

func TestWhatMakesAStepAShift(t *testing.T) {
	for name, c := range map[string]struct {
		step, seconds, qrsGain, rateAfter float64
		shifts                            int
	}{
		"posture":                      {-150, 300, 0.7, 75, 2},
		"no QRS change, soon over":     {-150, 300, 1, 70, 0},
		"no QRS change, lasting":       {-120, 1200, 1, 70, 2},
		"no QRS change, large":         {-150, 1200, 1, 70, 0},
		"with a jump in rate":          {-150, 300, 0.7, 110, 0},
		"bundle block, at a fast rate": {-150, 300, -0.5, 110, 2},
	} {
		course := courseOf(steps[ecg.Microvolts](0, 1200, c.step, c.seconds, 0, 1200))
		for i, v := range course.Level.Values {
			if v != 0 {
				course.Shapes[i][2] *= float32(c.qrsGain)
			}
		}
		got := Shifts([]st.Course{course}, steps[ecg.BPM](70, 1200, c.rateAfter, c.seconds, 70, 1200))[0]
		if len(got) != c.shifts || c.shifts > 0 && (float64(got[0].Step) != c.step || (got[0].Time-20*time.Minute).Abs() > st.Step) {
			t.Errorf("%s: got %v, want %d", name, got, c.shifts)
		}
	}
}

func TestTheEndOfASpasmIsNoShift(t *testing.T) {
	course := courseOf(steps[ecg.Microvolts](0, 600, 60, 20, 120, 20, 180, 20, 240, 20, 300, 200, 0, 600))
	for i, v := range course.Level.Values {
		course.Shapes[i][2] += 2 * float32(v)
	}
	if got := Shifts([]st.Course{course}, steps[ecg.BPM](70, 1480))[0]; len(got) > 0 {
		t.Errorf("got %v", got)
	}
}

func TestOnlyASlowShallowUnfinishedExcursionIsDrift(t *testing.T) {
	for name, c := range map[string]struct {
		deviation []float64
		drift     bool
	}{
		"creeping": {[]float64{0, 200, 40, 200, 80, 200, 120, 200}, true},
		"quick":    {[]float64{0, 200, 120, 200}, false},
		"deep":     {[]float64{0, 200, 70, 200, 140, 200, 210, 200}, false},
		"ended":    {[]float64{0, 200, 40, 200, 80, 200, 120, 200, 40, 60}, false},
	} {
		p, trend := Protocols[0], ecg.Trend{Deviation: steps[ecg.Microvolts](c.deviation...)}
		if got := p.IsDrift(trend, p.Find(trend)[0]); got != c.drift {
			t.Errorf("%s: drift is %v", name, got)
		}
	}
}

func TestAShiftInOneLeadCountsInAnUnsteadyOne(t *testing.T) {
	clean := courseOf(steps[ecg.Microvolts](0, 1200, -120, 1200))
	unsteady := courseOf(steps[ecg.Microvolts](0, 1200, 70, 30, 110, 1170))
	rate := steps[ecg.BPM](70, 2400)
	if alone, together := Shifts([]st.Course{unsteady}, rate)[0], Shifts([]st.Course{clean, unsteady}, rate)[1]; len(alone) != 0 || len(together) != 1 {
		t.Errorf("alone %v, and beside a clean lead %v", alone, together)
	}
}
