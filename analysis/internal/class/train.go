package class

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/trees"
)

// Example is a beat that is not plainly normal, with what an expert called it.
type Example struct {
	row []float32
	// class is 0 where the expert saw no beat.
	class        ecg.BeatClass
	fibrillation bool
	weight       float32
}

// examplesOf describes up to about most beats of each class in a recording.
func examplesOf(ctx context.Context, in Input, labels *ecg.Labels, weight float32, most int) ([]Example, error) {
	var fibrillation []ecg.Span
	for _, e := range labels.Rhythm {
		if e.Kind == ecg.AtrialFibrillation {
			fibrillation = append(fibrillation, e.Span)
		}
	}
	fibrillation, flutter := ecg.Union(fibrillation), ecg.Union(labels.Flutter)
	var examples []Example
	err := eachPage(ctx, in, pagesOf(in.Source.Layout().Duration()), block.Plan{Workers: 1}, func(_ int, p *page) {
		for k := p.own[0]; k < p.own[1]; k++ {
			peak := p.all[p.first+k].Peak
			if class, known := annotated(labels.Beats, peak); known && p.evident(k) == 0 && !ecg.Covers(flutter, peak) {
				r := row{values: make([]float32, 0, 96)}
				p.describe(&r, k)
				examples = append(examples, Example{r.values, class, ecg.Covers(fibrillation, peak), weight})
			}
		}
	})
	return thinned(examples, most), err
}

// annotated gives the class of the expert's beat at a time, or 0 if there is none between two others.
func annotated(beats []ecg.Beat, t time.Duration) (class ecg.BeatClass, known bool) {
	const window, gap = 150 * time.Millisecond, 1500 * time.Millisecond
	if i := Nearest(beats, t, window); i >= 0 {
		return beats[i].Class, slices.Contains([]ecg.BeatClass{ecg.ClassN, ecg.ClassS, ecg.ClassV, ecg.ClassF}, beats[i].Class)
	}
	return 0, len(ecg.BeatsIn(beats, ecg.Span{Start: t - gap, End: t})) > 0 && len(ecg.BeatsIn(beats, ecg.Span{Start: t, End: t + gap})) > 0
}

// thinned keeps at most so many examples of a class, and lets a patient with many count for less than their number.
func thinned(examples []Example, most int) []Example {
	var counts, seen [256]int
	for _, x := range examples {
		counts[x.class]++
	}
	var kept []Example
	for _, x := range examples {
		count := counts[x.class]
		stride := 1 + count/most
		if seen[x.class]++; seen[x.class]%stride == 0 {
			x.weight *= float32(float64(stride) / math.Sqrt(1+float64(count)/200))
			kept = append(kept, x)
		}
	}
	return kept
}

// question is what one forest learns.
type question struct {
	forest **trees.Forest
	yes    ecg.BeatClass
	// share is how much an example counts.
	share   func(Example) float32
	trend   func(note) trend
	options trees.Options
}

func (m *Model) questions() []question {
	without := func(classes ...ecg.BeatClass) func(Example) float32 {
		return func(x Example) float32 {
			if slices.Contains(classes, x.class) {
				return 0
			}
			return 1
		}
	}
	large := trees.Options{Trees: 120, Depth: 4, Rate: 0.15, Ridge: 10, LeastLeaf: 3, FeatureShare: 0.3, RowShare: 0.5}
	small := large
	small.Trees, small.Depth, small.Rate = 40, 3, 0.25
	anyWay := func(note) trend { return free }
	return []question{
		{&m.Ventricular, ecg.ClassV, without(ecg.ClassF), func(n note) trend { return n.v }, large},
		{&m.Supraventricular, ecg.ClassS, func(x Example) float32 {
			if x.fibrillation { // most of which the rhythm stage sets right
				return without(ecg.ClassV, ecg.ClassF)(x) / 5
			}
			return without(ecg.ClassV, ecg.ClassF)(x)
		}, func(n note) trend { return n.s }, large},
		{&m.Artefact, 0, without(), anyWay, small},
	}
}

// Fit learns a model. It returns [trees.ErrOneClass] unless there are N, S and V beats.
func Fit(ctx context.Context, examples []Example, plan block.Plan) (*Model, error) {
	rows := make([][]float32, len(examples))
	for i, x := range examples {
		rows[i] = x.row
	}
	table, model := trees.NewTable(rows), &Model{Features: featureNames()}
	questions := model.questions()
	return model, plan.Parallel(ctx, len(questions), func() func(int) error {
		return func(index int) (err error) {
			q := questions[index]
			answers, weights := make([]bool, len(examples)), make([]float32, len(examples))
			for i, x := range examples {
				answers[i], weights[i] = x.class == q.yes, x.weight*q.share(x)
			}
			for feature, n := range featureNotes() {
				q.options.Trends = append(q.options.Trends, int8(q.trend(n)))
				if q.trend(n) == unused {
					q.options.Without = append(q.options.Without, feature)
				}
			}
			*q.forest, err = table.Fit(ctx, answers, weights, q.options)
			if errors.Is(err, trees.ErrOneClass) && q.yes != ecg.ClassV && q.yes != ecg.ClassS {
				return nil
			}
			return err
		}
	})
}
