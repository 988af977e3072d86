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

// Warnings are a result's own, and one for a weakness that its held-out figures
// do not cover: they are of the class, and not of telling steps from episodes.
func Warnings(result *analysis.Result) []string {
	warnings := slices.Clone(result.Warnings)
	if result.Params.Cause == "minchole" && len(result.Episodes)+len(result.Shifts) > 0 {
		warnings = append(warnings, "Shifts by minchole are little better than chance: it often takes one for an episode, or the reverse. Check each in the ST trend.")
	}
	return warnings
}
