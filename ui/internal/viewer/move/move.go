// Package move is the part of the viewer that moves about in a recording, and chooses what the trace shows.
package move

import (
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
	"holterm/ui/internal/viewer/desk"
)

// Part owns the cursor, the leads, the gain and the trace. The root places and draws its panes.
type Part struct {
	desk.Desk
	Strip     pane.Strip
	Lens      pane.Lens
	Trends    pane.Trends
	LensLarge bool

	cursor                        time.Duration
	lead                          ecg.Lead
	leads                         []ecg.Lead
	gain                          ecg.Microvolts
	gainChosen                    bool // by the user, so a resize leaves it alone
	sized, refit, ofDay, dragging bool
	graphics                      theme.Graphics // that the strip was suited to
	finishKey                     string         // put the calipers down, and ends the stretch between them

	playing, ticking bool
	played           time.Time
	trace            trace
	bookmark         bookmark
}

// Show implements [desk.Part].
func (p *Part) Show(s *page.Scene) {
	s.Cursor, s.Lead, s.Leads, s.Gain, s.Clock.OfDay = p.cursor, p.lead, p.leads, p.gain, p.ofDay
	s.Trace, s.Unfiltered, s.Window, s.Caliper, s.Measuring = p.trace.source, p.Strip.Raw, p.Strip.Span(), p.Strip.Caliper, p.Strip.Measuring
}

// Tell implements [desk.Part].
func (p *Part) Tell(status *desk.Status) {
	s := p.Scene()
	if p.playing {
		status.Playing = s.Theme.Paint(theme.Accent, "▶ ")
	}
	if what := "Calipers"; s.Measuring && !s.OnPage {
		if p.finishKey != "" {
			what = p.finishKey + " again ends it here"
		}
		status.Doing = desk.Said{Text: what + "   " + p.Strip.Calipers(s), Ink: theme.Marker}
	}
}

// Keys implements [desk.Part].
func (p *Part) Keys() []desk.Keys { return []desk.Keys{p.moveKeys(), p.traceKeys(), p.leadKeys()} }

// Update implements [desk.Part].
func (p *Part) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case desk.Opened:
		s := p.Scene()
		for _, channel := range s.Layout.Channels {
			p.leads = append(p.leads, channel.Lead)
		}
		p.lead, p.Strip.Usual = p.leads[0], pane.Amplitudes(s.Raw)
		p.Strip.Window = pane.Window{PerCell: pane.DefaultZoom, Duration: s.Layout.Duration()}
		p.chooseTrace()
	case tea.WindowSizeMsg:
		if !p.sized {
			p.restorePlace()
		}
		p.sized, p.refit = true, true
	case page.GoTo:
		return p.goTo(msg.Time)
	case page.Focus:
		p.focus(msg.Lead)
	case desk.Analysed:
		// Unless the user has moved on, the lens and the trend turn to the first episode's lead.
		if s := p.Scene(); msg.First && len(s.Episodes) > 0 && p.cursor == 0 && p.lead == p.leads[0] && slices.Contains(p.leads, s.Episodes[0].Lead) {
			p.lead = s.Episodes[0].Lead
		}
		return p.restoreSelection()
	case desk.Calipers:
		p.Strip.Measuring, p.Strip.Caliper, p.finishKey = msg != "", p.cursor, string(msg)
	case desk.Cancel:
		p.Strip.Measuring, p.playing = false, false
	case desk.Settled:
		s := p.Scene()
		if !s.Measuring || !s.Editing {
			p.finishKey = ""
		}
		p.Strip.Beats, p.playing = s.Beats, p.playing && !s.Holding
		p.chooseTrace()
		return tea.Batch(p.buildPyramid(), p.keepPlace())
	}
	return nil
}

// Place gives the strip its rectangle.
func (p *Part) Place(r plot.Rect) {
	cells := p.Strip.Cells
	if p.Strip.Place(r); p.Strip.Cells != cells {
		p.Strip.Centre(p.cursor)
	}
	if s := p.Scene(); p.refit || s.Theme.Graphics != p.graphics {
		zoom := p.Strip.PerCell
		if p.Strip.Suit(s); p.Strip.PerCell != zoom {
			p.Strip.Centre(p.cursor)
		}
		if p.graphics = s.Theme.Graphics; !p.gainChosen {
			p.gain = p.Strip.FitGain(s)
		}
	}
	p.refit = false
}

func (p *Part) moveKeys() desk.Keys {
	by := func(step func() time.Duration) func(int) tea.Cmd {
		return func(direction int) tea.Cmd { return p.goTo(p.cursor + time.Duration(direction)*step()) }
	}
	return desk.Keys{Title: desk.Moving, Actions: []pane.Action{
		pane.Pair("←→", "scroll (also h l)", by(func() time.Duration { return p.Strip.Step() }), "left", "right", "h", "l").Hinted("scroll"),
		pane.Pair("PgUp PgDn", "by a screenful (also H L)", by(func() time.Duration { return p.Strip.Span().Length() }), "pgup", "pgdown", "H", "L"),
		pane.Pair("{ }", "by a column of the trend", by(func() time.Duration { return p.Trends.PerCell(p.Scene()) }), "{", "}"),
		pane.Pair(", .", "cursor by a beat", p.stepBeat, ",", "."),
		pane.Pair("< >", "cursor by a column", func(direction int) tea.Cmd {
			return p.putCursor(p.cursor + time.Duration(direction)*p.Strip.PerCell)
		}, "<", ">"),
		pane.Pair("Home End", "start or end of the recording", by(p.Scene().Layout.Duration), "home", "end"),
		pane.On("g", "go to a time", p.askTime, "g"),
		pane.On("space", "play or pause", p.togglePlay, " "),
	}}
}

// goTo moves the cursor, and the trace so that it is in the middle.
func (p *Part) goTo(t time.Duration) tea.Cmd {
	p.putCursor(t)
	p.Strip.Centre(p.cursor)
	return nil
}

// putCursor moves the cursor, and the trace only if it has to.
func (p *Part) putCursor(t time.Duration) tea.Cmd {
	p.cursor = min(max(t, 0), p.Scene().LastSample())
	p.Strip.Keep(p.cursor)
	return nil
}

func (p *Part) stepBeat(direction int) tea.Cmd {
	beat, ok := p.Scene().NextBeat(direction)
	if !ok {
		return p.Refuse("No beat has been found in that direction.")
	}
	return p.putCursor(beat.Peak)
}

func (p *Part) togglePlay() tea.Cmd {
	p.playing, p.played = !p.playing, time.Now()
	if p.ticking {
		return nil
	}
	return p.play()
}

// play moves the cursor by the clock, so a slow link drops frames rather than time.
func (p *Part) play() tea.Cmd {
	if p.ticking = p.playing; !p.playing {
		return nil
	}
	// Zoomed out, the trace moves across the screen as fast as it does by default.
	now, speed := time.Now(), max(p.Strip.PerCell/p.Strip.Standard(), 1)
	p.putCursor(p.cursor + now.Sub(p.played)*speed)
	p.Strip.Glide(p.cursor)
	p.played, p.playing = now, p.cursor < p.Scene().LastSample()
	return desk.After(pane.DefaultZoom, p.play)
}
