package viewer

import (
	"reflect"
	"slices"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/pane"
)

// bookmark keeps the place on disk while the viewer runs, so that it can be
// found again after a dropped connection. Quitting clears it.
type bookmark struct {
	kept      review.Place
	stored    bool      // the disk holds a place
	scheduled bool      // a write is coming
	selected  review.ID // to select when the episodes arrive

	writing sync.Mutex
	closed  bool
}

// windowCells is the width that a place's window is stated for, so that the zoom
// comes back whatever the width of the terminal and whichever panels were open.
const windowCells = 100

func (m *Model) place() review.Place {
	e, selected := m.scene.Episode()
	p := review.Place{Cursor: m.scene.Cursor, Window: m.strip.PerCell * windowCells, Lead: m.scene.Lead, Leads: m.scene.Leads, Raw: m.strip.Raw, Selected: e.ID}
	if !selected {
		p.Selected = m.bookmark.selected
	}
	if m.gainChosen {
		p.Gain = float64(m.scene.Gain)
	}
	return p
}

func (m *Model) restorePlace() {
	defer func() { m.bookmark.kept = m.place() }()
	p, ok := m.scene.Review.LastPlace()
	if !ok || p.Window == 0 {
		return
	}
	m.bookmark.stored, m.bookmark.selected = true, p.Selected
	for _, lead := range m.scene.Leads {
		if len(p.Leads) > 0 && !slices.Contains(p.Leads, lead) {
			m.toggleLead(lead)
		}
	}
	m.focus(p.Lead)
	if p.Gain > 0 {
		m.scene.Gain, m.gainChosen = pane.StepGain(ecg.Microvolts(p.Gain), 0), true
	}
	m.strip.Raw = p.Raw
	m.chooseTrace()
	m.strip.ZoomTo(p.Window / windowCells)
	m.goTo(p.Cursor)
	if m.message = (message{}); p.Cursor > 0 {
		m.say("Back where you were cut off; Home goes to the start.")
	}
}

// keepPlace writes the place soon after it changes, and not more than twice a second.
func (m *Model) keepPlace() tea.Cmd {
	b := &m.bookmark
	if b.scheduled || m.width == 0 || reflect.DeepEqual(m.place(), b.kept) {
		return nil
	}
	b.scheduled = true
	return after(time.Second/2, func(m *Model) tea.Cmd {
		place, r := m.place(), m.scene.Review
		b.kept, b.stored = place, true
		return func() tea.Msg {
			b.write(r, place, false)
			return update(func(*Model) tea.Cmd { b.scheduled = false; return nil })
		}
	})
}

func (m *Model) leavePlace() {
	switch b := &m.bookmark; {
	case !m.quitting && m.width > 0:
		b.write(m.scene.Review, m.place(), true)
	case m.quitting && b.stored:
		b.write(m.scene.Review, review.Place{}, true)
	}
}

func (b *bookmark) write(r *review.Review, place review.Place, last bool) {
	b.writing.Lock()
	defer b.writing.Unlock()
	if !b.closed {
		_ = r.SavePlace(place) // losing the place is not worth a message
	}
	b.closed = b.closed || last
}
