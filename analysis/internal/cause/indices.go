package cause

import (
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/stat"

	"holterm/analysis/ecg"
)

const intervalLength = 20 * time.Second

// interval numbers I₁, I₂ and I₃ of the paper's figure 2.
type interval int

const (
	before interval = iota
	onset
	extremum
)

func (e Event) intervals() [3]ecg.Span {
	first := ecg.Span{Start: e.Start - intervalLength, End: e.Start}
	second := ecg.Span{Start: e.Start, End: e.Start + intervalLength}
	if e.sudden() {
		return [3]ecg.Span{first, second, second}
	}
	return [3]ecg.Span{first, second, {Start: e.Peak - intervalLength/2, End: e.Peak + intervalLength/2}}
}

// means are an event's measures, averaged over each of its intervals.
type means struct {
	values      [3][measures]float64
	rms         [3]float64
	correlation float64
}

// index is one candidate for the discriminant analysis.
type index struct {
	name string
	// episodesOnly marks those that need I₂ or the T wave, which steps lack or blur.
	episodesOnly bool
	of           func(*means) float64
}

// indices are those of section 2.3. A stored model refers to them by position.
var indices = listIndices()

func listIndices() []index {
	list := []index{
		{name: "HR1", of: func(m *means) float64 { return m.values[before][heartRate] }},
		{name: "HR3", of: func(m *means) float64 { return m.values[extremum][heartRate] }},
		{name: "ρ", of: func(m *means) float64 { return m.correlation }},
	}
	list = append(list, changes("13", before, extremum)...)
	for _, change := range append(changes("12", before, onset), changes("23", onset, extremum)...) {
		change.episodesOnly = true
		list = append(list, change)
	}
	return list
}

// changes are equation 1 for each measure, between two intervals.
func changes(suffix string, from, to interval) []index {
	signed := func(name string, v measure) index {
		return index{name: "Δ" + name + suffix, of: func(m *means) float64 { return m.values[to][v] - m.values[from][v] }}
	}
	size := func(i index) index {
		return index{name: "|" + i.name + "|", of: func(m *means) float64 { return math.Abs(i.of(m)) }}
	}
	// A slope is in Hz: per second, of a QRS complex that was 1 high in I₁.
	slope := func(i index) index {
		return index{name: i.name, of: func(m *means) float64 { return i.of(m) / m.values[before][qrsHeight] }}
	}
	tWave := func(i index) index { return index{name: i.name, episodesOnly: true, of: i.of} }
	rms := index{name: "ΔRMS" + suffix, of: func(m *means) float64 { return m.rms[to] - m.rms[from] }}
	return []index{
		signed("ST", stLevel), size(signed("ST", stLevel)), rms, size(rms),
		size(signed("KLe-STT", klSTT)), size(signed("KLm-STT", klSTTScaled)),
		size(signed("KLe-QRS", klQRS)), size(signed("KLm-QRS", klQRSScaled)),
		tWave(signed("Tw", tWidth)), tWave(signed("Tpe", tPeakToEnd)), tWave(signed("TA", tAmplitude)), tWave(signed("QT", qt)),
		slope(signed("Se", earlySlope)), slope(signed("Sl", lateSlope)),
		signed("HR", heartRate), size(signed("HR", heartRate)), signed("SNR", snr),
	}
}

// Indices are one event's values of Mincholé's indices, NaN where one could not be measured.
type Indices []float64

// MeasureIndices reads the whole of each lead that has an event, because the
// reference beat and the Karhunen-Loève basis come from all of it.
func MeasureIndices(ctx context.Context, r Recording, events []Event) ([]Indices, error) {
	all := make([]Indices, len(events))
	for i, first := range events {
		if all[i] != nil {
			continue
		}
		beats, err := measureBeats(ctx, r, first.Lead)
		if err != nil {
			return nil, err
		}
		s, err := newSeries(beats)
		if err != nil {
			return nil, err
		}
		for j, e := range events {
			if e.Lead == first.Lead {
				all[j] = s.indices(e)
			}
		}
	}
	return all, nil
}

func (s series) indices(e Event) Indices {
	m := means{correlation: math.NaN()}
	for i, span := range e.intervals() {
		beats := between(s.beats, span)
		for v := range measures {
			m.values[i][v] = meanOf(beats, v)
		}
		m.rms[i] = math.NaN()
		if len(beats) > 0 {
			m.rms[i] = stat.Mean(s.rms.In(ecg.Span{Start: span.Start, End: span.End - time.Second}), nil)
		}
	}
	// Equation 7, over the minute around the onset.
	if minute := (ecg.Span{Start: e.Start - 30*time.Second, End: e.Start + 29*time.Second}); len(between(s.beats, minute)) > 2 {
		m.correlation = stat.Correlation(s.rms.In(minute), s.rate.In(minute), nil)
	}
	values := make(Indices, len(indices))
	for i, index := range indices {
		values[i] = index.of(&m)
	}
	return values
}

// meanOf leaves out missing values, and is NaN when there are no others.
func meanOf(beats []measuredBeat, v measure) float64 {
	var sum, count float64
	for i := range beats {
		if x := beats[i].values[v]; !math.IsNaN(x) {
			sum, count = sum+x, count+1
		}
	}
	return sum / count
}
