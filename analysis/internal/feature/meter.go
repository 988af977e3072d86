package feature

import (
	"slices"
	"sync"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/memo"
	"holterm/analysis/internal/wavelet"
)

// Findings are what the earlier stages found in a recording. No label is among them.
type Findings struct {
	Source        ecg.Source // with its baseline still in
	Wavelet       wavelet.Wavelet
	BaselineLevel int // below 1 removes nothing
	Beats         []ecg.Beat
	Trends        []ecg.Trend
	Episodes      []ecg.Episode
	Unreadable    []ecg.Stretch
}

// Meter measures some families of features in one recording, reading only the
// samples around the beats that it is asked about. It is safe for concurrent use.
type Meter struct {
	Findings
	layout   ecg.Layout
	readers  sync.Pool // of *block.Reader, over the source less its baseline
	families []Family
	// unreadable and disturbed have an entry for each channel.
	unreadable, disturbed [][]ecg.Span

	quiet    memo.Map[tile, *shapes]
	relative memo.Map[groupKey, Points]
}

// shapes holds one shape for each family.
type shapes [Families][]float64

// NewMeter prepares to measure the given families.
func NewMeter(f Findings, families ...Family) *Meter {
	m := &Meter{Findings: f, layout: f.Source.Layout()}
	m.readers.New = func() any { return &block.Reader{Source: wavelet.Flatten(f.Source, f.Wavelet, f.BaselineLevel)} }
	m.families = slices.Compact(slices.Sorted(slices.Values(families)))
	for _, channel := range m.layout.Channels {
		var unreadable, disturbed []ecg.Span
		for _, s := range f.Unreadable {
			if s.Lead == channel.Lead {
				unreadable = append(unreadable, s.Span)
			}
		}
		for _, e := range f.Episodes {
			if e.Lead == channel.Lead {
				disturbed = append(disturbed, ecg.Span{Start: e.Start - settling, End: e.End + settling})
			}
		}
		m.unreadable = append(m.unreadable, ecg.Union(unreadable))
		m.disturbed = append(m.disturbed, ecg.Union(disturbed))
	}
	return m
}

// Measures reports whether the meter measures a family.
func (m *Meter) Measures(f Family) bool { return slices.Contains(m.families, f) }

// Relative gives the groups' features relative to the quiet beats around each,
// and remembers them. A group that cannot be measured gives none.
func (m *Meter) Relative(groups ...Group) (Points, error) {
	var all Points
	for _, g := range groups {
		points, err := m.relative.Get(g.key(), func() (Points, error) {
			quiet, err := m.quietAround(g.Lead, g.Time())
			if quiet == nil {
				return Points{}, err
			}
			return m.compare(g, quiet, func(r recipe) comparison { return r.relative })
		})
		if err != nil {
			return Points{}, err
		}
		all.Add(points)
	}
	return all, nil
}

// Published gives the features as the papers define them, which suit only a
// classifier that is trained on the same recording.
func (m *Meter) Published(groups ...Group) (Points, error) {
	var all Points
	for _, g := range groups {
		first, err := m.opening(g.Lead)
		if first == nil {
			return Points{}, err
		}
		points, err := m.compare(g, first, func(r recipe) comparison { return r.published })
		if err != nil {
			return Points{}, err
		}
		all.Add(points)
	}
	return all, nil
}

func (m *Meter) compare(g Group, reference *shapes, how func(recipe) comparison) (Points, error) {
	points, err := m.measure(g)
	for family, beats := range points {
		for i, shape := range beats {
			beats[i] = how(recipes[family])(shape, reference[family])
		}
	}
	return points, err
}

// measure gives a group's shapes in every family, or in none if its samples are invalid.
func (m *Meter) measure(g Group) (Points, error) {
	var measured Points
	reader := m.readers.Get().(*block.Reader)
	defer m.readers.Put(reader)
	s, ok, err := readStrip(reader, g)
	if !ok {
		return measured, err
	}
	s.wavelet = m.Wavelet
	for _, family := range m.families {
		r := recipes[family]
		measured[family] = r.shapes(s, g)
		if !r.perBeat {
			measured[family] = [][]float64{meanShape(measured[family])}
		}
	}
	return measured, nil
}

func meanShape(beats [][]float64) []float64 {
	mean := make([]float64, len(beats[0]))
	for _, shape := range beats {
		for i, v := range shape {
			mean[i] += v / float64(len(beats))
		}
	}
	return mean
}

// Inner is a span less 10 s at each end, where Park et al. take the class to be
// ambiguous. A short span loses a quarter at each end.
func Inner(s ecg.Span) ecg.Span {
	edge := min(10*time.Second, s.Length()/4)
	return ecg.Span{Start: s.Start + edge, End: s.End - edge}
}
