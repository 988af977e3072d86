package rhythm

import (
	"context"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/filter"
)

// The beats are judged in cells of cellBeats, each by the windowBeats around it.
const cellBeats, windowBeats = 8, 32

// Window is beats in a row whose intervals are uneven, with what was measured of them.
type Window struct {
	// cell is the number of the cell that it stands for, and from and to bound its beats.
	cell, from, to int
	// timing is the log odds of fibrillation by the intervals alone.
	timing   float32
	waves    [waveFeatures]float32
	hasWaves bool
	judged   judgement
}

// Uneven returns a window for each cell whose intervals are not steady.
func Uneven(beats []ecg.Beat) []Window {
	var windows []Window
	for cell := 0; cell*cellBeats < len(beats); cell++ {
		from := max(min(cell*cellBeats+(cellBeats-windowBeats)/2, len(beats)-windowBeats), 0)
		if w := (Window{cell: cell, from: from, to: min(from+windowBeats, len(beats))}); !steady(beats[w.from:w.to]) {
			windows = append(windows, w)
		}
	}
	return windows
}

// fullFeatures are the timing's, between conducted beats only, and then the P waves'.
const fullFeatures = timingFeatures + waveFeatures

// longestInterval is the longest that is taken for one. A longer is a pause, or has unreadable time in it.
const longestInterval = 3 * time.Second

// timingRow describes the intervals between all the beats, or reports that they are too few.
func (w Window) timingRow(row []float32, beats []ecg.Beat) bool {
	var room [windowBeats]float32
	return intervalsOf(room[:], beats[w.from:w.to], func(*ecg.Beat) bool { return true }).describe(row)
}

// fullRow describes the intervals between conducted beats and the P waves, or reports that the intervals are too few.
func (w Window) fullRow(row []float32, beats []ecg.Beat) bool {
	var room [windowBeats]float32
	if !intervalsOf(room[:], beats[w.from:w.to], conducted).describe(row) {
		return false
	}
	copy(row[timingFeatures:], w.waves[:])
	return true
}

// MeasureWaves looks for P waves in the windows, which are in order. It reads no other samples.
func MeasureWaves(ctx context.Context, src ecg.Source, beats []ecg.Beat, windows []Window, plan block.Plan) error {
	const together = 32
	var batches [][]Window
	for from, i := 0, 1; i <= len(windows); i++ {
		if i == len(windows) || i-from == together || windows[i].from > windows[i-1].to {
			batches, from = append(batches, windows[from:i]), i
		}
	}
	return plan.Parallel(ctx, len(batches), func() func(int) error {
		m := waveMeter{Reader: block.Reader{Source: src}, layout: src.Layout()}
		return func(i int) error { return m.measure(beats, batches[i]) }
	})
}

// waveMeter holds one worker's buffers.
type waveMeter struct {
	block.Reader
	layout     ecg.Layout
	leads, own [][]approach
}

func (m *waveMeter) measure(beats []ecg.Beat, windows []Window) error {
	from := windows[0].from
	if err := m.take(beats[from:windows[len(windows)-1].to]); err != nil {
		return err
	}
	for i := range windows {
		w := &windows[i]
		m.own = m.own[:0]
		for _, approaches := range m.leads {
			m.own = append(m.own, approaches[w.from-from:w.to-from])
		}
		w.describeWaves(beats[w.from:w.to], m.own)
	}
	return nil
}

// take reads a minute at most at a time, however far apart the beats are.
func (m *waveMeter) take(beats []ecg.Beat) error {
	m.leads = filter.Resize(m.leads, len(m.layout.Channels))
	for lead := range m.leads {
		m.leads[lead] = slices.Grow(m.leads[lead][:0], len(beats))[:len(beats)]
	}
	for done := 0; done < len(beats); {
		part := ecg.BeatsIn(beats[done:], ecg.Span{End: beats[done].Peak + time.Minute})
		samples, first, err := m.Read(ecg.Span{Start: part[0].Peak - leadIn, End: part[len(part)-1].Peak + leadIn})
		if err != nil {
			return err
		}
		for lead, approaches := range m.leads {
			for i := range part {
				approaches[done+i].take(&part[i], samples[lead], first, m.layout.RateHz)
			}
		}
		done += len(part)
	}
	return nil
}
