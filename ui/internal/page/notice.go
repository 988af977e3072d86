package page

import (
	"github.com/charmbracelet/lipgloss"

	"holterm/ui/internal/theme"
)

// Notice fills a page that has nothing to draw. Long text is wrapped.
func Notice(scene Scene, text, advice string) string {
	paragraph := func(ink theme.Ink, words string) string {
		return scene.Theme.Style(ink).Width(scene.Width).Align(lipgloss.Center).Render(words)
	}
	return lipgloss.PlaceVertical(scene.Height, lipgloss.Center, paragraph(theme.Strong, text)+"\n\n"+paragraph(theme.Dim, advice))
}

// Chosen is the index of the selected episode, or else of the one nearest to the cursor.
func (s Scene) Chosen() (index int, ok bool) {
	if s.Selected >= 0 && s.Selected < len(s.Episodes) {
		return s.Selected, true
	}
	for i, e := range s.Episodes {
		if (e.Peak - s.Cursor).Abs() < (s.Episodes[index].Peak - s.Cursor).Abs() {
			index = i
		}
	}
	return index, len(s.Episodes) > 0
}
