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

func (m *Model) episodeKeys() pane.Keys {
	return pane.Keys{Title: "Episodes", Actions: []pane.Action{
		pane.Pair("n p", "next or previous episode", m.stepEpisode, "p", "n").Hinted("episode"),
		pane.On("N", "next unreviewed episode", m.nextUnreviewed, "N"),
		pane.Pair("d D", "next or previous disagreement", m.stepDisagreement, "D", "d"),
	}}
}

// selectEpisode goes to an episode's extremum, where the lens shows it best.
func (m *Model) selectEpisode(i int) tea.Cmd {
	if i < 0 || i >= len(m.scene.Episodes) {
		return nil
	}
	e := m.scene.Episodes[i]
	m.scene.Selected = i
	m.focus(e.Lead)
	return m.goTo(min(max(e.Peak, e.Start), e.End))
}

// stepEpisode goes on from the selected episode or, without one, from the cursor.
func (m *Model) stepEpisode(direction int) tea.Cmd {
	s := m.scene
	if len(s.Episodes) == 0 {
		return m.refuse("There are no episodes.")
	}
	i := s.Selected + direction
	if s.Selected < 0 {
		if i = slices.IndexFunc(s.Episodes, func(e review.Episode) bool { return e.End >= s.Cursor }); i < 0 {
			i = len(s.Episodes) - 1
		} else if direction < 0 && s.Episodes[i].Start > s.Cursor {
			i = max(i-1, 0)
		}
	}
	switch {
	case i < 0:
		m.say("This is the first episode.")
	case i >= len(s.Episodes):
		m.say("This is the last episode.")
	}
	return m.selectEpisode(min(max(i, 0), len(s.Episodes)-1))
}

func (m *Model) nextUnreviewed() tea.Cmd {
	episodes := m.scene.Episodes
	for step := range episodes {
		if i := (m.scene.Selected + 1 + step) % len(episodes); episodes[i].Status == review.Unreviewed {
			return m.selectEpisode(i)
		}
	}
	return m.say("No episode is left to review. R writes the report.")
}

func (m *Model) unreviewed() (count int) {
	for _, e := range m.scene.Episodes {
		if e.Status == review.Unreviewed {
			count++
		}
	}
	return count
}

// overlay lays the review over the result again, and keeps the selection on its episode.
func (m *Model) overlay() tea.Cmd {
	if m.scene.Result == nil {
		return nil
	}
	was, selected := m.scene.Episode()
	if !selected {
		was.ID, m.bookmark.selected = m.bookmark.selected, ""
	}
	episodes := m.scene.Review.Overlay(m.scene.Result.Episodes)
	i := slices.IndexFunc(episodes, func(e review.Episode) bool { return e.ID == was.ID })
	if i < 0 && selected {
		i = slices.IndexFunc(episodes, func(e review.Episode) bool { return e.Lead == was.Lead && e.Overlap(was.Span) > 0 })
	}
	if m.scene.Episodes, m.scene.Selected = episodes, i; i < 0 {
		m.bound = bound{}
	}
	m.fillLanes()
	return m.judge()
}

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
		return m.refuse("There is no annotation file and no other reviewer to compare with.")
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
