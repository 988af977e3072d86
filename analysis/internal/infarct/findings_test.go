package infarct

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
)

// heart draws a beat each second, with an axis of +30° and a P wave that starts 160 ms
// before the QRS complex. change adds to some leads, by the milliseconds from the peak.
func heart(t *testing.T, leads []int, change func(ms float64) float64) *Reading {
	var r Recording
	for peak := 500 * time.Millisecond; peak < stripLength; peak += time.Second {
		r.Beats = append(r.Beats, ecg.Beat{Peak: peak})
	}
	var samples [][]float32
	for lead, gain := range []float64{0.87, 0.87, 0, -0.87, 0.43, 0.43, 0.3, 0.5, 0.8, 1, 1, 0.8} {
		x := make([]float32, 5000)
		for i := range x {
			ms := float64(i%500*2 - 500)
			v := gain*(120*arch(ms, -205, -105)+1200*arch(ms, -45, 45)+300*arch(ms, 150, 355)) + 5*arch(ms, -45, 45)
			if slices.Contains(leads, lead) {
				v += change(ms)
			}
			x[i] = float32(v)
		}
		samples = append(samples, x)
	}
	r.Source, _ = ecg.NewMemory(500, leadNames[:], samples)
	reading, err := Read(r)
	if err != nil {
		t.Fatal(err)
	}
	return reading
}

func arch(ms, from, to float64) float64 {
	return math.Pow(math.Sin(math.Pi*ramp((ms-from)/(to-from))), 1.5)
}

func plateau(uv float64) func(float64) float64 {
	return func(ms float64) float64 { return uv * ramp(ms/30) * ramp((340-ms)/100) }
}

// With no noise to hide it, the ringing of the 40 Hz filter widens the complex.
func TestMeasurementsOfADrawnBeat(t *testing.T) {
	m := heart(t, nil, nil).measurements()
	for name, c := range map[string]struct {
		got          *int
		want, within int
	}{"rate": {m.RateBPM, 60, 0}, "PR": {m.PRMS, 160, 12}, "QRS": {m.QRSMS, 90, 25}, "QT": {m.QTMS, 400, 20}, "QTc": {m.QTcMS, 400, 20}, "axis": {m.AxisDegrees, 30, 2}} {
		if c.got == nil || max(*c.got-c.want, c.want-*c.got) > c.within {
			t.Errorf("%s: want %d in %s", name, c.want, m.Words())
		}
	}
	fibrillating := heart(t, nil, nil)
	fibrillating.of.Rhythm = []ecg.RhythmEvent{{Kind: ecg.AtrialFibrillation, Span: ecg.Span{End: stripLength}}}
	if m := fibrillating.measurements(); m.PRMS != nil {
		t.Errorf("in atrial fibrillation: %s", m.Words())
	}
}

func TestElevationThresholds(t *testing.T) {
	septal, young, older := []int{leadV2, leadV3}, ecg.Person{Sex: ecg.Male, AgeYears: 39}, ecg.Person{Sex: ecg.Male, AgeYears: 40}
	for _, c := range []struct {
		leads  []int
		uv     float64
		person ecg.Person
		want   ecg.Territory
	}{
		{[]int{leadII, leadAVF}, 120, young, ecg.Inferior},
		{[]int{leadII, leadAVF}, 80, young, 0},
		{[]int{leadI, leadAVL}, 120, young, ecg.Lateral},
		{[]int{leadII, leadV5}, 400, young, 0},
		{[]int{leadV4, leadV5}, 120, young, ecg.Anterior | ecg.Lateral},
		{septal, 175, ecg.Person{Sex: ecg.Female}, ecg.Anterior},
		{septal, 125, ecg.Person{Sex: ecg.Female}, 0},
		{septal, 175, older, 0},
		{septal, 225, older, ecg.Anterior},
		{septal, 225, young, 0},
		{septal, 275, young, ecg.Anterior},
		{septal, 175, ecg.Person{}, 0},
		{septal, 225, ecg.Person{}, ecg.Anterior},
	} {
		_, found := heart(t, c.leads, plateau(c.uv)).Explain(ecg.Infarction{}, c.person)
		e := found.Elevation
		if (e == nil) != (c.want == 0) || e != nil && (e.Territory != c.want || math.Abs(float64(e.Leads[0].Level)-c.uv) > 20) {
			t.Errorf("%+v: got %s", c, found.ElevationWords())
		}
	}
}

func TestOldIsSaidOnlyOfSettledQWaves(t *testing.T) {
	inferior := []int{leadII, leadIII, leadAVF}
	q := func(ms float64) float64 { return -900 * arch(ms, -48, 0) }
	for want, change := range map[string]func(float64) float64{
		"an old infarct, inferior":                q,
		"an infarct of uncertain age":             plateau(0),
		"an infarct of uncertain age, inferior":   func(ms float64) float64 { return q(ms) + plateau(250)(ms) },
		"an infarct of uncertain age, inferior\n": func(ms float64) float64 { return q(ms) - 600*arch(ms, 150, 355) },
	} {
		v, found := heart(t, inferior, change).Explain(ecg.Infarction{Pattern: true, Score: 0.9}, ecg.Person{})
		if v.Words() != "Pattern of "+strings.TrimSpace(want)+" (score 0.90 of 1)" || v.Territory != 0 && !strings.Contains(found.SignWords(), "Q wave in II") {
			t.Errorf("got %q, resting on %q; want %s", v.Words(), found.SignWords(), want)
		}
	}
}

func TestAnObstacleForbidsAPattern(t *testing.T) {
	if v := verdict(5, ecg.Anterior, ecg.PacedRhythm); v.Pattern || v.Score >= 0.5 || v.Words() != "Infarction cannot be judged: paced rhythm" {
		t.Errorf("got %+v", v)
	}
}

func TestTheSampleIsBoundedAndBalanced(t *testing.T) {
	for _, c := range [][4]int{{49, 220, 49, 220}, {100, 2000, 100, 400}, {5486, 16351, 250, 250}} {
		drawn := Sample(slices.Concat(slices.Repeat([]bool{true}, c[0]), make([]bool, c[1])))
		count := func(of []bool) int { return len(slices.DeleteFunc(slices.Clone(of), func(b bool) bool { return !b })) }
		if infarcts, controls := count(drawn[:c[0]]), count(drawn[c[0]:]); infarcts != c[2] || controls != c[3] {
			t.Errorf("%v: drew %d and %d", c, infarcts, controls)
		}
	}
}

// Each patient has a mark of their own and two recordings, so only a leak could do better than chance.
func TestNoPatientIsOnBothSides(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, method := range []Method{MedianBeat, Gohel} {
		method.features = 100
		var cases []Case
		for patient := range 60 {
			c := Case{Truth: Truth{Patient: strconv.Itoa(patient), Infarct: random.IntN(2) == 0}}
			for range method.features {
				c.Features = append(c.Features, random.NormFloat64())
			}
			cases = append(cases, c, c)
		}
		trial, err := method.Try(t.Context(), cases, 4, block.Plan{})
		if err != nil || trial.AUC(cases) > 0.75 {
			t.Errorf("%s: AUC %.2f, error %v", method.Name, trial.AUC(cases), err)
		}
	}
}
