package cause

import (
	"slices"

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

// Group is the right answer for a kind of event, if the task has one.
func (t Task) Group(k Kind) (group int, ok bool) { return t.groups[k], t.groups[k] >= 0 }

// Fit scales, selects and fits on the given cases alone. It returns
// [lda.ErrTooFew] when they lack a group.
func (t Task) Fit(cases []Case) (*lda.Model, error) {
	set := lda.Cases{Groups: slices.Max(t.groups[:]) + 1}
	for _, c := range cases {
		if group, ok := t.Group(c.Kind); ok {
			set.Points, set.Group = append(set.Points, t.point(c)), append(set.Group, group)
		}
	}
	return t.fit(set)
}

// Classify is the group that a model from Fit puts a case in.
func (t Task) Classify(m *lda.Model, c Case) int { return m.Classify(t.point(c)) }

// IndexNames lists the indices that a model of one of Mincholé's tasks chose.
func IndexNames(m *lda.Model) []string {
	var names []string
	for _, feature := range m.Features {
		names = append(names, indices[feature].name)
	}
	return names
}
