package pane

import (
	"fmt"
	"strings"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
)

// Tally counts the episodes, and those still to review.
func Tally(s page.Scene) string {
	if s.Result == nil {
		return "episodes"
	}
	switch all, left := digest.Count(len(s.Episodes), "episode"), s.Unreviewed(); {
	case len(s.Episodes) == 0:
		return "no episodes"
	case left == 0:
		return all + ", all reviewed"
	default:
		return fmt.Sprintf("%s, %d to review", all, left)
	}
}

// Training names the training set behind the verdicts.
func Training(p analysis.Params, explained bool) string {
	text := "trained on " + string(p.Training)
	if !explained {
		return text
	}
	return text + map[analysis.Training]string{
		analysis.TrainBuiltin:   " (other patients)",
		analysis.TrainReference: " (this recording's annotations)",
		analysis.TrainReview:    " (other patients and your review)",
	}[p.Training]
}

// Infarction words the verdict on twelve leads, if there is one.
func Infarction(s page.Scene) string {
	if s.Result == nil || s.Result.Infarction == nil || s.Blind {
		return ""
	}
	return "12 leads: " + digest.Infarction(*s.Result.Infarction)
}

// ClassWords is an episode's class, with a question mark where it is little more than a guess.
func ClassWords(e ecg.Episode, inFull bool) string {
	text := string(e.Class)
	if e.Class == ecg.RateRelated && !inFull {
		text = "rate"
	}
	if !e.ClassSure && text != "" {
		text += "?"
	}
	return text
}

// Remarks gives what is special about an episode, how the machine disagrees with its review, and its note.
func Remarks(e review.Episode) string {
	var remarks []string
	if e.Sustained {
		remarks = append(remarks, "sustained")
	}
	if e.InFibrillation {
		remarks = append(remarks, "in atrial fibrillation")
	}
	if e.Disagreement != "" {
		remarks = append(remarks, "machine: "+string(e.Disagreement))
	}
	if e.Note != "" {
		remarks = append(remarks, "“"+e.Note+"”")
	}
	return strings.Join(remarks, "  ")
}

// Caveat names the verdicts on screen that did badly on patients they had not seen.
func Caveat(result *analysis.Result) string {
	if result == nil {
		return ""
	}
	var weak []string
	for _, by := range digest.Classifiers(result.Params) {
		if trust, ok := result.Trust(by); ok && trust.Weak() {
			weak = append(weak, string(by))
		}
	}
	if len(weak) == 0 {
		return ""
	}
	return strings.Join(weak, ", ") + ": little better than chance"
}
