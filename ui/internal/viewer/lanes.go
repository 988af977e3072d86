package viewer

import (
	"cmp"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/analysis/score"
	"holterm/store/review"
	"holterm/ui/internal/pane"
)

// loadLanes finds what there is to compare with: the annotation file, and other reviewers.
func (m *Model) loadLanes() {
	others, err := m.scene.Review.Others()
	if err != nil {
		m.warnings = append(m.warnings, ecg.Printable(err.Error()))
	}
	m.editor.others = others
	m.fillLanes()
}

func (m *Model) fillLanes() {
	m.lanes = nil
	if labels := m.scene.Labels; labels != nil && len(labels.Episodes) > 0 {
		m.lanes = append(m.lanes, pane.Lane{Name: "ref", Episodes: labels.Episodes})
	}
	for _, other := range m.editor.others {
		lane := pane.Lane{Name: other.User()}
		if m.scene.Result != nil {
			lane.Episodes = review.Kept(other.Overlay(m.scene.Result.Episodes))
		}
		m.lanes = append(m.lanes, lane)
	}
}

// disagreement is an episode that one side has and the other lacks or bounds differently.
type disagreement struct {
	at   time.Duration
	lead ecg.Lead
	text string
}

func (m *Model) stepDisagreement(direction int) tea.Cmd {
	if len(m.lanes) == 0 && m.scene.Labels == nil {
		return m.refuse("No annotation file or other reviewer to compare with: see --reference.")
	}
	all := m.disagreements()
	if len(all) == 0 {
		return m.say("There is no disagreement.")
	}
	i := slices.IndexFunc(all, func(d disagreement) bool { return d.at > m.scene.Cursor || direction < 0 && d.at == m.scene.Cursor })
	if i < 0 {
		i = len(all)
	}
	i = (i + min(direction, 0) + len(all)) % len(all)
	m.focus(all[i].lead)
	m.goTo(all[i].at)
	m.scene.Selected = slices.IndexFunc(m.scene.Episodes, func(e review.Episode) bool { return e.Lead == m.scene.Lead && e.Contains(all[i].at) })
	return m.say("Disagreement %d of %d: %s.", i+1, len(all), all[i].text)
}

func (m *Model) disagreements() (all []disagreement) {
	own, lanes := review.Kept(m.scene.Episodes), m.lanes
	if labels := m.scene.Labels; labels != nil && len(labels.Episodes) == 0 {
		lanes = append([]pane.Lane{{Name: "ref"}}, lanes...)
	}
	add := func(spans []ecg.Span, in []ecg.Episode, text string) {
		for _, span := range spans {
			if i := slices.IndexFunc(in, func(e ecg.Episode) bool { return span.Contains(e.Start) }); i >= 0 {
				all = append(all, disagreement{min(max(in[i].Peak, in[i].Start), in[i].End), in[i].Lead, text})
			}
		}
	}
	for _, lane := range lanes {
		compared := score.Episodes(lane.Episodes, own, 0)
		add(compared.Missed, lane.Episodes, "only "+lane.Name+" has an episode here")
		add(compared.Extra, own, lane.Name+" has no episode here")
		for _, e := range own {
			if slices.ContainsFunc(lane.Episodes, func(other ecg.Episode) bool {
				return other.Lead == e.Lead && other.Contains(e.Peak) && other.Class != "" && other.Class != e.Class
			}) {
				all = append(all, disagreement{e.Peak, e.Lead, lane.Name + " gives this episode the other class"})
			}
		}
	}
	for i := range all {
		all[i].at = min(max(all[i].at, 0), m.lastSample())
	}
	slices.SortStableFunc(all, func(a, b disagreement) int { return cmp.Compare(a.at, b.at) })
	return slices.CompactFunc(all, func(a, b disagreement) bool { return a.at == b.at })
}
