package verdict

import (
	"context"
	"errors"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/memo"
)

// groupsPerVerdict is how many groups of five beats stand for an episode.
const groupsPerVerdict = 8

// Training is what the classifiers learn from, with those that have been fitted to it.
type Training struct {
	Sets Sets
	// Seen holds the beats that must not be scored, in order.
	Seen   []ecg.Span
	fitted memo.Map[fitting, Classifier]
}

type fitting struct {
	classifier ecg.Classifier
	settings   Settings
}

// Classifier fits a method, unless it has been with the settings that it uses.
func (t *Training) Classifier(ctx context.Context, m Method, settings Settings) (Classifier, error) {
	settings = m.Uses(settings)
	return t.fitted.Get(fitting{m.Name, settings}, func() (Classifier, error) { return m.Fit(ctx, t.Sets[m.Features], settings) })
}

// Points measures beats from all over a stretch, none of which was trained on.
func (t *Training) Points(meter *feature.Meter, at ecg.Stretch) (feature.Points, error) {
	return meter.Relative(Spread(EpisodeGroups(meter, at, t.Seen...), groupsPerVerdict)...)
}

// FromReference takes Park's training share of every lead that has an ischemic episode.
func FromReference(labels *ecg.Labels, meter *feature.Meter) (*Training, error) {
	const remedy = "; use --train builtin"
	if labels == nil {
		return nil, errors.New("--train reference needs an annotation file, and this recording has none" + remedy)
	}
	var ischemic, normal []feature.Group
	for _, channel := range meter.Source.Layout().Channels {
		split := SplitLead(meter, labels, channel.Lead)
		ischemic, normal = append(ischemic, split.TrainIschemic...), append(normal, split.TrainNormal...)
	}
	ischemic, normal = Spread(ischemic, ClassSize), Spread(normal, ClassSize)
	sets, err := measureSets(meter, ischemic, normal)
	switch {
	case err != nil:
		return nil, err
	case len(sets[feature.Park].Ischemic) < 2:
		return nil, errors.New("--train reference found no readable ischemic episode in the annotation file" + remedy)
	case !sets[feature.Park].Usable():
		return nil, errors.New("--train reference found too few normal beats outside the annotated episodes" + remedy)
	}
	t := &Training{Sets: sets}
	for _, g := range slices.Concat(ischemic, normal) {
		t.Seen = append(t.Seen, g.Span())
	}
	t.Seen = ecg.Union(t.Seen)
	return t, nil
}

// decisionWeight is how many points of other patients one of the reviewer's counts for.
const decisionWeight = 4

// WithDecisions adds a reviewer's decisions to other patients' sets.
func WithDecisions(others Sets, decisions []ecg.Decision, meter *feature.Meter) (*Training, error) {
	var accepted, rejected []feature.Group
	for _, d := range decisions {
		groups := Spread(EpisodeGroups(meter, d.Stretch), groupsPerVerdict)
		if d.Ischemic {
			accepted = append(accepted, groups...)
		} else {
			rejected = append(rejected, groups...)
		}
	}
	weigh := func(groups []feature.Group) []feature.Group {
		return slices.Repeat(Spread(groups, ClassSize/decisionWeight), decisionWeight)
	}
	decided, err := measureSets(meter, weigh(accepted), weigh(rejected))
	return &Training{Sets: others.With(decided)}, err
}

func measureSets(meter *feature.Meter, ischemic, normal []feature.Group) (Sets, error) {
	var classes [2]feature.Points
	for class, groups := range [][]feature.Group{ischemic, normal} {
		points, err := meter.Relative(groups...)
		if err != nil {
			return Sets{}, err
		}
		for family := range points { // a family with a point for each beat has five times too many
			classes[class][family] = Spread(points[family], len(groups))
		}
	}
	return NewSets(classes[0], classes[1]), nil
}
