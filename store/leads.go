package store

import (
	"math"
	"slices"
	"sort"
	"sync"

	"holterm/analysis/ecg"
	"holterm/store/internal/record"
)

// leads puts the chosen signals on one clock, at one rate, in microvolts.
type leads struct {
	file   *record.Record
	picks  []record.Lead
	layout ecg.Layout
	runs   []record.Run
	// direct is set when the file's reader can do all of that by itself.
	direct record.Interleaved
}

func newLeads(file *record.Record, picks []record.Lead, channels []ecg.Channel) *leads {
	l := &leads{file: file, picks: picks, runs: file.Runs, layout: ecg.Layout{Channels: channels}}
	for _, pick := range picks {
		if s := file.Signals[pick.Signal]; s.RateHz > l.layout.RateHz {
			l.layout.RateHz, l.layout.Samples = s.RateHz, s.Samples
		}
	}
	if len(l.runs) > 0 {
		_, l.layout.Samples = l.bounds(l.runs[len(l.runs)-1])
		return l
	}
	l.runs = []record.Run{{Length: l.layout.Duration()}}
	if file.Calibration > 0 {
		l.runs[0].Length = file.Calibration
	} else if !slices.ContainsFunc(picks, func(p record.Lead) bool { return file.Signals[p.Signal].RateHz != l.layout.RateHz }) {
		l.direct, _ = file.Samples.(record.Interleaved)
	}
	return l
}

// bounds is a run's place among the samples of the layout.
func (l *leads) bounds(run record.Run) (start, end int64) {
	start = l.layout.Sample(run.Start)
	return start, start + l.layout.Sample(run.Length)
}

const chunkSamples = 1 << 13

var chunks = sync.Pool{New: func() any { return new([chunkSamples + 2]float64) }}

func (l *leads) read(dst [][]float32, from int64) error {
	if l.direct != nil {
		return l.direct.ReadLeads(dst, l.picks, from)
	}
	buffer := chunks.Get().(*[chunkSamples + 2]float64)
	defer chunks.Put(buffer)
	firstRun := sort.Search(len(l.runs), func(i int) bool { _, end := l.bounds(l.runs[i]); return end > from })
	for i, out := range dst {
		record.Invalidate(out)
		for _, run := range l.runs[firstRun:] {
			start, end := l.bounds(run)
			if start >= from+int64(len(out)) {
				break
			}
			end = min(end, from+int64(len(out)))
			for at := max(start, from); at < end; at += chunkSamples {
				part := out[at-from : min(at+chunkSamples, end)-from]
				if err := l.readRun(part, l.picks[i], run, at-start, buffer[:]); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// readRun fills out from a place in a run. A slower signal is interpolated in straight lines.
func (l *leads) readRun(out []float32, pick record.Lead, run record.Run, at int64, buffer []float64) error {
	signal := l.file.Signals[pick.Signal]
	own := ecg.Layout{RateHz: signal.RateHz}
	stored, ratio := own.Sample(run.Stored), signal.RateHz/l.layout.RateHz
	last := min(own.Sample(run.Length), signal.Samples-stored) - 1
	if last < 0 {
		return nil
	}
	first := min(int64(float64(at)*ratio), last)
	values := buffer[:min(int64(float64(at+int64(len(out))-1)*ratio)+1, last)-first+1]
	if err := l.file.Samples.Read(values, pick.Signal, stored+first); err != nil {
		return err
	}
	if signal.HasPadding {
		for i, v := range values {
			if v == signal.Padding {
				values[i] = math.NaN()
			}
		}
	}
	if ratio == 1 {
		for i, v := range values[:min(len(values), len(out))] {
			out[i] = float32(v * pick.Scale)
		}
		return nil
	}
	for i := range out {
		place := min(float64(at+int64(i))*ratio, float64(last))
		whole := int64(place)
		v := values[whole-first]
		if part := place - float64(whole); part > 0 {
			v += part * (values[whole-first+1] - v)
		}
		out[i] = float32(v * pick.Scale)
	}
	return nil
}
