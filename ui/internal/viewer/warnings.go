package viewer

import (
	"path/filepath"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
)

// verify checks the recording's checksums, once the analysis has had its turn.
func (m *Model) verify() tea.Cmd {
	recording, ctx := m.scene.Recording, m.ctx
	if recording == nil {
		return nil
	}
	return func() tea.Msg {
		warnings, err := recording.Verify(ctx)
		return update(func(m *Model) tea.Cmd {
			if m.warnings = append(m.warnings, warnings...); err != nil {
				return m.fail(err)
			}
			return nil
		})
	}
}

func (m *Model) allWarnings() []string {
	warnings := slices.Concat(m.warnings, m.scene.Review.Warnings())
	if m.editor.failed {
		warnings = append(warnings, "The last edit was "+m.editor.lastLoss.Error())
	}
	if m.analyser.failure != nil {
		warnings = append(warnings, m.analyser.failure.Error())
	}
	if m.scene.Result != nil {
		warnings = append(warnings, m.scene.Result.Warnings...)
	}
	for i, w := range warnings {
		warnings[i] = ecg.Printable(w)
	}
	return warnings
}

// firstWarning is the one for the status line, where the recording's folder would crowd out the cause.
func (m *Model) firstWarning() string {
	warnings := m.allWarnings()
	if len(warnings) == 0 {
		return ""
	}
	if r := m.scene.Recording; r != nil {
		return strings.TrimPrefix(warnings[0], ecg.Printable(filepath.Dir(r.Path))+string(filepath.Separator))
	}
	return warnings[0]
}
