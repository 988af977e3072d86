package viewer

import (
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
)

// verdicts are those of the episodes that the machine did not find as they are.
// Those of an earlier result are dropped.
type verdicts struct {
	of    *analysis.Result
	given map[ecg.Stretch][]ecg.Verdict // nil while it is worked out
}

// judge fills in the verdicts that the overlay lacks, and has the unknown ones worked out.
func (m *Model) judge() tea.Cmd {
	result, ctx := m.scene.Result, m.ctx
	if m.verdicts.of != result {
		m.verdicts = verdicts{result, map[ecg.Stretch][]ecg.Verdict{}}
	}
	var wanted []ecg.Stretch
	for i, e := range m.scene.Episodes {
		if len(e.Verdicts) > 0 {
			continue
		}
		stretch := ecg.Stretch{Lead: e.Lead, Span: e.Span}
		given, asked := m.verdicts.given[stretch]
		if m.scene.Episodes[i].Verdicts = given; !asked {
			m.verdicts.given[stretch], wanted = nil, append(wanted, stretch)
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	return func() tea.Msg {
		given := make([][]ecg.Verdict, len(wanted))
		for i, stretch := range wanted {
			given[i], _ = result.Judge(ctx, stretch) // the table shows a dash for one that cannot be judged
		}
		return update(func(m *Model) tea.Cmd {
			if m.verdicts.of != result {
				return nil
			}
			for i, stretch := range wanted {
				m.verdicts.given[stretch] = given[i]
			}
			return m.overlay()
		})
	}
}

// caveat names the verdicts on screen that did badly on patients they had not seen.
func caveat(result *analysis.Result) string {
	var weak []string
	for _, by := range digest.Classifiers(result.Params) {
		if trust, ok := result.Trust(by); ok && trust.Weak() {
			weak = append(weak, string(by))
		}
	}
	if len(weak) == 0 {
		return ""
	}
	return strings.Join(weak, ", ") + ": little better than chance"
}
