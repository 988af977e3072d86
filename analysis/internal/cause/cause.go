// Package cause tells ischemic ST episodes from rate-related ones and from
// sudden steps, by Mincholé, Jager and Laguna (2010) or by a default of our own.
package cause

import (
	"time"

	"holterm/analysis/ecg"
)

// Recording is what events are measured in.
type Recording struct {
	Source     ecg.Source // unfiltered
	Beats      []ecg.Beat
	Unreadable []ecg.Stretch
	Trends     []ecg.Trend
	HeartRate  ecg.Series[ecg.BPM]
}

func (r Recording) trend(lead ecg.Lead) ecg.Trend {
	for _, trend := range r.Trends {
		if trend.Lead == lead {
			return trend
		}
	}
	return ecg.Trend{}
}

// Event is an episode, or a sudden step, which has no length.
type Event struct {
	ecg.Stretch
	Peak time.Duration
}

// EpisodeEvent is the event of an episode.
func EpisodeEvent(e ecg.Episode) Event {
	return Event{Stretch: ecg.Stretch{Lead: e.Lead, Span: e.Span}, Peak: e.Peak}
}

// StepEvent is the event of a sudden step.
func StepEvent(lead ecg.Lead, at time.Duration) Event {
	return Event{Stretch: ecg.Stretch{Lead: lead, Span: ecg.Span{Start: at, End: at}}, Peak: at}
}

func (e Event) sudden() bool { return e.Length() == 0 }
