package page

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/lipgloss"

	"holterm/analysis/ecg"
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

// OnlyYours explains a list of findings in a blind reading.
const OnlyYours = "Blind reading: only your own findings show."

// BlindNotice fills a page of the machine's findings in a blind reading.
func BlindNotice(scene Scene) string {
	return Notice(scene, "This page shows the machine's findings, which a blind reading hides", "~ shows them; esc returns to the trace")
}

// NoEpisodes says what an empty list of episodes means, and what to do next.
func (s Scene) NoEpisodes() (text, advice string) {
	text = "ST episodes: " + digest.NoEpisodes(s.Result.Params.Protocol, s.Analysable, s.Layout.Duration()) + "."
	switch {
	case s.Blind:
		return OnlyYours, "e then E adds an episode; ~ shows the others'."
	case s.Outcome != nil && s.Outcome.StartedFrom != "":
		return "ST episodes: " + digest.NoneMarked(s.Outcome.StartedFrom) + ".", "e then @ goes back to them."
	case len(s.Result.Beats) == 0:
		return "No beats were found, so no episode is ruled out.", "Press t to try another detector."
	case s.Layout.Duration() < digest.ShortestEpisode:
		return "The recording is too short for an ST episode.", "Press 6 for all its leads."
	case s.Analysable < digest.ShortestEpisode && len(s.Result.Uninterpretable) > 0:
		return s.Uninterpretable() + ".", "It says nothing of ischemia there."
	case digest.MuchUnreadable(s.Analysable, s.Layout.Duration()):
		return text, cmp.Or(s.Uninterpretable(), "Press i for why") + "."
	}
	if len(s.Result.Uninterpretable) > 0 {
		return text, s.Uninterpretable() + "."
	}
	return text, "Press t to try another, or e to add one."
}

// Uninterpretable says for how long a good signal told nothing of ischemia, and why. It is empty if that never was.
func (s Scene) Uninterpretable() string {
	if s.Result == nil || len(s.Result.Uninterpretable) == 0 {
		return ""
	}
	var total time.Duration
	var reasons []string
	for _, u := range s.Result.Uninterpretable {
		if total += u.Length(); !slices.Contains(reasons, string(u.Reason)) {
			reasons = append(reasons, string(u.Reason))
		}
	}
	return fmt.Sprintf("ST not assessed for %s: %s", digest.Share(total, s.Layout.Duration()), strings.Join(reasons, ", "))
}

// ObstacleAt is why the ST segment tells nothing at a time. It is empty where it does, and in a blind reading.
func (s Scene) ObstacleAt(t time.Duration) ecg.Obstacle {
	for i := 0; s.Result != nil && !s.Blind && i < len(s.Result.Uninterpretable); i++ {
		if u := s.Result.Uninterpretable[i]; u.Contains(t) {
			return u.Reason
		}
	}
	return ""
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
