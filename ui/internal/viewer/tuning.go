package viewer

import (
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/ui/internal/pane"
)

func (m *Model) toggleTuning() tea.Cmd {
	m.tuningOpen = !m.tuningOpen
	return nil
}

func (m *Model) tuningKeys() pane.Keys {
	return m.tuning.Keys(&m.scene, m.setParams, func() tea.Cmd {
		parameter := m.tuning.Chosen()
		m.prompt = pane.NewPrompt(m.scene.Theme, parameter.Name+":", "")
		m.prompt.Explain = func(string) string { return parameter.Takes() + "; empty for " + parameter.Default }
		m.prompt.Accept = func(text string) (tea.Cmd, error) {
			params := m.scene.Request.Params
			if text == "" {
				text = parameter.Default
			}
			if err := parameter.Set(&params, text); err != nil {
				return nil, err
			}
			return m.setParams(params), nil
		}
		return nil
	})
}

func (m *Model) setParams(params analysis.Params) tea.Cmd {
	if params == m.scene.Request.Params {
		return nil
	}
	m.scene.Request.Params = params
	m.chooseTrace()
	return m.analyse()
}
