package viewer

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/pane"
)

func (m *Model) shapeKeys() pane.Keys {
	toCursor := func(which boundName) tea.Cmd {
		return m.onSelected(func(e review.Episode) tea.Cmd { return m.moveBound(e, which, m.scene.Cursor) })()
	}
	return pane.Keys{Title: "Editing: shape", Actions: []pane.Action{
		pane.Pair("[ ]", "episode's start or end to the cursor", func(direction int) tea.Cmd {
			if direction < 0 {
				return toCursor(start)
			}
			return toCursor(end)
		}, "[", "]").Hinted("start, end"),
		pane.On("^", "extremum to the cursor", func() tea.Cmd { return toCursor(extremum) }, "^"),
		pane.On("b", "take hold of a bound, to move it", m.onSelected(m.holdNearest), "b").Hinted("move bound"),
		pane.On("s", "snap the nearer bound to 50 µV", m.onSelected(m.snapNearest), "s").Hinted("snap"),
		pane.On("C", "ischemic or rate-related", m.onSelected(m.switchClass), "C").Hinted("class"),
		pane.On("E", "add an episode: press at each end", m.addEpisode, "E").Hinted("add"),
		pane.On("K", "delete the episode (also Del)", m.onSelected(func(e review.Episode) tea.Cmd {
			return m.apply(review.Delete{Episode: e}, nil)
		}), "K", "delete"),
		pane.On("S", "split it at the cursor", m.onSelected(m.split), "S"),
		pane.On("M", "merge it with the lead's next", m.onSelected(m.merge), "M"),
		pane.On("@", "start from the file's episodes, or not", m.switchStart, "@"),
	}}
}

func (m *Model) measure(lead ecg.Lead, from, to time.Duration) ecg.Episode {
	return m.scene.Result.Measure(ecg.Stretch{Lead: lead, Span: ecg.Span{Start: from, End: to}})
}

func (m *Model) switchClass(e review.Episode) tea.Cmd {
	class := ecg.RateRelated
	if e.Class == class {
		class = ecg.Ischemic
	}
	return m.apply(review.SetClass{Episode: e, Class: class}, nil)
}

// stretch is what lies between the calipers. The first press of a key that needs one puts them down.
func (m *Model) stretch(again string) (ecg.Stretch, bool) {
	from, to := m.strip.Caliper, m.scene.Cursor
	if !m.strip.Measuring || from == to {
		m.strip.Measuring, m.strip.Caliper, m.editor.finishKey = true, to, again
		m.say("Go to the other end and press %s again; esc cancels.", again)
		return ecg.Stretch{}, false
	}
	m.strip.Measuring = false
	return ecg.Stretch{Lead: m.scene.Lead, Span: ecg.Span{Start: min(from, to), End: max(from, to)}}, true
}

func (m *Model) addEpisode() tea.Cmd {
	if m.scene.Result == nil {
		return m.refuse("The analysis failed, so nothing can be measured.")
	}
	s, ok := m.stretch("E")
	if !ok {
		return nil
	}
	e, before := m.measure(s.Lead, s.Start, s.End), m.scene.Episodes
	if e.Class = ecg.RateRelated; m.scene.Result.RateEvidence(e).Score >= 0.5 {
		e.Class = ecg.Ischemic
	}
	return m.apply(review.Add{Episode: e}, func() tea.Cmd {
		m.scene.Selected = slices.IndexFunc(m.scene.Episodes, func(added review.Episode) bool {
			return !slices.ContainsFunc(before, func(old review.Episode) bool { return old.ID == added.ID })
		})
		return nil
	})
}

func (m *Model) split(e review.Episode) tea.Cmd {
	at := m.scene.Cursor
	if at <= e.Start || at >= e.End {
		return m.refuse("Put the cursor inside the episode, where it is to be split.")
	}
	return m.apply(review.Split{Episode: e, First: m.measure(e.Lead, e.Start, at), Second: m.measure(e.Lead, at, e.End)}, nil)
}

func (m *Model) merge(e review.Episode) tea.Cmd {
	for _, next := range m.scene.Episodes[m.scene.Selected+1:] {
		if next.Lead == e.Lead {
			return m.apply(review.Merge{First: e, Second: next}, nil)
		}
	}
	return m.refuse("%s has no later episode to merge with.", m.scene.Layout.Name(e.Lead))
}

func (m *Model) switchStart() tea.Cmd {
	switch labels := m.scene.Labels; {
	case m.scene.Review.StartedFrom() != "":
		return m.apply(review.StartFrom{}, nil)
	case labels == nil:
		return m.refuse("This recording has no annotation file; name one with --reference.")
	default:
		return m.apply(review.StartFrom{Name: m.reference.annotator, Episodes: labels.Episodes}, nil)
	}
}
