package viewer

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/help"
	"github.com/charmbracelet/bubbles/key"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/theme"
	"holterm/ui/internal/viewer/desk"
)

func (m *Model) header(status desk.Status) string {
	s, paint := m.scene(), m.frame.Theme.Paint
	left := []pane.Part{{Text: paint(theme.Strong, ansi.Truncate(s.Name, m.width/5, "…"))}}
	if s.Blind {
		left = append(left, pane.Part{Text: paint(theme.Badge, " blind ")})
	}
	if model := s.Request.Model; model != nil {
		left = append(left, pane.Part{Text: paint(theme.Warning, "model "+ansi.Truncate(ecg.Printable(model.Name()), m.width/5, "…")), Spare: 3})
	}
	if s.Simulated {
		left = append(left, pane.Part{Text: paint(theme.Badge, " simulated ")})
	}
	if view, _, _ := m.overlay.Front(); view != nil {
		left = append(left, pane.Part{Text: paint(theme.Accent, view.Key().Help().Desc), Spare: 1})
	}
	left = append(left,
		pane.Part{Text: s.Patient(), Spare: 4},
		pane.Part{Text: paint(theme.Dim, fmt.Sprintf("%s %g Hz", digest.Count(len(s.Layout.Channels), "lead"), math.Round(s.Layout.RateHz*100)/100)), Spare: 5})
	cursor := ecg.FormatTime(s.Cursor)
	if m.move.Strip.PerCell < m.move.Strip.Standard() {
		cursor += fmt.Sprintf(".%03d", s.Cursor.Milliseconds()%1000)
	}
	position := status.Playing + paint(theme.Strong, cursor) + paint(theme.Dim, " / "+ecg.FormatTime(s.Layout.Duration()))
	ofDay := pane.Part{Spare: 3}
	if s.Clock.Known {
		ofDay.Text = paint(theme.Dim, "clock ") + s.Clock.Start.Add(s.Cursor).Format(time.TimeOnly)
	}
	if s.Clock.OfDay {
		ofDay.Spare = 0
	}
	left = append(left, pane.Part{Text: position}, ofDay)
	if s.Result != nil {
		if rate := float64(s.Result.HeartRate.At(s.Cursor)); !math.IsNaN(rate) {
			left = append(left, pane.Part{Text: paint(theme.Dim, "HR ") + paint(theme.Strong, fmt.Sprintf("%.0f", rate)) + paint(theme.Dim, " bpm"), Spare: 2})
		}
	}
	mode := paint(theme.Dim, "view only")
	if s.Editing {
		mode = paint(theme.Badge, " editing ")
	}
	if s.Outcome != nil && s.Outcome.Final() && !s.Busy {
		status.Analysis = paint(theme.Good, "finished ✓")
	}
	return pane.Line(m.width, left, []pane.Part{{Text: status.Analysis}, {Text: mode}})
}

func (m *Model) statusLine(status desk.Status) string {
	s, paint, said := m.scene(), m.frame.Theme.Paint, status.News
	if said.Text == "" {
		said = m.situation(s, status)
	}
	right := []pane.Part{{Text: status.Saved}}
	if n := len(status.Warnings); n > 0 {
		right = append([]pane.Part{{Text: paint(theme.Warning, digest.Count(n, "warning")+" (i)"), Spare: 1}}, right...)
		if said.Text == firstWarning(s, status) {
			right[0].Spare = 0 // it leads to the rest of the text
		}
	}
	if others := otherFindings(s); others != "" && !m.findings.Listing() && !s.OnPage {
		right = append([]pane.Part{{Text: others, Spare: 2}}, right...)
	}
	if s.Editing && m.findings.Table.Height <= 5 && !m.findings.Listing() {
		right = append([]pane.Part{{Text: fmt.Sprintf("%d to review", s.Unreviewed())}}, right...)
	}
	return pane.Line(m.width, []pane.Part{{Text: paint(said.Ink, ecg.Printable(said.Text))}}, right)
}

// situation is what the status line says when there is no news.
func (m *Model) situation(s page.Scene, status desk.Status) desk.Said {
	e, selected := s.Episode()
	warning := firstWarning(s, status)
	file, _, _ := strings.Cut(s.Annotator, "+")
	protocol := map[string]analysis.Protocol{"sta": "A", "stb": "B", "stc": "C"}[file]
	switch {
	case len(m.waiting) > 0 && s.Busy:
		return desk.Said{Text: "Waiting for the analysis; esc cancels.", Ink: theme.Dim}
	case status.Doing.Text != "":
		return status.Doing
	case s.Review.ReadOnly() != "":
		return desk.Said{Text: s.Review.ReadOnly(), Ink: theme.Warning}
	case selected && pane.Remarks(s, e) != "":
		return desk.Said{Text: fmt.Sprintf("Episode %d: %s", s.Selected+1, pane.Remarks(s, e)), Ink: theme.Plain}
	case !selected && s.Finding != nil && pane.FindingRemarks(s, *s.Finding) != "":
		return desk.Said{Text: pane.FindingRemarks(s, *s.Finding)}
	case remarkInView(s) != "":
		return desk.Said{Text: remarkInView(s), Ink: theme.Reference}
	case s.Finding == nil && !s.OnPage && !m.findings.Listing() && critical(s) != "":
		return desk.Said{Text: "Press # for " + critical(s), Ink: theme.Bad}
	case s.ObstacleAt(s.Cursor) != "" && !s.OnPage:
		return desk.Said{Text: "ST is not assessed here: " + string(s.ObstacleAt(s.Cursor)), Ink: theme.Warning}
	case s.Editing:
		return desk.Said{Text: "Journal: " + digest.Ending(s.Review.Path(), m.width-42), Ink: theme.Dim}
	case warning != "" && s.Finding == nil:
		return desk.Said{Text: warning, Ink: theme.Warning}
	case s.Result == nil, s.OnPage:
		return desk.Said{}
	case !selected && protocol != "" && protocol != s.Result.Params.Protocol && s.Labels != nil && len(s.Labels.Episodes) > 0:
		return desk.Said{Text: fmt.Sprintf("Lane ref is by protocol %s, and lane found by %s. Press t to change it.", protocol, s.Result.Params.Protocol), Ink: theme.Dim}
	case s.Finding != nil && s.Finding.Kind == review.PossibleST:
		return desk.Said{Text: "It falls short of the protocol, and counts only if you accept it.", Ink: theme.Dim}
	case m.findings.List.Open && len(s.Groups) > 0:
		return desk.Said{Text: "↑↓ choose. With e on, a x decide one and ( ) the rest of its group.", Ink: theme.Dim}
	case m.findings.Listing() || s.Blind:
		return desk.Said{}
	case len(s.Episodes) > 0 && m.findings.Table.Height <= 5 && !selected:
		return desk.Said{Text: fmt.Sprintf("%s; %s. Press n, or 1 for a summary.", pane.Tally(s), pane.Training(s.Result, false)), Ink: theme.Dim}
	case len(s.Episodes) > 0 && m.findings.Table.Height <= 5:
		return desk.Said{Text: strings.TrimSpace(pane.Tally(s) + ". ● ischemic pattern, " + pane.Training(s.Result, false) + ". " + m.findings.Table.Caveat), Ink: theme.Dim}
	case len(s.Episodes) > 0 && !selected:
		return desk.Said{Text: "Press n for the first episode, or 1 for a summary of the recording.", Ink: theme.Dim}
	}
	return desk.Said{}
}

func (m *Model) keyLine() string {
	s, t := m.scene(), m.frame.Theme
	h := help.Model{ShortSeparator: "  ", Styles: help.Styles{
		ShortKey: t.Style(theme.Accent), ShortDesc: t.Style(theme.Dim), ShortSeparator: t.Style(theme.Plain), Ellipsis: t.Style(theme.Plain),
	}}
	always := []key.Binding{page.Bind("?", "help", "?"), page.Bind("q", "quit", "q")}
	if m.options.FromWorklist {
		always[1].SetHelp("q", "worklist")
	}
	if !s.Holding && (m.activeKeys()[0].Close != nil || s.Measuring) {
		always = append([]key.Binding{page.Bind("esc", "close", "esc")}, always...)
	}
	right := h.ShortHelpView(always)
	hints, room := m.hints(), m.width-ansi.StringWidth(right)-2
	for i, hint := range hints {
		if room -= ansi.StringWidth(hint.Help().Key+hint.Help().Desc) + 3; room < 0 {
			hints = hints[:i]
			break
		}
	}
	return pane.Line(m.width, []pane.Part{{Text: h.ShortHelpView(hints)}}, []pane.Part{{Text: right}})
}

// firstWarning is the one for the status line, where the recording's folder would crowd out the cause.
func firstWarning(s page.Scene, status desk.Status) string {
	if len(status.Warnings) == 0 {
		return ""
	}
	if s.Recording != nil {
		return strings.TrimPrefix(status.Warnings[0], filepath.Dir(s.Recording.Path)+string(filepath.Separator))
	}
	return status.Warnings[0]
}

// critical names the findings that a report would lead with, and that are not yet reviewed.
func critical(s page.Scene) string {
	var names []string
	for _, g := range s.Groups {
		if slices.ContainsFunc(g.Findings, func(f review.Finding) bool { return f.Critical && f.Status == review.Unreviewed }) {
			names = append(names, fmt.Sprintf("%s ×%d", pane.KindWords(g.Kind), len(g.Findings)))
		}
	}
	return strings.Join(names, "; ")
}

// otherFindings counts what the table of episodes does not show.
func otherFindings(s page.Scene) string {
	count, ink := 0, theme.Dim
	for _, g := range s.Groups {
		for _, f := range g.Findings {
			if len(f.Episodes) == 0 || f.Kind == review.PossibleST {
				count++
			}
			if f.Critical && f.Counts() && len(f.Episodes) == 0 {
				ink = theme.Bad
			}
		}
	}
	if count == 0 {
		return ""
	}
	return s.Theme.Paint(ink, fmt.Sprintf("%d more (#)", count))
}

// remarkInView gives the first note, caption or diary entry in the time on screen.
func remarkInView(s page.Scene) string {
	if s.Outcome == nil || s.OnPage || s.Window.Length() > time.Minute {
		return ""
	}
	for _, r := range slices.Concat(s.Outcome.Diary, s.Outcome.Notes, s.Outcome.Strips) {
		if r.Start < s.Window.End && r.End >= s.Window.Start {
			return fmt.Sprintf("%s at %s: “%s”", r.Kind, s.Clock.Format(r.Start), r.Text)
		}
	}
	return ""
}
