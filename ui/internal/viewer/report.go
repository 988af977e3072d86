package viewer

import (
	"io"
	"path/filepath"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/store/review"
)

func (m *Model) writeReport() tea.Cmd {
	scene, write := m.scene, m.options.Report
	switch {
	case scene.Result == nil:
		return m.refuse("The report needs the analysis, which failed: i says why.")
	case scene.Busy:
		return m.refuse("The analysis is still running: press R again when it is done.")
	}
	m.say("Writing the report…")
	return m.inOrder(func(r *review.Review, _ analysis.Params) update {
		path, err := r.Export(".pdf", func(w io.Writer) error { return write(w, scene) })
		return func(m *Model) tea.Cmd {
			if err != nil {
				return m.fail(err)
			}
			m.reports = append(m.reports, path)
			// The name comes first, since a long line is cut at the screen's edge.
			return m.say("Report written: %s in %s", filepath.Base(path), filepath.Dir(path))
		}
	})
}
