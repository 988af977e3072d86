package rhythm

import (
	"cmp"
	"context"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/trees"
)

// Model gives the log odds that a window is atrial fibrillation.
type Model struct {
	// Timing knows only the times of the beats. Full knows their classes and P waves too.
	Timing *trees.Forest `json:"timing"`
	Full   *trees.Forest `json:"full"`
}

// Validate refuses a model that does not fit the features.
func (m *Model) Validate() error {
	return cmp.Or(m.Timing.Validate(timingFeatures), m.Full.Validate(fullFeatures))
}

// Truth is what people have said of a recording's rhythm.
type Truth struct {
	// Fibrillation is certain, and nothing is learnt from Unsure. Both are results of [ecg.Union].
	Fibrillation, Unsure []ecg.Span
	// Beats are given where only they were annotated. Fibrillation may then hide
	// anywhere, so only windows that their supraventricular beats explain are learnt from.
	Beats []ecg.Beat
}

// TruthOf reads annotations, which may or may not mark the rhythms.
func TruthOf(l *ecg.Labels, marksRhythms bool) Truth {
	if !marksRhythms {
		return Truth{Beats: l.Beats}
	}
	return Truth{Fibrillation: Spans(l.Rhythm, ecg.AtrialFibrillation), Unsure: ecg.Union(l.AtrialFlutter)}
}

// Examples are the windows of one recording that can be learnt from.
type Examples struct{ timing, full lessons }

type lessons struct {
	rows    [][]float32
	answers []bool
	weights []float32
}

// Count is the number of windows.
func (e Examples) Count() int { return len(e.timing.rows) }

// Examples describes each window whose rhythm is known.
func (t Truth) Examples(beats []ecg.Beat, windows []Window) (e Examples) {
	for _, w := range windows {
		cell := beats[w.cell*cellBeats : min((w.cell+1)*cellBeats+1, len(beats))]
		span := ecg.Span{Start: cell[0].Peak, End: cell[len(cell)-1].Peak}
		if span.Length() == 0 || Overlap(t.Unsure, span) > 0 || t.Beats != nil && !t.explains(ecg.Span{Start: beats[w.from].Peak, End: beats[w.to-1].Peak}) {
			continue
		}
		answer := Overlap(t.Fibrillation, span) > span.Length()/2
		if row := make([]float32, timingFeatures); w.timingRow(row, beats) {
			e.timing.rows, e.timing.answers = append(e.timing.rows, row), append(e.timing.answers, answer)
		}
		if row := make([]float32, fullFeatures); w.hasWaves && w.fullRow(row, beats) {
			e.full.rows, e.full.answers = append(e.full.rows, row), append(e.full.answers, answer)
		}
	}
	return e
}

func (t Truth) explains(window ecg.Span) bool {
	const fewest, most = 3, 18
	ectopic := 0
	for _, b := range ecg.BeatsIn(t.Beats, window) {
		if b.Class == ecg.ClassS {
			ectopic++
		}
	}
	return ectopic >= fewest && ectopic <= most
}

// add takes in one recording's lessons, which together weigh no more than a few minutes would.
func (l *lessons) add(recording lessons) {
	const heaviest = 60
	l.rows, l.answers = append(l.rows, recording.rows...), append(l.answers, recording.answers...)
	for range recording.rows {
		l.weights = append(l.weights, min(heaviest/float32(len(recording.rows)), 1))
	}
}

// trends hold the odds to what is known: they rise with disorder, and fall with a P wave.
var trends = [fullFeatures]int8{
	lowStep: 1, medianStep: 1, spread: 1, skew: 1, widestGap: -1, alikeSingles: -1, alikeCouples: -1,
	nearest: 1, nearestOverStep: 1, secondStep: 1, thirdStep: 1,
	timingFeatures + nearRepeats: -1, timingFeatures + farRepeats: -1, timingFeatures + lateNearRepeats: -1, timingFeatures + lateFarRepeats: -1,
	timingFeatures + waveSize: -1,
}

// Fit learns a model. It fails with [trees.ErrOneClass] unless some examples are fibrillation and some are not.
func Fit(ctx context.Context, recordings []Examples) (*Model, error) {
	var timing, full lessons
	for _, e := range recordings {
		timing.add(e.timing)
		full.add(e.full)
	}
	var m Model
	var err error
	if m.Timing, err = timing.fit(ctx); err != nil {
		return nil, err
	}
	m.Full, err = full.fit(ctx)
	return &m, err
}

// fit learns twice. A strip that is labelled as fibrillation may hold flutter or
// other rhythms, so the second round leaves out what the first found unlike it.
func (l lessons) fit(ctx context.Context) (*trees.Forest, error) {
	const unlike = -1
	if len(l.rows) == 0 {
		return nil, trees.ErrOneClass
	}
	table := trees.NewTable(l.rows)
	options := trees.Options{Trees: 100, Depth: 2, Rate: 0.12, Ridge: 5, LeastLeaf: 2, Trends: trends[:len(l.rows[0])]}
	first, err := table.Fit(ctx, l.answers, l.weights, options)
	if err != nil {
		return nil, err
	}
	for i, row := range l.rows {
		if l.answers[i] && first.LogOdds(row) < unlike {
			l.weights[i] = 0
		}
	}
	return table.Fit(ctx, l.answers, l.weights, options)
}
