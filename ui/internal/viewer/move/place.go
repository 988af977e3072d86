package move

import (
	"reflect"
	"slices"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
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

func (p *Part) place() review.Place {
	e, selected := p.Scene().Episode()
	at := review.Place{Cursor: p.cursor, Window: p.Strip.Scale() * windowCells, Lead: p.lead, Leads: p.leads, Raw: p.Strip.Raw, Selected: e.ID}
	if f := p.Scene().Finding; !selected && f != nil {
		at.Selected = f.ID
	} else if !selected {
		at.Selected = p.bookmark.selected
	}
	if p.gainChosen {
		at.Gain = float64(p.gain)
	}
	return at
}

func (p *Part) restorePlace() {
	defer func() { p.bookmark.kept = p.place() }()
	at, ok := p.Scene().Review.LastPlace()
	if !ok || at.Window == 0 {
		return
	}
	p.bookmark.stored, p.bookmark.selected = true, at.Selected
	for _, lead := range p.leads {
		if len(at.Leads) > 0 && !slices.Contains(at.Leads, lead) {
			p.toggleLead(lead)
		}
	}
	p.focus(at.Lead)
	if at.Gain > 0 {
		p.gain, p.gainChosen = pane.NearGain(ecg.Microvolts(at.Gain), 0), true
	}
	p.Strip.Raw = at.Raw
	p.Strip.ZoomTo(at.Window / windowCells)
	p.goTo(at.Cursor)
	if p.Ask(desk.Said{}); at.Cursor > 0 {
		p.Say("Back where you were cut off; Home goes to the start.")
	}
}

func (p *Part) restoreSelection() tea.Cmd {
	id := p.bookmark.selected
	if p.bookmark.selected = ""; id == "" {
		return nil
	}
	return p.Ask(desk.Mark(id))
}

// keepPlace writes the place soon after it changes, and not more than twice a second.
func (p *Part) keepPlace() tea.Cmd {
	b := &p.bookmark
	if b.scheduled || !p.sized || reflect.DeepEqual(p.place(), b.kept) {
		return nil
	}
	b.scheduled = true
	return desk.After(time.Second/2, func() tea.Cmd {
		place, r := p.place(), p.Scene().Review
		b.kept, b.stored = place, true
		return func() tea.Msg {
			b.write(r, place, false)
			return desk.Then(func() tea.Cmd { b.scheduled = false; return nil })
		}
	})
}

// Leave keeps the place if the viewer was cut off, and clears it if the user quit.
func (p *Part) Leave(quit bool) {
	switch b := &p.bookmark; {
	case !quit && p.sized:
		b.write(p.Scene().Review, p.place(), true)
	case quit && b.stored:
		b.write(p.Scene().Review, review.Place{}, true)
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
