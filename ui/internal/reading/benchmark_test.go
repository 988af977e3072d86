package reading

import (
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/simulate"
	"holterm/ui/internal/page"
)

// BenchmarkKeyToFrame times what a key waits for on each page, on a day at 200×50.
// It leaves out the commands, which run behind the screen.
func BenchmarkKeyToFrame(b *testing.B) {
	scene := simulated(b, simulate.Holter(1, 24*time.Hour))
	scene.Width, scene.Height, scene.Cursor = 200, 47, 12*time.Hour
	for _, p := range Pages() {
		s := open(p.Key().Keys()[0], scene)
		b.Run(p.Key().Help().Desc, func(b *testing.B) {
			for b.Loop() {
				s.Update(tea.KeyMsg{Type: tea.KeyDown}, scene)
				s.Update(page.Changed{}, scene)
				s.View(scene)
			}
		})
	}
	b.Run("summing up", func(b *testing.B) {
		for b.Loop() {
			summaryLines(scene)
		}
	})
}
