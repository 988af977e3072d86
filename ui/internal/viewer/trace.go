package viewer

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/ui/internal/pane"
)

func (m *Model) traceKeys() pane.Keys {
	return pane.Keys{Title: "Trace", Actions: []pane.Action{
		pane.Pair("+ -", "zoom time in or out", m.zoom, "-", "+", "_", "=").Hinted("zoom"),
		pane.On("c", "calipers from the cursor, or away", func() tea.Cmd {
			m.strip.Measuring, m.strip.Caliper = !m.strip.Measuring, m.scene.Cursor
			if m.strip.Measuring {
				m.say("Move the cursor to measure: < > by a column, and , . by a beat.")
			}
			return nil
		}, "c"),
		pane.On("z", "larger or smaller lens", func() tea.Cmd { m.lensLarge = !m.lensLarge; return nil }, "z"),
		pane.On("Z", "zoom the trends", func() tea.Cmd { m.trends.Zoom(m.scene.Layout.Duration()); return nil }, "Z"),
	}}
}

func (m *Model) leadKeys() pane.Keys {
	return pane.Keys{Title: "Leads", Actions: []pane.Action{
		pane.Pair("↑↓", "lead in focus (also k j)", func(direction int) tea.Cmd {
			leads := m.scene.Leads
			m.scene.Lead = leads[(slices.Index(leads, m.scene.Lead)+direction+len(leads))%len(leads)]
			return nil
		}, "up", "down", "k", "j"),
		pane.On("o", "choose the leads to show", m.opener(m.leadList), "o"),
		pane.Pair("v V", "more or less gain", func(direction int) tea.Cmd {
			m.scene.Gain, m.gainChosen = pane.StepGain(m.scene.Gain, direction), true
			return m.say("Gain: %.0f µV to a row.", m.scene.Gain)
		}, "V", "v"),
		pane.On("f", "raw or filtered trace", func() tea.Cmd {
			m.strip.Raw = !m.strip.Raw
			m.chooseTrace()
			if m.strip.Raw {
				return m.say("Raw trace, as it was recorded.")
			}
			return m.say("Filtered trace, with its baseline wander removed.")
		}, "f"),
		pane.On("T", "time of day or from the start", func() tea.Cmd {
			if !m.scene.Clock.Known {
				return m.refuse("This recording does not say at what time of day it starts.")
			}
			m.scene.Clock.OfDay = !m.scene.Clock.OfDay
			return nil
		}, "T"),
	}}
}

func (m *Model) zoom(direction int) tea.Cmd {
	switch {
	case m.strip.Zoom(direction):
		m.strip.Centre(m.scene.Cursor)
		return nil
	case direction > 0:
		return m.say("This is the closest zoom.")
	}
	return m.say("The whole recording is on screen.")
}

// focus shows a lead, if it was hidden, and puts it in focus.
func (m *Model) focus(lead ecg.Lead) {
	if m.scene.Layout.Index(lead) < 0 {
		return
	}
	if m.scene.Lead = lead; !slices.Contains(m.scene.Leads, lead) {
		m.toggleLead(lead)
	}
}

func (m *Model) toggleLead(lead ecg.Lead) tea.Cmd {
	var leads []ecg.Lead
	for _, channel := range m.scene.Layout.Channels {
		if slices.Contains(m.scene.Leads, channel.Lead) != (channel.Lead == lead) {
			leads = append(leads, channel.Lead)
		}
	}
	if len(leads) == 0 {
		return m.refuse("One lead has to stay.")
	}
	if m.scene.Leads = leads; !slices.Contains(leads, m.scene.Lead) {
		m.scene.Lead = leads[0]
	}
	if m.arrange(); !m.gainChosen {
		m.scene.Gain = m.strip.FitGain(m.scene)
	}
	return nil
}
