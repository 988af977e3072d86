// Package ecg names what the rest of holterm talks about: samples, beats, ST
// episodes and the labels that people give them.
//
// Times are [time.Duration] values from the start of the recording, and
// amplitudes are microvolts.
package ecg

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// Lead is a signal's index in its file, from 0. It stays the same when other
// signals are left out, so it is no slice index: [Layout.Index] gives that.
type Lead int

// Microvolts is an amplitude. NaN means that it could not be measured.
type Microvolts float64

// BPM is a heart rate in beats a minute. NaN means that it could not be measured.
type BPM float64

// Channel is one ECG signal of a [Source].
type Channel struct {
	Lead Lead
	// Name is safe to print. A standard lead has its usual spelling, such as aVF.
	Name string
}

// Layout describes a [Source]. All its channels share one rate and length.
type Layout struct {
	RateHz   float64
	Samples  int64
	Channels []Channel
}

// Duration is the length of the recording.
func (l Layout) Duration() time.Duration { return l.Time(l.Samples) }

// Time is when a sample was taken.
func (l Layout) Time(sample int64) time.Duration {
	return time.Duration(math.Round(float64(sample) / l.RateHz * float64(time.Second)))
}

// Sample is the sample nearest to t, or the number of samples in a length t.
func (l Layout) Sample(t time.Duration) int64 {
	return int64(math.Round(t.Seconds() * l.RateHz))
}

// Index is the position of a lead in Channels, or -1.
func (l Layout) Index(lead Lead) int {
	return slices.IndexFunc(l.Channels, func(c Channel) bool { return c.Lead == lead })
}

// Name is a lead's name, or "lead N" for one that is not in Channels.
func (l Layout) Name(lead Lead) string {
	if i := l.Index(lead); i >= 0 {
		return l.Channels[i].Name
	}
	return fmt.Sprintf("lead %d", lead)
}

// Source gives samples by range. It is safe for concurrent use.
type Source interface {
	Layout() Layout
	// Read fills dst[i] with the microvolts of Channels[i], starting at sample
	// from. dst has an entry for each channel; a nil entry is skipped and the
	// others are equally long. Invalid samples, gaps, and whatever lies before
	// the start or past the end are NaN, and are no error.
	Read(dst [][]float32, from int64) error
}

// Memory is a [Source] that holds all its samples.
type Memory struct {
	layout  Layout
	samples [][]float32
}

// NewMemory wraps equally long slices of microvolts, one for each name.
func NewMemory(rateHz float64, names []string, samples [][]float32) (*Memory, error) {
	if !(rateHz > 0) || len(names) == 0 || len(names) != len(samples) {
		return nil, fmt.Errorf("need a rate above 0 Hz and a name for each lead, got %g Hz, %d names and %d leads",
			rateHz, len(names), len(samples))
	}
	layout := Layout{RateHz: rateHz, Samples: int64(len(samples[0]))}
	for i, name := range names {
		if len(samples[i]) != len(samples[0]) {
			return nil, fmt.Errorf("lead %s has %d samples, but lead %s has %d", name, len(samples[i]), names[0], len(samples[0]))
		}
		layout.Channels = append(layout.Channels, Channel{Lead: Lead(i), Name: name})
	}
	return &Memory{layout: layout, samples: samples}, nil
}

// Layout implements [Source].
func (m *Memory) Layout() Layout { return m.layout }

// Read implements [Source].
func (m *Memory) Read(dst [][]float32, from int64) error {
	invalid := float32(math.NaN())
	for i, out := range dst {
		done := int(min(max(-from, 0), int64(len(out))))
		for j := range done {
			out[j] = invalid
		}
		if from < m.layout.Samples {
			done += copy(out[done:], m.samples[i][max(from, 0):])
		}
		for j := done; j < len(out); j++ {
			out[j] = invalid
		}
	}
	return nil
}
