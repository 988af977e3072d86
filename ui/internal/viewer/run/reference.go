package run

import (
	"errors"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/ui/internal/viewer/desk"
)

// reference is the annotations that the findings are compared with.
type reference struct {
	annotator string
	labels    *ecg.Labels
	// chosenFor is the protocol that was in use when they were read.
	chosenFor analysis.Protocol
}

// readReference reads the annotations that the viewer was opened with, and then starts the analysis.
func (p *Part) readReference() tea.Cmd {
	if p.labels == nil {
		return p.analyse()
	}
	p.run = run{busy: true, ctx: p.Context, newBeats: true}
	protocol := p.request.Params.Protocol
	return func() tea.Msg {
		labels, err := p.labels()
		return desk.Then(func() tea.Cmd {
			if err == nil {
				p.reference.labels, p.reference.chosenFor = labels, protocol
			} else if !errors.Is(err, store.ErrNoLabels) {
				p.warnings = append(p.warnings, err.Error())
			}
			return tea.Batch(p.Ask(desk.Referenced{}), p.analyse())
		})
	}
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

// verify checks the recording's checksums, once the analysis has had its turn.
func (p *Part) verify() tea.Cmd {
	recording, ctx := p.Scene().Recording, p.Context
	if recording == nil {
		return nil
	}
	return func() tea.Msg {
		warnings, err := recording.Verify(ctx)
		return desk.Then(func() tea.Cmd {
			p.warnings = append(p.warnings, warnings...)
			return p.Fail(err)
		})
	}
}
