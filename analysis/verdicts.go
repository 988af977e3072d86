package analysis

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/block"
	"holterm/analysis/internal/feature"
	"holterm/analysis/internal/memo"
	"holterm/analysis/internal/verdict"
	"holterm/analysis/internal/wavelet"
)

// StageVerdicts gives each episode the classifiers' verdicts.
const StageVerdicts Stage = "verdicts"

var verdictsStage = stage{name: StageVerdicts, needs: []Stage{StageBaseline, StageCause}, cost: 9, run: giveVerdicts, changed: otherTraining}

func otherTraining(old, now Request) bool {
	return old.Params.Training != now.Params.Training || old.Model != now.Model ||
		now.Params.Training == TrainReference && old.Labels != now.Labels ||
		now.Params.Training == TrainReview && !slices.Equal(old.Decisions, now.Decisions)
}

// panel is the classifiers and the episodes that they have judged. The next one takes over
// its features and fits, so that a new bandwidth, kernel or C measures nothing again.
type panel struct {
	asked    Request
	methods  []verdict.Method // kde, svm and the one chosen
	episodes []ecg.Episode    // and after them the possible ones
	certain  int              // how many are not merely possible
	meter    *feature.Meter
	// training is made when first needed: a recording without episodes loads and fits nothing.
	training func() (*verdict.Training, error)
}

func (s *panel) show(r *Result) {
	r.Episodes, r.PossibleEpisodes = slices.Clip(s.episodes[:s.certain]), s.episodes[s.certain:]
}

func giveVerdicts(ctx context.Context, p *pass) (value, error) {
	s, err := newPanel(p)
	if err != nil {
		return nil, err
	}
	if p.Params.Training == TrainReview && len(p.Decisions) == 0 {
		p.warn("No episode has been accepted or rejected yet, so the classifiers have learnt only from the model.")
	}
	// Unusable labels are an error even with nothing to judge.
	if len(s.episodes) == 0 && p.Params.Training != TrainReference {
		return s, nil
	}
	training, err := s.training()
	if err != nil || len(s.episodes) == 0 {
		return s, err
	}
	for _, method := range s.methods {
		if trust, ok := p.known.Trust(method.Name); ok && trust.Weak() {
			p.warn(weakWarning("The verdict by "+string(method.Name), trust))
		}
	}

	// Fitting and measuring share the cores, and leave what they find for the second pass.
	plan := block.Plan{Workers: p.Workers}
	err = plan.Parallel(ctx, len(s.methods)+len(s.episodes), each(func(i int) (err error) {
		if i < len(s.methods) {
			_, err = training.Classifier(ctx, s.methods[i], p.Params.verdictSettings())
		} else {
			_, err = training.Points(s.meter, stretchOf(s.episodes[i-len(s.methods)]))
		}
		return err
	}))
	if err != nil {
		return nil, err
	}
	return s, plan.Parallel(ctx, len(s.episodes), each(func(i int) (err error) {
		s.episodes[i].Verdicts, err = s.verdicts(ctx, stretchOf(s.episodes[i]))
		return err
	}))
}

// each makes workers that keep nothing from one index to the next.
func each(work func(index int) error) func() func(int) error {
	return func() func(int) error { return work }
}

func stretchOf(e ecg.Episode) ecg.Stretch { return ecg.Stretch{Lead: e.Lead, Span: e.Span} }

func (p Params) verdictSettings() verdict.Settings {
	return verdict.Settings{Kernel: string(p.Kernel), BandwidthFactor: p.BandwidthFactor, C: p.SVMC}
}

func newPanel(p *pass) (*panel, error) {
	s := &panel{asked: p.known.asked, episodes: slices.Concat(p.known.Episodes, p.known.PossibleEpisodes), certain: len(p.known.Episodes)}
	names := []ecg.Classifier{"kde", "svm"}
	if !slices.Contains(names, p.Params.Classifier) {
		names = append(names, p.Params.Classifier)
	}
	for _, name := range names {
		method, err := verdict.ByName(name)
		if err != nil {
			return nil, err
		}
		s.methods = append(s.methods, method)
	}
	chosen := s.methods[len(s.methods)-1].Features
	var trained memo.Map[struct{}, *verdict.Training]
	s.training = func() (*verdict.Training, error) { return trained.Get(struct{}{}, s.train) }
	earlier, _ := p.earlier.(*panel)
	if earlier == nil || !earlier.meter.Measures(chosen) {
		findings, err := p.known.findings()
		s.meter = feature.NewMeter(findings, feature.Park, chosen)
		return s, err
	}
	s.meter = earlier.meter
	if !otherTraining(earlier.asked, s.asked) {
		s.training = earlier.training
	}
	return s, nil
}

func (s *panel) train() (*verdict.Training, error) {
	switch s.asked.Params.Training {
	case TrainReference:
		return verdict.FromReference(s.asked.Labels, s.meter)
	case TrainReview:
		return verdict.WithDecisions(s.asked.Model.verdicts().sets(), s.asked.Decisions, s.meter)
	default:
		return &verdict.Training{Sets: s.asked.Model.verdicts().sets()}, nil
	}
}

func (r *Result) findings() (feature.Findings, error) {
	mother, err := wavelet.ByName(string(r.Params.Wavelet))
	return feature.Findings{
		Source: r.asked.Source, Wavelet: mother, BaselineLevel: int(r.BaselineScale),
		Beats: r.Beats, Trends: r.Trends, Episodes: r.Episodes, Unreadable: r.unmeasured(),
	}, err
}

func (s *panel) verdicts(ctx context.Context, at ecg.Stretch) ([]ecg.Verdict, error) {
	training, err := s.training()
	if err != nil {
		return nil, err
	}
	points, err := training.Points(s.meter, at)
	if err != nil {
		return nil, err
	}
	var verdicts []ecg.Verdict
	for _, method := range s.methods {
		c, err := training.Classifier(ctx, method, s.asked.Params.verdictSettings())
		if err != nil {
			return nil, fmt.Errorf("%s: %w", method.Name, err)
		}
		score := verdict.MeanScore(c, points[method.Features])
		verdicts = append(verdicts, ecg.Verdict{Classifier: method.Name, Ischemic: score > verdict.Undecided, Score: score})
	}
	return verdicts, nil
}

var errNoVerdicts = errors.New("the analysis has not reached the verdicts yet")

// Judge gives the verdicts on any stretch, such as an episode that a reviewer
// added or moved. A stretch without five readable normal beats scores 0.5.
func (r *Result) Judge(ctx context.Context, s ecg.Stretch) ([]ecg.Verdict, error) {
	judges := valueOf[*panel](r)
	if judges == nil {
		return nil, errNoVerdicts
	}
	return judges.verdicts(ctx, s)
}
