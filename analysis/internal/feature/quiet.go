package feature

import (
	"cmp"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

const (
	// tileLength is the time that shares one quiet shape.
	tileLength = 10 * time.Minute
	// settling is how long before and after an episode the ST-T is not yet, or not again, at rest.
	settling = time.Minute
	// quietGroups are measured for a quiet shape. Their median outvotes two noisy ones.
	quietGroups = 5
	// quietDeviation is half the deviation at which an episode starts.
	quietDeviation ecg.Microvolts = 25
	// leastQuiet is the quiet time that a search settles for.
	leastQuiet = 3 * time.Minute
)

// tile is a lead's tileLength with a number. Number -1 stands for its opening.
type tile struct {
	lead   ecg.Lead
	number int
}

// quietAround is the typical shape of the quiet beats near a time, or nil if there are none.
func (m *Meter) quietAround(lead ecg.Lead, t time.Duration) (*shapes, error) {
	at := tile{lead, int(t / tileLength)}
	return m.typical(at, medianShape, func() []Group {
		var groups []Group
		times := m.quietTimes(at)
		for i := range min(quietGroups, len(times)) {
			t := times[(2*i+1)*len(times)/(2*min(quietGroups, len(times)))]
			near := ecg.Span{Start: t - 2*time.Second, End: t + 2*longestGroup}
			if g, _, ok := m.nextGroup(lead, ecg.BeatsIn(m.Beats, near)); ok {
				groups = append(groups, g)
			}
		}
		return groups
	})
}

// opening is the mean shape over the first 30 s that can be read, the European
// database's normal.
func (m *Meter) opening(lead ecg.Lead) (*shapes, error) {
	return m.typical(tile{lead, -1}, meanShape, func() []Group {
		first, _, ok := m.nextGroup(lead, m.Beats)
		if !ok {
			return nil
		}
		start := first.Span().Start
		return m.Groups(ecg.Stretch{Lead: lead, Span: ecg.Span{Start: start, End: start + 30*time.Second}})
	})
}

// typical measures a tile's groups once and remembers their average.
func (m *Meter) typical(at tile, average func([][]float64) []float64, groups func() []Group) (*shapes, error) {
	return m.quiet.Get(at, func() (*shapes, error) {
		var all Points
		for _, g := range groups() {
			measured, err := m.measure(g)
			if err != nil {
				return nil, err
			}
			all.Add(measured)
		}
		result := new(shapes)
		for _, family := range m.families {
			if len(all[family]) == 0 {
				return nil, nil
			}
			result[family] = average(all[family])
		}
		return result, nil
	})
}

// quietTimes lists the steps of the ST series near a tile that are clear of
// episodes and close to the reference level, looking ever wider until it has
// enough. A recording that is never quiet gives its least deviated steps.
func (m *Meter) quietTimes(at tile) []time.Duration {
	channel := m.layout.Index(at.lead)
	series := m.Trends[channel].Deviation
	if len(series.Values) == 0 {
		return nil
	}
	size := func(t time.Duration) float64 { return math.Abs(float64(series.At(t))) }
	middle := time.Duration(at.number)*tileLength + tileLength/2
	quiet := make([]time.Duration, 0, 2*tileLength/series.Step+1)
	for reach := tileLength; ; reach *= 2 {
		first, last := series.Index(middle-reach), series.Index(middle+reach)
		quiet = quiet[:0]
		for i := first; i <= last; i++ {
			if t := series.Time(i); math.Abs(float64(series.Values[i])) <= float64(quietDeviation) && !ecg.Covers(m.disturbed[channel], t) {
				quiet = append(quiet, t)
			}
		}
		if time.Duration(len(quiet))*series.Step >= leastQuiet {
			return quiet
		}
		if first == 0 && last == len(series.Values)-1 {
			var readable []time.Duration
			for i, deviation := range series.Values {
				if !math.IsNaN(float64(deviation)) {
					readable = append(readable, series.Time(i))
				}
			}
			slices.SortStableFunc(readable, func(a, b time.Duration) int { return cmp.Compare(size(a), size(b)) })
			return readable[:min((len(readable)+3)/4, int(leastQuiet/series.Step))]
		}
	}
}

func medianShape(beats [][]float64) []float64 {
	median, column := make([]float64, len(beats[0])), make([]float64, len(beats))
	for i := range median {
		for k, shape := range beats {
			column[k] = shape[i]
		}
		slices.Sort(column)
		median[i] = (column[len(column)/2] + column[(len(column)-1)/2]) / 2
	}
	return median
}
