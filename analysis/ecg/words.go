package ecg

import (
	"fmt"
	"slices"
	"time"
)

// Size says how large an event is, in the terms usual for its kind: "3.2 s",
// "9 beats at 187 bpm" or "4m10s at 112 bpm".
func (e RhythmEvent) Size() string {
	size := FormatLength(e.Length())
	switch e.Kind {
	case Pause, PossiblePause:
		if e.Length() < time.Minute {
			return fmt.Sprintf("%.2f s", e.Length().Seconds())
		}
		return size
	case VentricularCouplet, VentricularRun, SupraventricularRun:
		if e.Length() >= 30*time.Second {
			size = fmt.Sprintf("%d beats in %s", e.Beats, size)
		} else if e.Beats > 0 {
			size = fmt.Sprintf("%d beats", e.Beats)
		}
	}
	if e.Rate > 0 {
		size += fmt.Sprintf(" at %.0f bpm", e.Rate)
	}
	return size
}

// ClassWords is the episode's class, with a question mark unless it is sure.
func (e Episode) ClassWords() string {
	if e.ClassSure {
		return string(e.Class)
	}
	return string(e.Class) + "?"
}

// ObstacleTime is all the time that one obstacle takes.
type ObstacleTime struct {
	Reason Obstacle
	Time   time.Duration
}

// ByObstacle adds up uninterpretable time by its reason, in order of first appearance.
func ByObstacle(stretches []Uninterpretable) []ObstacleTime {
	var totals []ObstacleTime
	for _, u := range stretches {
		i := slices.IndexFunc(totals, func(total ObstacleTime) bool { return total.Reason == u.Reason })
		if i < 0 {
			i, totals = len(totals), append(totals, ObstacleTime{Reason: u.Reason})
		}
		totals[i].Time += u.Length()
	}
	return totals
}
