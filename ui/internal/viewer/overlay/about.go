package overlay

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/theme"
)

func (p *Part) about() *pane.Sheet {
	facts := p.facts()
	return &pane.Sheet{Title: "About " + p.Scene().Name, Lines: func(width int) (lines []string) {
		const margin = 13
		for _, fact := range facts {
			ink := theme.Dim
			if fact[0] == "Warning" || fact[0] == "Read-only" {
				ink = theme.Warning
			}
			name := p.Scene().Theme.Paint(ink, fmt.Sprintf("%-*s", margin, fact[0]))
			for line := range strings.SplitSeq(ansi.Wrap(ecg.Printable(fact[1]), min(width, 120)-margin, ""), "\n") {
				if fact[1] != "" {
					lines, name = append(lines, name+line), strings.Repeat(" ", margin)
				}
			}
		}
		return lines
	}}
}

// facts are names with their texts, some of which are empty.
func (p *Part) facts() (facts [][2]string) {
	s := p.Scene()
	add := func(name, text string) { facts = append(facts, [2]string{name, text}) }
	for _, warning := range p.Status().Warnings {
		add("Warning", warning)
	}
	add("Read-only", s.Review.ReadOnly())
	if s.Outcome != nil && !s.Blind {
		for _, sentence := range digest.Of(s.Result, s.Outcome, time.Time{}).NotAssessed() {
			if !slices.Contains(s.Result.Warnings, sentence) {
				add("Not assessed", sentence)
			}
		}
	}
	if s.Simulated {
		add("Simulated", "These samples were made by a program, and come from no patient.")
	}
	var names, changed []string
	for _, channel := range s.Layout.Channels {
		names = append(names, channel.Name)
	}
	add("Leads", fmt.Sprintf("%s at %g Hz for %s", strings.Join(names, ", "), s.Layout.RateHz, ecg.FormatLength(s.Layout.Duration())))
	if r := s.Recording; r != nil {
		add("File", fmt.Sprintf("%s (%s)", r.Path, r.Format))
		add("Patient", strings.Join(strings.Fields(r.Patient.Name+" "+r.Patient.ID+" "+s.Patient()), " "))
		if r.HasDate {
			add("Start", r.Start.Format(time.DateTime))
		} else if r.HasClock {
			add("Start", r.Start.Format(time.TimeOnly))
		}
		add("Comments", strings.Join(r.Comments, "; "))
	}
	if s.Labels != nil {
		add("Reference", fmt.Sprintf("%s: %s, %s (O lists them)", s.Annotator, digest.Count(len(s.Labels.Episodes), "episode"), digest.Count(len(s.Labels.Notes), "note")))
	}
	add("Reviewer", s.Review.User())
	add("Journal", s.Review.Path())
	if s.Outcome != nil {
		add("Preliminary", s.Outcome.Preliminary)
	}
	add("Starts from", s.Review.StartedFrom())
	for _, path := range p.Status().Reports {
		add("Report", path)
	}
	for _, p := range analysis.Parameters() {
		if value := p.Get(s.Request.Params); value != p.Default {
			changed = append(changed, p.Name+" "+value)
		}
	}
	add("Infarction", pane.Infarction(s))
	add("Tuned", strings.Join(changed, ", "))
	if s.Result != nil {
		add("Verdicts", "A pattern, not a diagnosis; "+pane.Training(s.Result, true)+". "+pane.Caveat(s.Result))
	}
	add("", digest.NeverAssessed)
	return facts
}
