package analysis

import (
	"context"
	"errors"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/memo"
	"holterm/analysis/internal/verdict"
)

// lesson is what the classifiers learn from, with those that have been fitted to it.
type lesson struct {
	sets verdict.Sets
	// seen holds the beats that must not be scored, in order.
	seen   []ecg.Span
	fitted memo.Map[fitting, verdict.Classifier]
}

type fitting struct {
	classifier ecg.Classifier
	settings   verdict.Settings
}

func (l *lesson) classifier(ctx context.Context, m verdict.Method, p Params) (verdict.Classifier, error) {
	settings := m.Uses(p.verdictSettings())
	return l.fitted.Get(fitting{m.Name, settings}, func() (verdict.Classifier, error) {
		return m.Fit(ctx, l.sets[m.Features], settings)
	})
}

func (p Params) verdictSettings() verdict.Settings {
	return verdict.Settings{Kernel: string(p.Kernel), BandwidthFactor: p.BandwidthFactor, C: p.SVMC}
}

// sameLesson reports whether two requests train on the same things.
func sameLesson(a, b Request) bool {
	return a.Params.Training == b.Params.Training && a.Model == b.Model &&
		(a.Params.Training != TrainReference || a.Labels == b.Labels) &&
		(a.Params.Training != TrainReview || slices.Equal(a.Decisions, b.Decisions))
}

func newLesson(req Request, meter *feature.Meter) (*lesson, error) {
	if req.Params.Training == TrainReference {
		return referenceLesson(req.Labels, meter)
	}
	l := &lesson{sets: req.Model.verdicts().sets()}
	if req.Params.Training == TrainReview {
		decided, err := decisionSets(req.Decisions, meter)
		if err != nil {
			return nil, err
		}
		l.sets = l.sets.With(decided)
	}
	return l, nil
}

// referenceLesson takes Park's training share of every lead that has an ischemic episode.
func referenceLesson(labels *ecg.Labels, meter *feature.Meter) (*lesson, error) {
	const remedy = "; use --train builtin"
	if labels == nil {
		return nil, errors.New("--train reference needs an annotation file, and this recording has none" + remedy)
	}
	var ischemic, normal []feature.Group
	for _, channel := range meter.Source.Layout().Channels {
		split := verdict.SplitLead(meter, labels, channel.Lead)
		ischemic, normal = append(ischemic, split.TrainIschemic...), append(normal, split.TrainNormal...)
	}
	ischemic, normal = verdict.Spread(ischemic, verdict.ClassSize), verdict.Spread(normal, verdict.ClassSize)
	sets, err := measureSets(meter, ischemic, normal)
	switch {
	case err != nil:
		return nil, err
	case len(sets[feature.Park].Ischemic) < 2:
		return nil, errors.New("--train reference found no readable ischemic episode in the annotation file" + remedy)
	case !sets[feature.Park].Usable():
		return nil, errors.New("--train reference found too few normal beats outside the annotated episodes" + remedy)
	}
	l := &lesson{sets: sets}
	for _, g := range slices.Concat(ischemic, normal) {
		l.seen = append(l.seen, g.Span())
	}
	l.seen = ecg.Union(l.seen)
	return l, nil
}

// decisionWeight is how many points of other patients one of the reviewer's counts for.
const decisionWeight = 4

func decisionSets(decisions []ecg.Decision, meter *feature.Meter) (verdict.Sets, error) {
	var accepted, rejected []feature.Group
	for _, d := range decisions {
		groups := verdict.Spread(verdict.EpisodeGroups(meter, d.Stretch), groupsPerVerdict)
		if d.Ischemic {
			accepted = append(accepted, groups...)
		} else {
			rejected = append(rejected, groups...)
		}
	}
	weigh := func(groups []feature.Group) []feature.Group {
		return slices.Repeat(verdict.Spread(groups, verdict.ClassSize/decisionWeight), decisionWeight)
	}
	return measureSets(meter, weigh(accepted), weigh(rejected))
}

func measureSets(meter *feature.Meter, ischemic, normal []feature.Group) (verdict.Sets, error) {
	var classes [2]feature.Points
	for class, groups := range [][]feature.Group{ischemic, normal} {
		points, err := meter.Relative(groups...)
		if err != nil {
			return verdict.Sets{}, err
		}
		for family := range points { // a family with a point for each beat has five times too many
			classes[class][family] = verdict.Spread(points[family], len(groups))
		}
	}
	return verdict.NewSets(classes[0], classes[1]), nil
}
