package page

import (
	"fmt"

	"github.com/charmbracelet/lipgloss"

	"holterm/ui/internal/digest"
	"holterm/ui/internal/theme"
)

// Notice fills a page that has nothing to draw. Long text is wrapped.
func Notice(scene Scene, text, advice string) string {
	paragraph := func(ink theme.Ink, words string) string {
		return scene.Theme.Style(ink).Width(scene.Width).Align(lipgloss.Center).Render(words)
	}
	return lipgloss.PlaceVertical(scene.Height, lipgloss.Center, paragraph(theme.Strong, text)+"\n\n"+paragraph(theme.Dim, advice))
}

// NoEpisodes says what an empty list of episodes means, and what to do next.
func (s Scene) NoEpisodes() (text, advice string) {
	text = "ST episodes: " + digest.NoEpisodes(s.Result.Params.Protocol, s.Analysable, s.Layout.Duration()) + "."
	switch {
	case len(s.Result.Beats) == 0:
		return "No beats were found, so there are no episodes.", "Press t to try another detector."
	case s.Layout.Duration() < digest.ShortestEpisode:
		return "The recording is too short for an ST episode.", "Press 6 for all its leads."
	case digest.MuchUnreadable(s.Analysable, s.Layout.Duration()):
		return text, "Press i for why."
	}
	return text, "Press t to try another, or e to add one."
}

// NoEpisodesNotice fills a page that is about one episode when there is none.
func NoEpisodesNotice(scene Scene) string {
	text, advice := scene.NoEpisodes()
	return Notice(scene, text, advice+" esc returns to the trace.")
}

// The screen is made for 80×24 and up, and is still of use down to this size.
const (
	LeastWidth  = 60
	LeastHeight = 18
)

// TooSmall gives what to show instead in a window below the least size.
func TooSmall(width, height int) (notice string, small bool) {
	if width >= LeastWidth && height >= LeastHeight {
		return "", false
	}
	return fmt.Sprintf("The window is %d×%d.\nMake it 80×24 or larger,\nor press q to quit.", width, height), true
}
