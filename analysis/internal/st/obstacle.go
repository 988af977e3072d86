package st

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
)

const (
	// A run of minBeats with one obstacle joins the last within maxInterruption, if too few beats between them make a level.
	maxInterruption = 10 * time.Second
	// minUninterpretable is the shortest run that is listed. The level bridges shorter ones.
	minUninterpretable = 5 * time.Second
)

// measurable reports whether a beat is conducted and on time: normal, or well into a
// supraventricular tachycardia, which is when ischemia is likeliest.
func measurable(beats []ecg.Beat, i int) bool {
	const settled = 8
	if beats[i].Kind != ecg.Ectopic || beats[i].Class != ecg.ClassS || i < settled {
		return beats[i].Kind == ecg.Normal
	}
	return !slices.ContainsFunc(beats[i-settled:i], func(b ecg.Beat) bool { return b.Class != ecg.ClassS })
}

// obstacleOf says why a beat's ST segment tells nothing, and whether it can be used.
func (s *Series) obstacleOf(beats []ecg.Beat, i int) (reason ecg.Obstacle, usable bool) {
	switch beat := &beats[i]; {
	case measurable(beats, i):
		reason = s.obstacles[s.conductionOf[i]]
		return reason, reason == ""
	case beat.Kind == ecg.Paced:
		return ecg.PacedRhythm, false
	case beat.Class == ecg.ClassV:
		return ecg.VentricularRhythm, false
	}
	return "", false
}

// uninterpretable lists the runs of beats that have an obstacle.
func (s *Series) uninterpretable(beats []ecg.Beat, length time.Duration) []ecg.Uninterpretable {
	var runs []ecg.Uninterpretable
	usableSince := 0
	for i := 0; i < len(beats); {
		first := i
		reason, usable := s.obstacleOf(beats, first)
		if usable {
			usableSince++
		}
		end, count := s.runFrom(beats, first, reason)
		if i = end; count < minBeats {
			i = first + 1
			continue
		}
		run := ecg.Uninterpretable{Span: spanOf(beats, first, end, length), Reason: reason}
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

// runFrom follows an obstacle from a beat that has it, past one or two at a time that
// cannot be used either. It returns the end of the run, and how many have the obstacle.
func (s *Series) runFrom(beats []ecg.Beat, first int, reason ecg.Obstacle) (end, count int) {
	end, count = first+1, 1
	for i := end; reason != "" && i < len(beats) && i < end+minBeats && beats[i].Peak-beats[end-1].Peak <= maxInterruption; i++ {
		switch next, usable := s.obstacleOf(beats, i); {
		case next == reason:
			end, count = i+1, count+1
		case usable, next != "" && next != ecg.VentricularRhythm:
			return end, count
		}
	}
	return end, count
}

// spanOf is the time of some beats, to halfway to their neighbours or to the recording's ends, but not far into a pause.
func spanOf(beats []ecg.Beat, first, end int, length time.Duration) ecg.Span {
	span := ecg.Span{End: length}
	if first > 0 {
		span.Start = (beats[first-1].Peak + beats[first].Peak) / 2
	}
	if end < len(beats) {
		span.End = (beats[end-1].Peak + beats[end].Peak) / 2
	}
	return ecg.Span{Start: max(span.Start, beats[first].Peak-maxKnotGap), End: min(span.End, beats[end-1].Peak+maxKnotGap)}
}
