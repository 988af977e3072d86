package analysis

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/episode"
	"holterm/analysis/internal/fold"
	"holterm/analysis/internal/logistic"
)

// probability is the chance that experts would mark an ischemic episode, or 0 for one with no level.
func (r *Result) probability(e ecg.Episode) float64 {
	if math.IsNaN(float64(e.Deviation)) {
		return 0
	}
	return bounded(r.asked.Model.probability().Regression.Probability(r.evidence(e)))
}

// bounded keeps a probability from a certainty that some hundred episodes cannot give.
func bounded(probability float64) float64 { return min(max(probability, 0.01), 0.99) }

func (r *Result) evidence(e ecg.Episode) []float64 {
	trend, _ := r.Trend(e.Lead)
	return episode.Weigh(trend, r.HeartRate, e).Point()
}

// probabilityPart is what a model knows of which listed episodes experts mark.
type probabilityPart struct {
	Patients   int             `json:"patients"`
	Listed     int             `json:"listed"`
	Ischemic   int             `json:"ischemic"`
	HeldOut    *calibration    `json:"held_out,omitempty"`
	Regression *logistic.Model `json:"regression"`
}

// calibration is how the probabilities fared in patients that were held out.
type calibration struct {
	AUC          float64 `json:"auc"`
	Likely       int     `json:"likely"`
	LikelyReal   int     `json:"likely_real"`
	Unlikely     int     `json:"unlikely"`
	UnlikelyReal int     `json:"unlikely_real"`
}

func (m *Model) probability() *probabilityPart {
	return partOf(m, "st", func(f *modelFile) *probabilityPart { return f.Probability })
}

func probabilityLesson() lesson[*probabilityPart] {
	return lesson[*probabilityPart]{name: "probability", needs: "listed ST episodes, both real and false", uses: hasEpisodes, until: StageEpisodes,
		begin: func(s Study) trainer[*probabilityPart] { return make(probabilityTrainer, len(s.Cases)) }}
}

func (p *probabilityPart) validate() error { return p.Regression.Validate(episode.EvidenceFeatures) }

func (p *probabilityPart) describe() string {
	text := fmt.Sprintf("listed episodes %d, ischemic %d, patients %d", p.Listed, p.Ischemic, p.Patients)
	if c := p.HeldOut; c != nil {
		text += fmt.Sprintf("; held out, AUC %.2f, with %d of %d likely and %d of %d unlikely ones real", c.AUC, c.LikelyReal, c.Likely, c.UnlikelyReal, c.Unlikely)
	}
	return text
}

// listed is an episode or a possible one, with the experts' word on it.
type listed struct {
	patient  string
	point    []float64
	ischemic bool
}

// probabilityTrainer has what was listed in each of a study's cases.
type probabilityTrainer [][]listed

func (t probabilityTrainer) add(_ context.Context, x Example) error {
	for _, e := range slices.Concat(x.Result.Episodes, x.Result.PossibleEpisodes) {
		t[x.Index] = append(t[x.Index], listed{x.Patient, x.Result.evidence(e), slices.ContainsFunc(x.Labels.Episodes, func(marked ecg.Episode) bool {
			return marked.Class != ecg.RateRelated && (2*marked.Overlap(e.Span) >= e.Length() || marked.Contains(e.Peak) || e.Contains(marked.Peak))
		})})
	}
	return nil
}

func fitListed(cases []listed) (*logistic.Model, error) {
	points, ischemic := make([][]float64, len(cases)), make([]bool, len(cases))
	for i, c := range cases {
		points[i], ischemic[i] = c.point, c.ischemic
	}
	return logistic.Fit(points, ischemic)
}

// fit gives nil if the cases lack a kind.
func (t probabilityTrainer) fit(context.Context) (*probabilityPart, error) {
	cases := slices.Concat(t...)
	regression, err := fitListed(cases)
	if errors.Is(err, logistic.ErrTooFew) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	folds := fold.Deal(cases, func(c listed) string { return c.patient }, len(cases))
	part := &probabilityPart{Patients: slices.Max(folds) + 1, Listed: len(cases), Regression: regression}
	for _, c := range cases {
		if c.ischemic {
			part.Ischemic++
		}
	}
	chances, err := fold.Answers(cases, folds, fitListed, func(m *logistic.Model, c listed) float64 { return bounded(m.Probability(c.point)) })
	if errors.Is(err, logistic.ErrTooFew) {
		return part, nil // of so few patients, there is no telling
	} else if err != nil {
		return nil, err
	}
	part.HeldOut = calibrationOf(cases, chances)
	return part, nil
}

func calibrationOf(cases []listed, chances []float64) *calibration {
	count, ischemicCount, ischemic := map[ecg.Likelihood]int{}, map[ecg.Likelihood]int{}, make([]bool, len(cases))
	for i, c := range cases {
		word := ecg.Episode{Probability: chances[i]}.Likelihood()
		if count[word]++; c.ischemic {
			ischemicCount[word], ischemic[i] = ischemicCount[word]+1, true
		}
	}
	stat.SortWeightedLabeled(chances, ischemic, nil)
	found, falseAlarms, _ := stat.ROC(nil, chances, ischemic, nil)
	return &calibration{
		AUC:    math.Round(1000*integrate.Trapezoidal(falseAlarms, found)) / 1000,
		Likely: count[ecg.Likely], LikelyReal: ischemicCount[ecg.Likely], Unlikely: count[ecg.Unlikely], UnlikelyReal: ischemicCount[ecg.Unlikely],
	}
}
