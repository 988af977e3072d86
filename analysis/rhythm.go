package analysis

import (
	"context"
	"fmt"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/class"
	"holterm/analysis/internal/rhythm"
)

// StageRhythm finds the rhythm's events, and measures its variability and the QT interval.
const StageRhythm Stage = "rhythm"

var rhythmStage = stage{name: StageRhythm, needs: []Stage{StageRelabel, StageAtria}, cost: 2, run: findRhythm, changed: func(old, now Request) bool {
	return !slices.Equal(old.Corrections.Unreadable, now.Corrections.Unreadable)
}}

type foundRhythm struct {
	record      rhythm.Record
	templates   []ecg.Template
	events      []ecg.RhythmEvent
	variability *ecg.Variability
	qt, qtc     ecg.Series[float64]
	doubts      []string
}

func (f foundRhythm) show(r *Result) {
	r.Beats, r.Templates = f.record.Beats, f.templates
	r.Rhythm, r.Variability, r.QT, r.QTc = f.events, f.variability, f.qt, f.qtc
}

func (p Params) rhythmLimits() rhythm.Limits {
	length := func(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
	return rhythm.Limits{
		Pause: length(p.PauseS), RateHold: length(p.RateHoldS), Fibrillation: length(p.FibrillationS),
		Slow: ecg.BPM(p.BradycardiaBPM), Fast: ecg.BPM(p.TachycardiaBPM), RunBeats: int(p.RunBeats), PatternCycles: int(p.PatternCycles),
	}
}

func findRhythm(ctx context.Context, p *pass) (value, error) {
	found, layout := valueOf[foundBeats](p.known), p.known.Layout
	struck := inEveryLead(p.Corrections.Unreadable, layout)
	record := rhythm.Record{
		Beats: p.known.Beats, Length: layout.Duration(), Blind: inEveryLead(slices.Concat(found.Unreadable, p.Corrections.Unreadable), layout),
		Flutter: ecg.Without(found.Flutter, struck), Flat: ecg.Without(found.Flat, struck),
	}
	limits, templates := p.Params.rhythmLimits(), p.known.Templates
	fibrillation := record.Fibrillation(&p.Model.rhythm().Model, valueOf[suspects](p.known), limits.Fibrillation)
	if beats := withoutEarlyBeats(record.Beats, fibrillation, p.Corrections); beats != nil {
		record.Beats, templates = beats, class.Recount(beats)
	}
	f := foundRhythm{record: record, templates: templates}
	halves := []func(){
		func() {
			f.events = record.Events(limits, fibrillation)
			f.variability = record.Variability(rhythm.Spans(f.events, ecg.AtrialFibrillation))
		},
		func() {
			f.qt, f.qtc = record.QT()
			f.doubts = rhythmDoubts(record, layout.RateHz)
		},
	}
	if err := p.plan.For(ctx, len(halves), func(i int) { halves[i]() }); err != nil {
		return nil, err
	}
	if len(record.Beats) > 0 { // or else the beats' own warning says it all
		p.warnings = append(p.warnings, f.doubts...)
	}
	return f, nil
}

// withoutEarlyBeats makes the supraventricular beats in fibrillation normal, since no beat is
// early where none is on time. It keeps a person's word, and gives nil if nothing changes.
func withoutEarlyBeats(beats []ecg.Beat, fibrillation []ecg.RhythmEvent, c ecg.Corrections) (changed []ecg.Beat) {
	if len(fibrillation) == 0 {
		return nil
	}
	var named []ecg.Span
	name := func(t time.Duration) { named = append(named, ecg.Span{Start: t - sameBeat, End: t + sameBeat}) }
	for _, relabel := range c.Relabels {
		for i := 0; relabel.Class == ecg.ClassS && i < len(relabel.Beats); i++ {
			name(relabel.Beats[i])
		}
	}
	for _, b := range c.Beats {
		if b.Class == ecg.ClassS {
			name(b.Peak)
		}
	}
	inside := ecg.Without(rhythm.Spans(fibrillation, ecg.AtrialFibrillation), ecg.Union(named))
	for i := range beats {
		if beats[i].Class != ecg.ClassS || !ecg.Covers(inside, beats[i].Peak) {
			continue
		}
		if changed == nil {
			changed = slices.Clone(beats)
		}
		if changed[i].Class = ecg.ClassN; changed[i].Kind != ecg.Noisy {
			changed[i].Kind = ecg.Normal
		}
	}
	return changed
}

// RhythmDoubts says in sentences why the rhythm was not assessed, in whole or in
// part, or why what was found is doubtful. They are among the Warnings too.
func (r *Result) RhythmDoubts() []string { return valueOf[foundRhythm](r).doubts }

func rhythmDoubts(r rhythm.Record, rateHz float64) []string {
	const lowestRateHz, much = 90, 0.2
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
	if rhythm.Noisy(r.Beats) {
		doubts = append(doubts, "Many beats are too noisy to class, so ectopy or fibrillation may have been missed.")
	}
	return doubts
}
