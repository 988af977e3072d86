package viewer

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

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
		return m.refuse("There are no episodes: 1 sums up the recording, and t tunes the analysis.")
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
