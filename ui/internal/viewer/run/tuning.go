package run

import (
	"cmp"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
)

func (p *Part) askValue() tea.Cmd {
	parameter := p.Tuning.Chosen()
	explain := func(string) string { return parameter.Takes() + "; empty for " + parameter.Default }
	return p.Prompt(parameter.Name+":", "", explain, func(text string) (tea.Cmd, error) {
		params := p.request.Params
		if err := parameter.Set(&params, cmp.Or(text, parameter.Default)); err != nil {
			return nil, err
		}
		return p.setParams(params), nil
	})
}

func (p *Part) setParams(params analysis.Params) tea.Cmd {
	if params == p.request.Params {
		return nil
	}
	p.request.Params, p.tuned = params, true
	return p.analyse()
}

// differences lists the review's parameters that are not those in use, as "protocol=A svm-c=3".
func (p *Part) differences() string {
	if p.reviewed == p.request.Params {
		return ""
	}
	var other []string
	for _, parameter := range analysis.Parameters() {
		if value := parameter.Get(p.reviewed); value != parameter.Get(p.request.Params) {
			other = append(other, parameter.Name+"="+value)
		}
	}
	return strings.Join(other, " ")
}

func (p *Part) restore() tea.Cmd {
	if p.reviewed == p.request.Params {
		return p.Say("These are the parameters that the review was opened with.")
	}
	return tea.Batch(p.Say("Restored %s.", p.differences()), p.setParams(p.reviewed))
}
