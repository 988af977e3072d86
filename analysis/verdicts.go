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

// groupsPerVerdict is how many groups of five beats stand for an episode.
const groupsPerVerdict = 8

// verdictState keeps features and fitted classifiers from run to run, so that a
// new bandwidth, kernel or C measures nothing again.
type verdictState struct {
	asked   Request
	methods []verdict.Method // kde, svm and the one chosen
	meter   *feature.Meter
	// lessons is shared by the states that have the same lesson. That is made when
	// first needed: a recording without episodes loads and fits nothing.
	lessons *memo.Map[struct{}, *lesson]
}

// judge gives each episode its verdicts.
func judge(ctx context.Context, req Request, r *Result, previous *verdictState) (*verdictState, error) {
	s, err := newVerdictState(req, r, previous)
	if err != nil {
		return nil, err
	}
	if req.Params.Training == TrainReference { // unusable labels are an error even with nothing to judge
		if _, err := s.lesson(); err != nil {
			return nil, err
		}
	}
	if req.Params.Training == TrainReview && len(req.Decisions) == 0 {
		r.Warnings = append(r.Warnings, "No episode has been accepted or rejected yet, so the classifiers have learnt only from other patients.")
	}
	if len(r.Episodes) == 0 {
		return s, nil
	}
	for _, method := range s.methods {
		if trust, ok := r.Trust(method.Name); ok && trust.Weak() {
			r.Warnings = append(r.Warnings, weakWarning("The verdict by "+string(method.Name), trust))
		}
	}
	l, err := s.lesson()
	if err != nil {
		return nil, err
	}

	// Fitting and measuring share the cores, and leave what they find for the second pass.
	plan := block.Plan{Workers: req.Workers}
	err = plan.Parallel(ctx, len(s.methods)+len(r.Episodes), each(func(i int) (err error) {
		if i < len(s.methods) {
			_, err = l.classifier(ctx, s.methods[i], req.Params)
		} else {
			_, err = s.points(l, stretchOf(r.Episodes[i-len(s.methods)]))
		}
		return err
	}))
	if err != nil {
		return nil, err
	}
	return s, plan.Parallel(ctx, len(r.Episodes), each(func(i int) (err error) {
		r.Episodes[i].Verdicts, err = s.verdicts(ctx, stretchOf(r.Episodes[i]))
		return err
	}))
}

// each makes workers that keep nothing from one index to the next.
func each(work func(index int) error) func() func(int) error {
	return func() func(int) error { return work }
}

func stretchOf(e ecg.Episode) ecg.Stretch { return ecg.Stretch{Lead: e.Lead, Span: e.Span} }

func newVerdictState(req Request, r *Result, previous *verdictState) (*verdictState, error) {
	s := &verdictState{asked: req.withoutRun(), lessons: new(memo.Map[struct{}, *lesson])}
	names := []ecg.Classifier{"kde", "svm"}
	if !slices.Contains(names, req.Params.Classifier) {
		names = append(names, req.Params.Classifier)
	}
	for _, name := range names {
		method, err := verdict.ByName(name)
		if err != nil {
			return nil, err
		}
		s.methods = append(s.methods, method)
	}
	chosen := s.methods[len(s.methods)-1].Features
	if previous == nil || !previous.meter.Measures(chosen) {
		findings, err := r.findings()
		s.meter = feature.NewMeter(findings, feature.Park, chosen)
		return s, err
	}
	s.meter = previous.meter
	if sameLesson(previous.asked, req) {
		s.lessons = previous.lessons
	}
	return s, nil
}

func (r *Result) findings() (feature.Findings, error) {
	mother, err := wavelet.ByName(string(r.Params.Wavelet))
	return feature.Findings{
		Source: r.asked.Source, Wavelet: mother, BaselineLevel: int(r.BaselineScale),
		Beats: r.Beats, Trends: r.Trends, Episodes: r.Episodes, Unreadable: r.Unreadable,
	}, err
}

func (s *verdictState) lesson() (*lesson, error) {
	return s.lessons.Get(struct{}{}, func() (*lesson, error) { return newLesson(s.asked, s.meter) })
}

// points measures beats from all over a stretch, none of which was trained on.
func (s *verdictState) points(l *lesson, at ecg.Stretch) (feature.Points, error) {
	return s.meter.Relative(verdict.Spread(verdict.EpisodeGroups(s.meter, at, l.seen...), groupsPerVerdict)...)
}

func (s *verdictState) verdicts(ctx context.Context, at ecg.Stretch) ([]ecg.Verdict, error) {
	l, err := s.lesson()
	if err != nil {
		return nil, err
	}
	points, err := s.points(l, at)
	if err != nil {
		return nil, err
	}
	var verdicts []ecg.Verdict
	for _, method := range s.methods {
		c, err := l.classifier(ctx, method, s.asked.Params)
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
	if r.verdicts == nil {
		return nil, errNoVerdicts
	}
	return r.verdicts.verdicts(ctx, s)
}
