// Package page is the seam between the viewer and its full-screen pages.
//
// A page fills the screen between the viewer's header and its last two lines.
// It reads a [Scene] and changes nothing itself: it asks the viewer by message.
package page

import (
	"time"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
)

// Page is one full-screen view. Neither Update nor View may wait: work that
// takes more than a few milliseconds belongs in a command.
type Page interface {
	// Key opens the page. Its help text is the page's name, such as "summary".
	Key() key.Binding
	// Keys are the page's own. It gets no others: the viewer acts on those.
	Keys() []key.Binding
	// Update gets the page's keys, mouse events counted from its top left,
	// [Changed], [Closed], and every message that the viewer does not know, so
	// the answers of its commands reach it even after it was closed.
	Update(msg tea.Msg, scene Scene) tea.Cmd
	// View draws the page. The viewer clips and pads it to the scene's size.
	View(scene Scene) string
}

// Perishable is a page whose keys must wait while an analysis that will change it is under way.
type Perishable interface{ Outdated(Scene) bool }

// Messages from the viewer to a page. Until the first analysis is done a page
// gets no message and is not drawn, so Scene.Result is never nil.
type (
	// Changed says that the page was opened, or that the scene may differ from the last.
	Changed struct{}
	// Closed says that the page is no longer shown, so its work can be cancelled.
	Closed struct{}
)

// Messages from a page to the viewer; see [Scene.Ask].
type (
	// GoTo moves the cursor. With Close, it also returns to the trace.
	GoTo struct {
		Time  time.Duration
		Close bool
	}
	// Select chooses one of Scene.Episodes and goes to it. With Close, it also returns to the trace.
	Select struct {
		Episode int
		Close   bool
	}
	// Focus chooses the lead in focus.
	Focus struct{ Lead ecg.Lead }
	// Edit saves a change to the review, if editing is on. Then, unless nil, is called once it is on disk.
	Edit struct {
		Edit review.Edit
		Then func() tea.Cmd
	}
	// SetParams reruns the analysis.
	SetParams struct{ Params analysis.Params }
	// Status is shown on the status line until the next key.
	Status struct {
		Text   string
		Failed bool
	}
	// Close returns to the trace.
	Close struct{}
)

// Ask has the viewer act on a message as soon as Update returns, so that the next
// key finds it done; a command would be overtaken by keys that were typed ahead.
// It is for answering a key or the mouse, and returns no command.
func (s Scene) Ask(msg tea.Msg) tea.Cmd {
	s.Listener(msg)
	return nil
}

// Bind makes a key binding: Bind("←→", "scroll", "left", "right").
func Bind(label, does string, keys ...string) key.Binding {
	return key.NewBinding(key.WithKeys(keys...), key.WithHelp(label, does))
}
