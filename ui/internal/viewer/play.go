package viewer

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/pane"
)

// player moves the cursor by the clock, so a slow link drops frames rather than time.
type player struct {
	playing, ticking bool
	last             time.Time
}

func (m *Model) togglePlay() tea.Cmd {
	m.player.playing, m.player.last = !m.player.playing, time.Now()
	if m.player.ticking {
		return nil
	}
	return m.play()
}

func (m *Model) play() tea.Cmd {
	if m.player.ticking = m.player.playing; !m.player.playing {
		return nil
	}
	// Zoomed out, the trace moves across the screen as fast as it does by default.
	now, speed := time.Now(), max(m.strip.PerCell/pane.DefaultZoom, 1)
	m.putCursor(m.scene.Cursor + now.Sub(m.player.last)*speed)
	m.strip.Glide(m.scene.Cursor)
	m.player.last, m.player.playing = now, m.scene.Cursor < m.lastSample()
	return after(pane.DefaultZoom, (*Model).play)
}
