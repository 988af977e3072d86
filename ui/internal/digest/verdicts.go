package digest

import (
	"slices"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// Classifiers are those that give each episode a verdict.
func Classifiers(p analysis.Params) []ecg.Classifier {
	always := []ecg.Classifier{"kde", "svm"}
	if slices.Contains(always, p.Classifier) {
		return always
	}
	return append(always, p.Classifier)
}
