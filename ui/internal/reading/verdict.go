package reading

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// sentence has no full stop.
type sentence struct {
	text string
	ink  theme.Ink
}

// twelveLeadFindings are the verdict, its grounds, ST elevation and the measurements, with what is urgent first.
// Unless brief, they name the method and its accuracy.
func twelveLeadFindings(scene page.Scene, brief bool) []sentence {
	verdict, read := scene.Result.Infarction, scene.Result.TwelveLeads
	switch {
	case scene.Blind:
		return []sentence{{"Blind reading: ~ shows the machine's findings", theme.Dim}}
	case verdict != nil:
	case digest.Standard(scene.Layout) == nil:
		return []sentence{{"No infarction verdict: it needs the 12 standard leads, I to V6", theme.Dim}}
	case scene.Busy:
		return []sentence{{"The infarction verdict is on its way", theme.Dim}}
	default:
		return []sentence{{"No infarction verdict: too few beats can be read", theme.Dim}}
	}
	all := []sentence{{verdict.Words(), theme.Strong}}
	if verdict.Pattern {
		all[0] = decided(scene, review.InfarctionPattern, verdict.Words())
	}
	if read != nil {
		if signs := read.SignWords(); signs != "" {
			all = append(all, sentence{digest.Capital(signs), theme.Plain})
		}
		if read.Elevation != nil {
			all = slices.Insert(all, 0, decided(scene, review.AcuteElevation, read.ElevationWords()))
		} else {
			all = append(all, sentence{read.ElevationWords(), theme.Plain})
		}
		all = append(all, sentence{read.Measurements.Words(), theme.Plain})
	}
	if verdict.Unjudged != "" {
		return all
	}
	method := "No diagnosis"
	if !brief {
		method += fmt.Sprintf("; by %s", scene.Result.Params.Infarction)
	}
	if trust, ok := scene.Result.InfarctionTrust(); ok && !brief {
		method += ", with " + digest.Trust(trust) + " held out"
	}
	if all = append(all, sentence{method, theme.Dim}); read != nil {
		all = append(all, sentence{read.ThresholdWords(), theme.Dim})
	}
	return all
}

// decided words a finding with what the reviewer made of it.
func decided(scene page.Scene, kind review.Kind, text string) sentence {
	switch f, _ := scene.Outcome.Finding(review.ID(kind)); f.Status {
	case review.Rejected:
		return sentence{digest.RejectedByReviewer + text, theme.Dim}
	case review.Accepted:
		text += "; accepted"
	}
	return sentence{text, theme.Bad}
}

// writeSentences fills the top of a canvas, and returns the rows that it took.
// A sentence starts a new row unless all of it fits after the last.
func writeSentences(c *plot.Canvas, sentences []sentence) (rows int) {
	width, x := c.Bounds().Width-1, 0
	for _, s := range sentences {
		for part := range strings.SplitSeq(ansi.Wrap(s.text+".", max(width-1, 1), ""), "\n") {
			if rows == 0 || x+ansi.StringWidth(part) > width {
				x, rows = 1, rows+1
			}
			x = c.Text(x, rows-1, part, s.ink) + 1
		}
	}
	return rows
}
