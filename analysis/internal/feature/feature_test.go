package feature

import (
	"math"
	"slices"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/wavelet"
)

const ms = time.Millisecond

// outline is a beat of straight lines, in µV at a time in ms from its peak: an R
// wave of 1000, a flat ST segment from 40 to 200 ms, and a T wave 300 above it.
func outline(at, st float64) float64 {
	corners := [][2]float64{{-40, 0}, {0, 1000}, {40, st}, {200, st}, {280, st + 300}, {360, 0}}
	for i, c := range corners[1:] {
		if before := corners[i]; at >= before[0] && at <= c[0] {
			return before[1] + (c[1]-before[1])*(at-before[0])/(c[0]-before[0])
		}
	}
	return 0
}

// drawn is ten minutes at 60 bpm whose ST level is 50 µV, but −150 µV in the
// sixth minute. Its one lead is signal 3 of its file.
func drawn(t *testing.T, rateHz float64, spoil func([]float32)) Findings {
	t.Helper()
	const lead, seconds = 3, 600
	episode := ecg.Span{Start: 300 * time.Second, End: 360 * time.Second}
	f := Findings{Episodes: []ecg.Episode{{Lead: lead, Span: episode}}}
	f.Wavelet, _ = wavelet.ByName("daub8")
	trend := ecg.Trend{Lead: lead, Deviation: ecg.Series[ecg.Microvolts]{Step: time.Second, Values: make([]ecg.Microvolts, seconds)}}
	samples := make([]float32, int(seconds*rateHz))
	for second := range seconds {
		p := time.Duration(second)*time.Second + 400*ms
		f.Beats = append(f.Beats, ecg.Beat{Iso: p - 60*ms, Onset: p - 40*ms, Peak: p, Offset: p + 40*ms, TPeak: p + 280*ms, TEnd: p + 360*ms})
		if episode.Contains(p) {
			trend.Deviation.Values[second] = -200
		}
		for i := range int(rateHz) {
			samples[second*int(rateHz)+i] = float32(outline(1000*float64(i)/rateHz-400, 50+float64(trend.Deviation.Values[second])))
		}
	}
	if spoil != nil {
		spoil(samples)
	}
	src, err := ecg.NewMemory(rateHz, []string{"II"}, [][]float32{samples})
	if err != nil {
		t.Fatal(err)
	}
	f.Source, f.Trends = renumbered{src, lead}, []ecg.Trend{trend}
	return f
}

type renumbered struct {
	ecg.Source
	lead ecg.Lead
}

func (r renumbered) Layout() ecg.Layout {
	layout := r.Source.Layout()
	layout.Channels = []ecg.Channel{{Lead: r.lead, Name: "II"}}
	return layout
}

func groupAt(t *testing.T, m *Meter, second time.Duration) Group {
	t.Helper()
	groups := m.Groups(ecg.Stretch{Lead: 3, Span: ecg.Span{Start: second * time.Second, End: (second + 6) * time.Second}})
	if len(groups) != 1 {
		t.Fatalf("got %d groups in six beats", len(groups))
	}
	return groups[0]
}

func relativeAt(t *testing.T, f Findings, second time.Duration) Points {
	t.Helper()
	m := NewMeter(f, All()...)
	points, err := m.Relative(groupAt(t, m, second))
	if err != nil {
		t.Fatal(err)
	}
	return points
}

func near(t *testing.T, what string, got, want []float64, share float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(g, w float64) bool { return math.Abs(g-w) <= share*math.Abs(w)+0.01 }) {
		t.Errorf("%s: got %.4f, want %.4f", what, got, want)
	}
}

func TestPublishedFeatures(t *testing.T) {
	m := NewMeter(drawn(t, 250, nil), Park, Fan)
	points, err := m.Published(groupAt(t, m, 320))
	if err != nil {
		t.Fatal(err)
	}
	// By hand. Area: 150·0.16 s and two triangles of 150·0.04 s/2. Up to F, at 240 ms:
	// −27 µV·s, over a peak that a mean of 20 ms lowers to 871 µV. Slope: 150 µV in 80 ms.
	near(t, "Park", points[Park][0], []float64{30, -27000.0 / 871, 150.0 / 80}, 0.025)
	// From NumPy and PyWavelets.
	near(t, "Fan", points[Fan][2], []float64{
		10121.8038, 0.1147, -133.0163, -103.053, -144.6788, -0.2728, -1, -1034.9749, 1163.4741, -104.7413, 83.8068, 17994.3178,
	}, 0.001)
}

func TestRelativeFeaturesAreTheChangeAtAnyRate(t *testing.T) {
	for _, rateHz := range []float64{50, 128, 250, 360, 1000} {
		f := drawn(t, rateHz, nil)
		in, quiet := relativeAt(t, f, 320), relativeAt(t, f, 100)
		// The ST-T sinks by 200 µV for 240 ms, and the QRS ends 200 µV lower after 80 ms.
		near(t, "Park's area and slope", []float64{in[Park][0][0], in[Park][0][2]}, []float64{48, 2.5}, 0.025)
		near(t, "Kumar", in[Kumar][0], []float64{-200, -200, -200, -190}, 0.04)
		near(t, "combined", in[Combined][0], []float64{200, 200, 0}, 0.01)
		near(t, "Fan's ST deviation", in[Fan][0][fanDeviation:][:1], []float64{144.7}, 0.01)
		for _, family := range All() {
			near(t, family.String()+" when quiet", quiet[family][0], make([]float64, len(family.Columns())), 0)
		}
	}
}

func TestRelativeFeaturesIgnorePolarityAndOffset(t *testing.T) {
	plain, turned := drawn(t, 250, nil), drawn(t, 250, func(x []float32) {
		for i := range x {
			x[i] = 700 - x[i]
		}
	})
	plain.BaselineLevel, turned.BaselineLevel = 8, 8
	want, got := relativeAt(t, plain, 320), relativeAt(t, turned, 320)
	for _, family := range []Family{Park, Fan, Combined} {
		near(t, family.String(), got[family][0], want[family][0], 0.001)
	}
}

func TestInvalidSamples(t *testing.T) {
	gap := func(length int) Findings {
		return drawn(t, 250, func(x []float32) {
			for i := range length {
				x[322*250+i] = float32(math.NaN())
			}
		})
	}
	near(t, "after a short gap", relativeAt(t, gap(10), 320)[Combined][0], []float64{200, 200, 0}, 0.01)
	if points := relativeAt(t, gap(500), 320); len(points[Park]) > 0 {
		t.Errorf("two invalid seconds gave %v", points[Park])
	}
}

func TestGroupsHoldOnlyReadableNormalBeats(t *testing.T) {
	f := drawn(t, 50, nil)
	f.Beats[2].Kind = ecg.Ectopic
	f.Unreadable = []ecg.Stretch{{Lead: 3, Span: ecg.Span{Start: 8 * time.Second, End: 20 * time.Second}}}
	all := ecg.Stretch{Lead: 3, Span: ecg.Span{End: 33 * time.Second}}
	var got []time.Duration
	for _, g := range NewMeter(f).Groups(all, ecg.Span{Start: 25 * time.Second, End: 27 * time.Second}) {
		got = append(got, g.Span().Start/time.Second, g.Span().End/time.Second)
		if g.rate() != 60 {
			t.Errorf("got %g bpm, want 60", g.rate())
		}
	}
	if want := []time.Duration{0, 5, 20, 24, 27, 31}; !slices.Equal(got, want) {
		t.Errorf("got groups over seconds %d, want %d", got, want)
	}
}
