package viewer

import (
	"errors"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
)

// reference is the annotations that the findings are compared with.
type reference struct {
	annotator string
	labels    *ecg.Labels
	// chosenFor is the protocol that was in use when they were read.
	chosenFor analysis.Protocol
}

// readReference reads the annotations that the viewer was opened with, and then starts the analysis.
func (m *Model) readReference() tea.Cmd {
	o := m.options
	m.scene.Busy, m.analyser = true, analyser{ctx: m.ctx, newBeats: true}
	return func() tea.Msg {
		labels, err := o.Labels()
		return update(func(m *Model) tea.Cmd {
			if err == nil {
				m.useReference(reference{o.Annotator, labels, o.Params.Protocol})
			} else if !errors.Is(err, store.ErrNoLabels) {
				m.warnings = append(m.warnings, err.Error())
			}
			return m.analyse()
		})
	}
}

func (m *Model) useReference(r reference) {
	m.reference, m.scene.Labels, m.scene.Request.Labels = r, r.labels, r.labels
	m.fillLanes()
}

// following changes to the file that a recording has for a protocol, unless the
// user named another file. It reads files, so it is not for Update.
func (r reference) following(recording *store.Recording, protocol analysis.Protocol) reference {
	if r.labels == nil || recording == nil || protocol == r.chosenFor || r.annotator != recording.Annotator(string(r.chosenFor)) {
		return r
	}
	annotator := recording.Annotator(string(protocol))
	if annotator == r.annotator {
		return reference{annotator, r.labels, protocol}
	}
	labels, err := recording.Labels(annotator)
	if err != nil {
		return r // the status line then says that the lane is by another protocol
	}
	return reference{annotator, labels, protocol}
}

// protocol is the one that the episodes were annotated by, if the file's name tells.
func (r reference) protocol() analysis.Protocol {
	episodes, _, _ := strings.Cut(r.annotator, "+")
	return map[string]analysis.Protocol{"sta": "A", "stb": "B", "stc": "C"}[episodes]
}
