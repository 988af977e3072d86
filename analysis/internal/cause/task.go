package cause

import (
	"context"
	"slices"

	"holterm/analysis/internal/fold"
	"holterm/analysis/internal/lda"
)

// Task is a decision between groups of causes, and the way to learn it.
type Task struct {
	// groups gives the group of each Kind, or -1 for one that takes no part.
	groups [3]int
	point  func(Case) []float64
	fit    func(lda.Cases) (*lda.Model, error)
}

// The four tasks of Mincholé et al., and the default method for the third.
// Group 0 always holds the ischemic episodes.
var (
	ThreeCauses        = minchole([3]int{0, 1, 2})
	EpisodeOrStep      = minchole([3]int{0, 0, 1})
	IschemicOrRate     = minchole([3]int{0, 1, -1})
	IschemicOrAnyOther = minchole([3]int{0, 1, 1})
	ByHeartRate        = Task{
		groups: [3]int{0, 1, -1},
		point:  func(c Case) []float64 { return c.Rates.point() },
		fit:    func(cases lda.Cases) (*lda.Model, error) { return lda.Fit(cases, rateFeatures) },
	}
)

func minchole(groups [3]int) Task {
	var candidates []int
	for i, index := range indices {
		if !index.episodesOnly || groups[Step] < 0 {
			candidates = append(candidates, i)
		}
	}
	return Task{
		groups: groups,
		point:  func(c Case) []float64 { return c.Indices },
		fit:    func(cases lda.Cases) (*lda.Model, error) { return lda.Stepwise(cases, candidates) },
	}
}

// Group is the right answer for a kind of event, or -1 if the task has none.
func (t Task) Group(k Kind) int { return t.groups[k] }

// Fit scales, selects and fits on the given cases alone. It returns
// [lda.ErrTooFew] when they lack a group.
func (t Task) Fit(cases []Case) (*lda.Model, error) {
	set := lda.Cases{Groups: slices.Max(t.groups[:]) + 1}
	for _, c := range cases {
		if group := t.Group(c.Kind); group >= 0 {
			set.Points, set.Group = append(set.Points, t.point(c)), append(set.Group, group)
		}
	}
	return t.fit(set)
}

// HoldOut gives each case its group by a model that never saw its patient.
func (t Task) HoldOut(ctx context.Context, cases []Case) ([]int, error) {
	return t.answers(ctx, cases, fold.Deal(cases, func(c Case) string { return c.Patient }, len(cases)))
}

// LeaveOneOut is the paper's protocol, in which the model has seen all other events.
func (t Task) LeaveOneOut(ctx context.Context, cases []Case) ([]int, error) {
	folds := make([]int, len(cases))
	for i := range folds {
		folds[i] = i
	}
	return t.answers(ctx, cases, folds)
}

func (t Task) answers(ctx context.Context, cases []Case, folds []int) ([]int, error) {
	fit := func(training []Case) (*lda.Model, error) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		return t.Fit(training)
	}
	return fold.Answers(cases, folds, fit, func(m *lda.Model, c Case) int { return m.Classify(t.point(c)) })
}

// Cases are those that take part in the task.
func (t Task) Cases(all []Case) []Case {
	return slices.DeleteFunc(slices.Clone(all), func(c Case) bool { return t.Group(c.Kind) < 0 })
}

// IndexNames lists the indices that a model of one of Mincholé's tasks chose.
func IndexNames(m *lda.Model) []string {
	var names []string
	for _, feature := range m.Features {
		names = append(names, indices[feature].name)
	}
	return names
}
