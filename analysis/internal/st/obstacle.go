package st

import (
	"time"

	"holterm/analysis/ecg"
)

const (
	// A run of minBeats with one obstacle joins the last within maxInterruption, if too few beats between them make a level.
	maxInterruption = 10 * time.Second
	// minUninterpretable is the shortest run that is listed. The level bridges shorter ones.
	minUninterpretable = 5 * time.Second
)

// obstacleOf says why a beat's ST segment tells nothing, and whether it can be used.
func (s *Series) obstacleOf(beats []ecg.Beat, i int) (reason ecg.Obstacle, usable bool) {
	switch beat := &beats[i]; {
	case beat.Kind == ecg.Normal:
		reason = s.obstacles[s.conductionOf[i]]
		return reason, reason == ""
	case beat.Kind == ecg.Paced:
		return ecg.PacedRhythm, false
	case beat.Class == ecg.ClassV:
		return ecg.VentricularRhythm, false
	}
	return "", false
}

// uninterpretable lists the runs of beats that have an obstacle, each from halfway to the beat before.
func (s *Series) uninterpretable(beats []ecg.Beat, length time.Duration) []ecg.Uninterpretable {
	var runs []ecg.Uninterpretable
	usableSince := 0
	for i := 0; i < len(beats); {
		reason, usable := s.obstacleOf(beats, i)
		first := i
		for i++; reason != "" && i < len(beats) && beats[i].Peak-beats[i-1].Peak <= maxInterruption; i++ {
			if next, _ := s.obstacleOf(beats, i); next != reason {
				break
			}
		}
		if usable {
			usableSince++
		}
		if i-first < minBeats {
			continue
		}
		run := ecg.Uninterpretable{Span: ecg.Span{Start: boundBefore(beats, first, length), End: boundBefore(beats, i, length)}, Reason: reason}
		if beats[i-1].Peak+maxKnotGap < run.End {
			run.End = beats[i-1].Peak + time.Second
		}
		if beats[first].Peak-maxKnotGap > run.Start {
			run.Start = beats[first].Peak - time.Second
		}
		if n := len(runs) - 1; n >= 0 && runs[n].Reason == reason && usableSince < minBeats && run.Start-runs[n].End <= maxInterruption {
			run.Start, runs = runs[n].Start, runs[:n]
		}
		runs, usableSince = append(runs, run), 0
	}
	kept := runs[:0]
	for _, run := range runs {
		if run.Length() >= min(minUninterpretable, length/2) {
			kept = append(kept, run)
		}
	}
	return kept
}

// boundBefore is halfway from beat i-1 to beat i, or the recording's start or end.
func boundBefore(beats []ecg.Beat, i int, length time.Duration) time.Duration {
	switch i {
	case 0:
		return 0
	case len(beats):
		return length
	}
	return (beats[i-1].Peak + beats[i].Peak) / 2
}
