package reading

import (
	"fmt"
	"math"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// loop plots ST deviation against heart rate through an episode. A change that
// only follows the rate goes out and back on one line; ischemia tends to outlast
// the rate, which opens the line into a loop.
type loop struct{}

func (loop) Key() key.Binding    { return page.Bind("5", "ST against heart rate", "5") }
func (loop) Keys() []key.Binding { return []key.Binding{toTrace} }

func (loop) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	if _, pressed := msg.(tea.KeyMsg); !pressed {
		return nil
	}
	if index, ok := scene.Chosen(); ok {
		return scene.Ask(page.Select{Episode: index, Close: true})
	}
	return scene.Ask(page.Close{})
}

func (loop) View(scene page.Scene) string {
	index, ok := scene.Chosen()
	if !ok {
		return page.NoEpisodesNotice(scene)
	}
	c := plot.New(scene.Width, scene.Height)
	episodeTitle(c, scene, index)
	e, st, rate := scene.Episodes[index], stCourse(scene, index), rateCourse(scene, index)
	moments := digest.Phases(e.Episode, scene.Layout.Duration())
	c.Text(1, 1, change(st, rate, moments[0], moments[peakPhase]), theme.Plain)

	half, height := scene.Width/2, scene.Height-3
	area := c.Chart(plot.Rect{X: 1, Y: 2, Width: half - 2, Height: height},
		plot.Axis{Range: rate.up, Title: "bpm"}, plot.Axis{Range: st.up, Title: "ST deviation, µV, against heart rate"})
	for _, level := range st.guides {
		area.GuideAcross(level, theme.Grid)
	}
	// The trends are averages over 10 to 16 s, so closer points would add only jitter.
	every := max(len(st.series.Values)/60, 1)
	for i := every; i < len(st.series.Values); i += every {
		from, to := st.span.Start+st.series.Time(i-every), st.span.Start+st.series.Time(i)
		ink := theme.Trace
		if from >= e.Peak {
			ink = theme.Reference
		}
		area.Line(rate.at(from), st.at(from), rate.at(to), st.at(to), ink)
	}
	x := 1
	for _, phase := range moments {
		area.Mark(rate.at(phase.At), st.at(phase.At), initial(phase), theme.Marker)
		x = c.Text(x, scene.Height-1, initial(phase), theme.Marker)
		x = c.Text(x+1, scene.Height-1, phase.Name, theme.Dim) + 2
	}
	x = c.Text(x, scene.Height-1, "── to the peak", theme.Trace)
	c.Text(x+2, scene.Height-1, "── after it", theme.Reference)

	drawCourse(c, plot.Rect{X: half, Y: 2, Width: scene.Width - half - 1, Height: height / 2}, scene, index, st)
	drawCourse(c, plot.Rect{X: half, Y: 2 + height/2, Width: scene.Width - half - 1, Height: height - height/2}, scene, index, rate)
	return c.Render(scene.Theme)
}

// change says how both moved from one phase to another, and their ratio: the ST/HR index.
func change(st, rate course, from, to digest.Phase) string {
	moved, rise := st.at(to.At)-st.at(from.At), rate.at(to.At)-rate.at(from.At)
	text := fmt.Sprintf("From %s to %s: ST %s, heart rate %s → %s", from.Name, to.Name,
		digest.Deviation(ecg.Microvolts(moved)), digest.Whole(rate.at(from.At)), digest.Rate(ecg.BPM(rate.at(to.At))))
	const leastRise = 5 // below it, the ratio is mostly noise
	if rise >= leastRise && !math.IsNaN(moved) {
		text += fmt.Sprintf(", %.1f µV/bpm", math.Abs(moved)/rise)
	}
	return text
}
