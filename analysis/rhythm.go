package analysis

import (
	"context"
	"fmt"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/rhythm"
)

// StageRhythm finds the rhythm's events, and measures its variability and the QT interval.
const StageRhythm Stage = "rhythm"

var rhythmStage = stage{name: StageRhythm, needs: []Stage{StageRelabel}, cost: 1, run: findRhythm, changed: func(old, now Request) bool {
	return !slices.Equal(old.Corrections.Unreadable, now.Corrections.Unreadable)
}}

type foundRhythm struct {
	record      rhythm.Record
	events      []ecg.RhythmEvent
	variability *ecg.Variability
	qt, qtc     ecg.Series[float64]
	doubts      []string
}

func (f foundRhythm) show(r *Result) {
	r.Rhythm, r.Variability, r.QT, r.QTc = f.events, f.variability, f.qt, f.qtc
}

func (p Params) rhythmLimits() rhythm.Limits {
	length := func(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
	return rhythm.Limits{
		Pause: length(p.PauseS), RateHold: length(p.RateHoldS), Fibrillation: length(p.FibrillationS),
		Slow: ecg.BPM(p.BradycardiaBPM), Fast: ecg.BPM(p.TachycardiaBPM), RunBeats: int(p.RunBeats), PatternCycles: int(p.PatternCycles),
	}
}

func findRhythm(_ context.Context, p *pass) (value, error) {
	found, layout := valueOf[foundBeats](p.known), p.known.Layout
	struck := inEveryLead(p.Corrections.Unreadable, layout)
	record := rhythm.Record{
		Beats: p.known.Beats, Length: layout.Duration(), Blind: inEveryLead(slices.Concat(found.Unreadable, p.Corrections.Unreadable), layout),
		Flutter: rhythm.Without(found.Flutter, struck), Flat: rhythm.Without(found.Flat, struck),
	}
	f := foundRhythm{record: record, events: record.Events(p.Params.rhythmLimits()), doubts: rhythmDoubts(record, layout.RateHz)}
	f.variability = record.Variability(rhythm.Spans(f.events, ecg.AtrialFibrillation))
	f.qt, f.qtc = record.QT()
	if len(record.Beats) > 0 { // or else the beats' own warning says it all
		p.warnings = append(p.warnings, f.doubts...)
	}
	return f, nil
}

// RhythmDoubts says in sentences why the rhythm was not assessed, in whole or in
// part, or why what was found is doubtful. They are among the Warnings too.
func (r *Result) RhythmDoubts() []string { return valueOf[foundRhythm](r).doubts }

func rhythmDoubts(r rhythm.Record, rateHz float64) []string {
	const fewestBeats, lowestRateHz, much = 5, 90, 0.2
	if len(r.Beats) < fewestBeats {
		return []string{fmt.Sprintf("The rhythm was not assessed: that takes %d beats or more.", fewestBeats)}
	}
	var doubts []string
	if rateHz < lowestRateHz {
		doubts = append(doubts, fmt.Sprintf("At %.0f Hz, beat classes, fibrillation, variability and QT are doubtful.", rateHz))
	}
	if share := float64(ecg.Total(r.Blind)) / float64(r.Length); share >= much {
		doubts = append(doubts, fmt.Sprintf("The rhythm was not assessed for %.0f %% of the time: no lead can be read.", 100*share))
	}
	if share := countClasses(r.Beats).Share(ecg.ClassQ); share >= much {
		doubts = append(doubts, fmt.Sprintf("%.0f %% of the beats could not be classed, so ectopy may have been missed.", 100*share))
	}
	return doubts
}
