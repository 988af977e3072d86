// Package desk is all that the parts of the viewer share. A part keeps its own
// state, reads the others' in a scene, and asks for a change by message.
package desk

import (
	"context"
	"errors"
	"fmt"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/theme"
)

// Part is one kind of work.
type Part interface {
	Keys() []Keys
	// Update gets every message, those of package page too.
	Update(tea.Msg) tea.Cmd
	// Show fills in the fields of the scene that the part owns. It must not call Scene.
	Show(*page.Scene)
	Tell(*Status)
}

// Desk is a part's way to the rest of the viewer.
type Desk struct {
	Context context.Context
	Scene   func() page.Scene
	Status  func() Status
	// Ask returns when every part has acted on the message.
	Ask func(tea.Msg) tea.Cmd
}

// Keys are some of a part's keys. Those of one title are listed together.
type Keys struct {
	Title   string
	Needs   Needs
	Actions []pane.Action
	// Shut says that they belong to something that is not open.
	Shut bool
	// Close puts them in front of the others, and is what esc does there.
	Close func() tea.Cmd
}

// Needs are the conditions under which keys act.
type Needs uint8

// The conditions.
const (
	Findings Needs = 1 << iota // they wait for the first analysis
	Latest                     // they wait for every analysis
	Editing
	OnTrace
	Alone // any other key acts, and then closes them
	Hold  // any other key closes them, and then acts
)

// Moving is the title of the keys that need not wait for a slow disk.
const Moving = "Moving"

// Status is what the parts have to say around the panes.
type Status struct {
	// Doing is for the status line when there is no News; the part in front has the last word.
	News, Doing Said
	// Analysis, Saved and Playing are painted.
	Analysis, Saved, Playing string
	Warnings, Reports        []string
}

// Messages between the parts.
type (
	// Said stays on the status line until the next key.
	Said struct {
		Text string
		Ink  theme.Ink
	}
	// Then is the answer of a part's command: the change that it makes.
	Then func() tea.Cmd
	// Opened is the first message.
	Opened struct{}
	// Settled follows each key, and each message from outside.
	Settled struct{}
	// Referenced says that the scene may have other labels.
	Referenced struct{}
	// Cancel is esc with nothing in front.
	Cancel struct{}
	// Analysed says that the scene has a new result.
	Analysed struct{ First bool }
	// Reviewed says that the review has changed.
	Reviewed struct{}
	// Mark selects a finding or an episode, or none with "", and leaves the cursor alone.
	Mark review.ID
	// Remark asks for the words of one at the cursor.
	Remark review.RemarkKind
	// Prepare makes an edit off Update, as from a file, and saves it in its turn.
	Prepare func() (review.Edit, error)
	// Reveal goes to a time, and selects the finding there.
	Reveal time.Duration
	// Calipers puts them down at the cursor for the key that will end a stretch, or with "" takes them away.
	Calipers string
	// Grab is a press of the mouse in the trend, with the time in one column.
	Grab struct{ At, Column time.Duration }
	// Drag follows a Grab, until the button is let go.
	Drag struct {
		To    time.Duration
		LetGo bool
	}
)

// Say puts news on the status line.
func (d Desk) Say(format string, args ...any) tea.Cmd {
	return d.Ask(Said{fmt.Sprintf(format, args...), theme.Plain})
}

// Refuse says why a key did nothing.
func (d Desk) Refuse(format string, args ...any) tea.Cmd {
	return d.Ask(Said{fmt.Sprintf(format, args...), theme.Warning})
}

// Fail shows an error, unless there is none or the work was called off.
func (d Desk) Fail(err error) tea.Cmd {
	if err == nil || errors.Is(err, context.Canceled) {
		return nil
	}
	return d.Ask(Said{err.Error(), theme.Bad})
}

// GoTo moves the cursor, and puts a lead in focus.
func (d Desk) GoTo(t time.Duration, lead ecg.Lead) tea.Cmd {
	return tea.Batch(d.Ask(page.Focus{Lead: lead}), d.Ask(page.GoTo{Time: t}))
}

// Edit saves a change to the review.
func (d Desk) Edit(edit review.Edit) tea.Cmd { return d.Ask(page.Edit{Edit: edit}) }

// Prompt asks for a line of text; see [pane.Prompt].
func (d Desk) Prompt(question, text string, explain func(string) string, accept func(string) (tea.Cmd, error)) tea.Cmd {
	prompt := pane.NewPrompt(d.Scene().Theme, question, text)
	prompt.Explain, prompt.Accept = explain, accept
	return d.Ask(prompt)
}

// Opener makes the action that shows a sheet, or puts it away if it is shown.
func (d Desk) Opener(sheet func() *pane.Sheet) func() tea.Cmd {
	return func() tea.Cmd { return d.Ask(sheet()) }
}

// After makes a change when some time has passed.
func After(wait time.Duration, change Then) tea.Cmd {
	return tea.Tick(wait, func(time.Time) tea.Msg { return change })
}

// Show does nothing, for a part that owns none of the scene.
func (Desk) Show(*page.Scene) {}

// Tell does nothing, for a part that has nothing to say.
func (Desk) Tell(*Status) {}
