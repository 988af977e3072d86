package rhythm

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// pauseBesideNoise is the shortest pause that has noise at one end. The detector
// may miss a few beats there, but not so many.
const pauseBesideNoise = 6 * time.Second

// pauses finds the readable time with no beat, that before the first and after the last included.
func (r Record) pauses(shortest time.Duration) []ecg.RhythmEvent {
	var events []ecg.RhythmEvent
	hidden := ecg.Union(slices.Concat(ecg.Without(r.Blind, r.Flat), r.Flutter))
	var before ecg.Beat
	for i := range len(r.Beats) + 1 {
		after := ecg.Beat{Peak: r.Length}
		if i < len(r.Beats) {
			after = r.Beats[i]
		}
		if gap := (ecg.Span{Start: before.Peak, End: after.Peak}); gap.Length() >= shortest {
			clean := before.Kind != ecg.Noisy && after.Kind != ecg.Noisy && Overlap(r.Blind, gap) == 0
			for _, part := range ecg.Without([]ecg.Span{gap}, hidden) {
				switch {
				case part.Length() < shortest:
				case Overlap(r.Flat, part) > 0:
					events = append(events, beatless(ecg.PossiblePause, part))
				case clean || part.Length() >= pauseBesideNoise:
					events = append(events, beatless(ecg.Pause, part))
				}
			}
		}
		before = after
	}
	return events
}
