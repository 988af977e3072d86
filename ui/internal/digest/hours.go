package digest

import (
	"strconv"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// Hour words the cells of a row in a table by the hour. What was not assessed is [Missing].
type Hour struct {
	analysis.Period
	// None stands for nothing found.
	None string
}

func (h Hour) cell(found, assessed bool, text string) string {
	switch {
	case found:
		return text
	case assessed:
		return h.None
	default:
		return Missing
	}
}

// Count words a count of beats or rhythm events.
func (h Hour) Count(n int) string { return h.cell(n > 0, h.RhythmRead(), strconv.Itoa(n)) }

// Pauses counts the flat lines too.
func (h Hour) Pauses() int {
	return h.Rhythm.Of(ecg.Pause).Count + h.Rhythm.Of(ecg.PossiblePause).Count
}

// Fibrillation words the time in atrial fibrillation.
func (h Hour) Fibrillation() string {
	return h.length(h.Rhythm.Of(ecg.AtrialFibrillation).Time, h.RhythmRead() && !mostlyPaced(h.Period))
}

// ST words the time in ST episodes.
func (h Hour) ST() string { return h.length(h.Burden, h.Analysable >= ShortestEpisode) }

func (h Hour) length(t time.Duration, assessed bool) string {
	return h.cell(t > 0, assessed, ecg.FormatLength(t))
}
