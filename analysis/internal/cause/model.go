package cause

import (
	"errors"
	"fmt"
	"math"

	"holterm/analysis/internal/lda"
	"holterm/analysis/internal/logistic"
)

// Model holds what both methods learnt.
type Model struct {
	HeartRate *lda.Model `json:"heart_rate"`
	// Steps and Episodes are the second and third tasks of Mincholé et al.
	Steps    *lda.Model `json:"minchole_steps"`
	Episodes *lda.Model `json:"minchole_episodes"`
	// Second is the opinion that makes a class sure. The models of release 1 lack it.
	Second *logistic.Model `json:"second_opinion,omitempty"`
}

// Train fits both methods. The same cases in the same order give the same model.
// It returns [lda.ErrTooFew] when they lack a cause.
func Train(cases []Case) (Model, error) {
	var fitted [3]*lda.Model
	for i, task := range []Task{ByHeartRate, EpisodeOrStep, IschemicOrRate} {
		m, err := task.Fit(cases)
		if err != nil {
			return Model{}, err
		}
		// Rounding hides the last bits, in which processors differ.
		for _, values := range append([][]float64{m.Means, m.Offsets}, m.Weights...) {
			for j, x := range values {
				values[j] = math.Round(x*1e5) / 1e5
			}
		}
		fitted[i] = m
	}
	second, err := fitSecond(cases)
	return Model{HeartRate: fitted[0], Steps: fitted[1], Episodes: fitted[2], Second: second}, err
}

// Validate checks a model that was read from a file.
func (m Model) Validate() error {
	if m.HeartRate == nil || m.Steps == nil || m.Episodes == nil {
		return errors.New("the model of causes lacks a discriminant")
	}
	for _, err := range []error{m.HeartRate.Validate(len(rateFeatures), 2), m.Steps.Validate(len(indices), 2), m.Episodes.Validate(len(indices), 2)} {
		if err != nil {
			return fmt.Errorf("the model of causes: %w", err)
		}
	}
	if m.Second != nil {
		return m.Second.Validate(formFeatures)
	}
	return nil
}

// ByRates is the default method. It gives the chance that an episode is
// ischemic, had both causes been equally likely beforehand.
func (m Model) ByRates(r Rates) float64 { return m.HeartRate.Posterior(r.point())[0] }

// ByIndices is Mincholé's method: first episode or step, then which episode.
func (m Model) ByIndices(values Indices) Kind {
	if m.Steps.Classify(values) != 0 {
		return Step
	}
	return Kind(m.Episodes.Classify(values))
}
