package analysis_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/dsp/fourier"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/testdata/need"
)

func TestAnEpisodeSurvivesBadSignal(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	const rateHz = 250
	record := simulation(t, oneEpisode())
	fill := func(lead []float32, s ecg.Span, v float64) {
		for i := record.Layout().Sample(s.Start); i < record.Layout().Sample(s.End); i++ {
			lead[i] = float32(v)
		}
	}
	hum := func(hz float64) func([][]float32) {
		return func(x [][]float32) {
			for i := range x[0] {
				v := float32(200 * math.Sin(2*math.Pi*hz*float64(i)/rateHz))
				x[0][i], x[1][i] = x[0][i]+v, x[1][i]+v
			}
		}
	}
	for name, c := range map[string]struct {
		spoil      func([][]float32)
		unreadable ecg.Stretch
	}{
		"other lead flat":   {func(x [][]float32) { clear(x[1]) }, ecg.Stretch{Lead: 1, Span: between(0, 600)}},
		"flat at the start": {func(x [][]float32) { fill(x[0], between(0, 90), 0); fill(x[1], between(0, 90), 0) }, ecg.Stretch{Span: between(0, 90)}},
		"lead off midway":   {func(x [][]float32) { fill(x[0], between(100, 180), 700) }, ecg.Stretch{Span: between(100, 180)}},
		"saturated":         {func(x [][]float32) { fill(x[0], between(480, 530), 10235) }, ecg.Stretch{Span: between(480, 530)}},
		"invalid samples": {func(x [][]float32) {
			fill(x[0], between(60, 120), math.NaN())
			fill(x[0], between(300, 310), math.NaN())
		}, ecg.Stretch{Span: between(60, 120)}},
		"50 Hz mains": {spoil: hum(50)},
		"60 Hz mains": {spoil: hum(60)},
	} {
		t.Run(name, func(t *testing.T) {
			samples := samplesOf(t, record)
			c.spoil(samples)
			r := episodesOf(t, sourceOf(t, rateHz, samples))
			sameEpisodes(t, r.Episodes, record.Labels().Episodes, 15*time.Second, 25)
			got := ecg.SpansOf(r.Unreadable, c.unreadable.Lead)
			if want := c.unreadable.Length(); ecg.Total(ecg.Intersect(got, []ecg.Span{c.unreadable.Span})) < want*9/10 || ecg.Total(got) > want+40*time.Second {
				t.Errorf("unreadable %v, want %v", got, c.unreadable)
			}
			if s := r.Summarize(nil); s.Lowest.Rate < 55 || s.Highest.Rate > 110 || len(r.Shifts) > 0 {
				t.Errorf("rates from %v to %v, shifts %v", s.Lowest, s.Highest, r.Shifts)
			}
		})
	}
}

func TestAnEpisodeIsFoundAtAnyHeartRate(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for _, rate := range []ecg.BPM{30, 50, 120, 180} {
		o := oneEpisode()
		o.HeartRate, o.EctopicsPerHour = rate, 120
		record := simulation(t, o)
		sameEpisodes(t, episodesOf(t, record).Episodes, record.Labels().Episodes, 25*time.Second, 50)
	}
}

func TestNoiseAloneGivesNothingAndSaysSo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	samples := [][]float32{make([]float32, 250*120)}
	for i := range samples[0] {
		samples[0][i] = float32(300 * random.NormFloat64())
	}
	r := mustAnalyze(t, analysis.Request{Source: sourceOf(t, 250, samples)})
	if len(r.Beats)+len(r.Episodes) > 0 || !strings.Contains(strings.Join(r.Warnings, " "), "No heartbeats") || r.Summarize(nil).Analysable > 0 {
		t.Errorf("%d beats, episodes %v, warnings %q, unreadable %v", len(r.Beats), r.Episodes, r.Warnings, r.Unreadable)
	}
}

func TestVeryShortRecordings(t *testing.T) {
	whole := samplesOf(t, simulation(t, oneEpisode()))
	for count, minBeats := range map[int]int{1: 0, 7: 0, 500: 2} {
		r := mustAnalyze(t, analysis.Request{Source: sourceOf(t, 250, [][]float32{whole[0][:count]})})
		if _, err := r.ReferenceBeat(0, 0); err != nil || len(r.Beats) < minBeats || r.Summarize(r.Episodes).Episodes != 0 {
			t.Errorf("%d samples: %d beats, episodes %v (%v)", count, len(r.Beats), r.Episodes, err)
		}
	}
}

func TestAStepIsAShiftAndNoEpisode(t *testing.T) {
	o := oneEpisode()
	o.Duration, o.Shifts = 20*time.Minute, []ecg.Shift{{Time: 12 * time.Minute, Step: -160}}
	record := simulation(t, o)
	for _, protocol := range []analysis.Protocol{"edb", "B"} {
		p := analysis.Defaults()
		p.Protocol = protocol
		r := mustAnalyze(t, analysis.Request{Source: record, Params: p, Until: analysis.StageEpisodes})
		sameEpisodes(t, r.Episodes, record.Labels().Episodes, 15*time.Second, 25)
		if len(r.Shifts) != 1 || (r.Shifts[0].Time-12*time.Minute).Abs() > 10*time.Second || math.Abs(float64(r.Shifts[0].Step+160)) > 30 {
			t.Errorf("protocol %s: shifts %v", protocol, r.Shifts)
		}
	}
}

func TestOffsetPolarityAndCoresDoNotChangeTheFindings(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 0))
		o := oneEpisode()
		o.Seed, o.EctopicsPerHour, o.HeartRate = seed, 60, ecg.BPM(55+40*random.Float64())
		record := simulation(t, o)
		plain := episodesOf(t, record)
		if other := mustAnalyze(t, analysis.Request{Source: record, Workers: 1 + 2*int(seed), Until: analysis.StageEpisodes}); findings(other) != findings(plain) {
			t.Errorf("seed %d: the number of workers changed the findings", seed)
		}
		samples, offset := samplesOf(t, record), float32(random.NormFloat64()*5000)
		for i, v := range samples[0] {
			samples[0][i] = offset - v
		}
		want := slices.Clone(plain.Episodes)
		want[0].Deviation *= -1
		flipped := episodesOf(t, sourceOf(t, 250, samples))
		sameEpisodes(t, flipped.Episodes, want, 100*time.Millisecond, 0.5)
		if len(flipped.Beats) != len(plain.Beats) {
			t.Errorf("seed %d: %d beats, want %d", seed, len(flipped.Beats), len(plain.Beats))
		}
	}
}

// resampled interpolates by the Fourier series, which keeps all that both rates can hold.
func resampled(x []float32, count int) []float32 {
	wide := make([]float64, len(x))
	for i, v := range x {
		wide[i] = float64(v)
	}
	spectrum := make([]complex128, count/2+1)
	copy(spectrum, fourier.NewFFT(len(x)).Coefficients(nil, wide))
	out := make([]float32, count)
	for i, v := range fourier.NewFFT(count).Sequence(nil, spectrum) {
		out[i] = float32(v / float64(len(x)))
	}
	return out
}

func TestResamplingARealRecordBarelyChangesItsEpisodes(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	rec, err := store.Open(need.Shared(t, "data/edb/e0122_2400"), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = rec.Close() }()
	byLead := func(r *analysis.Result) []ecg.Episode {
		return slices.SortedStableFunc(slices.Values(r.Episodes), func(a, b ecg.Episode) int { return int(a.Lead - b.Lead) })
	}
	samples, want := samplesOf(t, rec), byLead(episodesOf(t, rec))
	if len(want) == 0 {
		t.Fatal("the record should have episodes")
	}
	for _, rateHz := range []float64{128, 360, 1000} {
		count := int(rec.Duration().Seconds() * rateHz)
		src := sourceOf(t, rateHz, [][]float32{resampled(samples[0], count), resampled(samples[1], count)})
		sameEpisodes(t, byLead(episodesOf(t, src)), want, 5*time.Second, 10)
	}
}
