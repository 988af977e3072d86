package cause

import (
	"context"
	"slices"

	"holterm/analysis/ecg"
)

// Kind is the cause of an event.
type Kind int

// The causes. Step is an axis shift or a change of conduction.
const (
	Ischemic Kind = iota
	RateRelated
	Step
)

// Case is an event whose cause is known.
type Case struct {
	Patient   string
	Kind      Kind
	Simulated bool
	Indices   Indices
	Rates     Rates
	Form      Form
}

// Cases measures a recording's annotated episodes and shifts at the annotators'
// times, and the shifts of [SimulateShifts].
func Cases(ctx context.Context, r Recording, labels *ecg.Labels, patient string) ([]Case, error) {
	var (
		events []Event
		cases  []Case
		busy   []ecg.Span
	)
	add := func(e Event, kind Kind) {
		busy = append(busy, e.Span)
		if r.Source.Layout().Index(e.Lead) >= 0 {
			events = append(events, e)
			cases = append(cases, Case{Patient: patient, Kind: kind, Rates: MeasureRates(r, e), Form: MeasureForm(r, e)})
		}
	}
	for _, e := range labels.Episodes {
		if e.Class == ecg.RateRelated {
			add(EpisodeEvent(e), RateRelated)
		} else {
			add(EpisodeEvent(e), Ischemic)
		}
	}
	for _, shift := range labels.Shifts {
		add(StepEvent(shift.Lead, shift.Time), Step)
	}
	annotated, err := MeasureIndices(ctx, r, events)
	if err != nil {
		return nil, err
	}
	// Measured apart, so that no annotated event is touched by a simulated one.
	shifted, steps := SimulateShifts(r, busy)
	simulated, err := MeasureIndices(ctx, shifted, steps)
	if err != nil {
		return nil, err
	}
	for range steps {
		cases = append(cases, Case{Patient: patient, Kind: Step, Simulated: true})
	}
	for i, values := range slices.Concat(annotated, simulated) {
		cases[i].Indices = values
	}
	return cases, nil
}
