package pane

import (
	"fmt"
	"slices"
	"strings"
	"time"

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
	left := 0
	for _, e := range s.Episodes {
		if e.Status == review.Unreviewed {
			left++
		}
	}
	return tally(len(s.Episodes), "episode", left)
}

// FindingsTally counts the findings of all kinds, and apart from them the possible episodes.
func FindingsTally(s page.Scene) string {
	count, possible := 0, ""
	for _, g := range s.Groups {
		if g.Kind == review.PossibleST {
			possible = fmt.Sprintf("; %d possible", len(g.Findings))
		} else {
			count += len(g.Findings)
		}
	}
	return tally(count, "finding", s.Unreviewed()) + possible
}

func tally(count int, noun string, left int) string {
	switch {
	case count == 0:
		return "no " + noun + "s"
	case left == 0:
		return digest.Count(count, noun) + ", all reviewed"
	}
	return fmt.Sprintf("%s, %d to review", digest.Count(count, noun), left)
}

// KindWords names a kind of finding in at most 23 cells.
func KindWords(kind review.Kind) string {
	switch ecg.RhythmKind(kind) {
	case ecg.VentricularFibrillation:
		return "ventricular flutter, VF"
	case ecg.AtrialFibrillation:
		return "AF or atrial flutter"
	}
	return kind.Words()
}

// FindingLength has tenths of a second where they matter.
func FindingLength(f review.Finding) string {
	if f.Length() < 10*time.Second {
		return fmt.Sprintf("%.1fs", f.Length().Seconds())
	}
	return ecg.FormatLength(f.Length())
}

// Details are a finding's figures: an event's beats and rate, or an ST change's depth, leads and chance.
func Details(s page.Scene, f review.Finding, inFull bool) string {
	var parts []string
	switch {
	case f.Event != nil:
		if f.Event.Beats > 0 {
			parts = append(parts, digest.Count(f.Event.Beats, "beat"))
		}
		if f.Event.Rate > 0 {
			parts = append(parts, digest.Rate(f.Event.Rate))
		}
		return strings.Join(parts, ", ")
	case f.Kind == review.InfarctionPattern && s.Result.Infarction != nil && s.Result.Infarction.Pattern:
		return strings.TrimSpace(fmt.Sprintf("%.2f %s", s.Result.Infarction.Score, s.Result.Infarction.Territory))
	case len(f.Episodes) == 0:
		return "in 12 leads: press 6"
	}
	var leads []string
	for _, e := range f.Episodes {
		if name := s.Layout.Name(e.Lead); !slices.Contains(leads, name) {
			leads = append(leads, name)
		}
	}
	parts = []string{digest.Deviation(f.Episodes[0].Deviation)}
	if best := likeliest(f); best.Likelihood() != "" && !s.Blind {
		word, _ := chance(best, inFull)
		parts = append(parts, word)
	}
	if inFull && f.Episodes[0].Class != "" {
		parts = append(parts, f.Episodes[0].ClassWords())
	}
	return strings.Join(append(parts, strings.Join(leads, ",")), " ")
}

// FindingRemarks is [Remarks] for a finding of any kind. One in twelve leads is put in a sentence.
func FindingRemarks(s page.Scene, f review.Finding) string {
	var e review.Episode
	var sentence string
	switch r := s.Result; {
	case len(f.Episodes) > 0:
		e = f.Episodes[0]
	case f.Event != nil:
		e.Disagreement = f.Event.Disagreement
	case f.Status == review.Rejected:
	case f.Kind == review.AcuteElevation && r.TwelveLeads != nil:
		sentence = r.TwelveLeads.ElevationWords()
	case f.Kind == review.InfarctionPattern && r.Infarction != nil:
		sentence = r.Infarction.Words()
	}
	if e.Note = f.Note; s.Blind {
		e.Disagreement, sentence = "", ""
	}
	return strings.TrimSpace(sentence + "  " + Remarks(s, e))
}

// Training names the model and the training set behind the verdicts.
func Training(r *analysis.Result, explained bool) string {
	short, full := r.TrainingWords()
	if explained {
		short = full
	}
	return "trained on " + ecg.Printable(short)
}

// Infarction words the verdict on twelve leads, if there is one.
func Infarction(s page.Scene) string {
	if s.Result == nil || s.Result.Infarction == nil || s.Blind {
		return ""
	}
	return "12 leads: " + s.Result.Infarction.Words()
}

// classWords is an episode's class with its doubt, which a narrow screen shortens.
func classWords(e ecg.Episode, inFull bool) string {
	if inFull {
		return e.ClassWords()
	}
	return strings.Replace(e.ClassWords(), string(ecg.RateRelated), "rate", 1)
}

// Remarks gives what is special about an episode, how the machine disagrees with its review, and its note.
func Remarks(s page.Scene, e review.Episode) string {
	var remarks []string
	if e.Length() > 0 && s.Result.Territory(e.Episode) != 0 {
		remarks = append(remarks, s.Result.Territory(e.Episode).String())
	}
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
