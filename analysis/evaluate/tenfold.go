package evaluate

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/verdict"
)

// The most points of each class in a database's pool, since the cost of a fit
// grows with the square of their number. Fan et al. had 3970 and 28890.
const pooledIschemic, pooledNormal = 1000, 3000

// pool runs the protocol of Fan et al.: the beats of all recordings are mixed and dealt into ten folds.
type pool struct {
	study   analysis.Study
	members [][]member // by case
}

// member is a group of beats in the pool.
type member struct {
	points    feature.Points
	ischemic  bool
	deviation ecg.Microvolts
}

func newPool(study analysis.Study) pool { return pool{study, make([][]member, len(study.Cases))} }

// add takes the leads that have an ischemic episode, as the paper's records did.
func (p pool) add(x analysis.Example, families []feature.Family) error {
	// Of a large database only every so many groups are measured: about an hour's worth in episodes.
	var inEpisodes time.Duration
	for _, c := range p.study.Cases {
		for _, e := range c.Labels.Episodes {
			if c.Database == x.Database {
				inEpisodes += e.Length()
			}
		}
	}
	every := 1 + int(inEpisodes/time.Hour)
	meter := meterOf(x, families...)
	take := func(groups []feature.Group, every int, m member) (err error) {
		for _, g := range verdict.Spread(groups, (len(groups)+every-1)/every) {
			if m.points, err = meter.Published(g); err != nil {
				return err
			}
			p.members[x.Index] = append(p.members[x.Index], m)
		}
		return nil
	}
	var leads []ecg.Lead
	for _, e := range x.Labels.Episodes {
		if e.Class == ecg.RateRelated {
			continue
		}
		groups := verdict.EpisodeGroups(meter, ecg.Stretch{Lead: e.Lead, Span: e.Span})
		err := take(groups, every, member{ischemic: true, deviation: e.Deviation})
		if err == nil && !slices.Contains(leads, e.Lead) {
			leads = append(leads, e.Lead)
			err = take(verdict.NormalGroups(meter, x.Labels, e.Lead), 4*every, member{})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// entrant is one point in the folds.
type entrant struct {
	point []float64
	*member
	owner int // the case
}

func (p pool) rows(ctx context.Context, m verdict.Method) ([]Row, error) {
	counts := make([]Counts, len(p.study.Cases))
	for _, database := range databases(p.study.Cases) {
		entrants := p.draw(database, m.Features)
		answers, err := p.crossValidate(ctx, m, entrants)
		if errors.Is(err, verdict.ErrTooFew) {
			continue
		} else if err != nil {
			return nil, err
		}
		for i, e := range entrants {
			counts[e.owner].count(e.ischemic, answers[i])
		}
	}
	row := verdictRow(episodeQuestion, m, Paper)
	row.Published = published[m.Name]
	return row.byDatabase(p.study.Cases, counts), nil
}

// draw gives a database's ischemic points, then its normal ones, each shuffled.
func (p pool) draw(database string, family feature.Family) []entrant {
	var ischemic, normal []entrant
	for owner, members := range p.members {
		if p.study.Cases[owner].Database != database {
			continue
		}
		for i, m := range members {
			for _, point := range m.points[family] {
				if m.ischemic {
					ischemic = append(ischemic, entrant{point, &members[i], owner})
				} else {
					normal = append(normal, entrant{point, &members[i], owner})
				}
			}
		}
	}
	random := rand.New(rand.NewPCG(10, 1))
	some := func(class []entrant, most int) []entrant {
		random.Shuffle(len(class), func(a, b int) { class[a], class[b] = class[b], class[a] })
		return class[:min(most, len(class))]
	}
	return slices.Concat(some(ischemic, pooledIschemic), some(normal, pooledNormal))
}

// crossValidate answers for each entrant with a classifier fitted to the other
// nine folds. Scaling and oversampling are part of that fit.
func (p pool) crossValidate(ctx context.Context, m verdict.Method, entrants []entrant) ([]bool, error) {
	const folds = 10
	answers := make([]bool, len(entrants))
	settings := settingsOf(p.study.Params)
	settings.SamePatients = true
	test := func(fold int) error {
		var set verdict.Set
		for i, e := range entrants {
			switch {
			case i%folds == fold:
			case e.ischemic:
				set.Ischemic = append(set.Ischemic, e.point)
			default:
				set.Normal = append(set.Normal, e.point)
			}
		}
		c, err := m.Fit(ctx, set, settings)
		for i := fold; err == nil && i < len(entrants); i += folds {
			answers[i] = verdict.Finds(c, entrants[i].point, entrants[i].deviation)
		}
		return err
	}
	return answers, block.Plan{Workers: p.study.Workers}.Parallel(ctx, folds, func() func(int) error { return test })
}
