package viewer

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/charmbracelet/bubbles/progress"
	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"

	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/theme"
)

func (m *Model) header() string {
	s, paint := m.scene, m.scene.Theme.Paint
	left := []pane.Part{{Text: paint(theme.Strong, ansi.Truncate(s.Name, m.width/5, "…"))}}
	if s.Simulated {
		left = append(left, pane.Part{Text: paint(theme.Badge, " simulated ")})
	}
	if m.page != nil {
		left = append(left, pane.Part{Text: paint(theme.Accent, m.page.Key().Help().Desc), Spare: 1})
	}
	left = append(left,
		pane.Part{Text: m.patient(), Spare: 4},
		pane.Part{Text: paint(theme.Dim, fmt.Sprintf("%s %g Hz", digest.Count(len(s.Layout.Channels), "lead"), math.Round(s.Layout.RateHz*100)/100)), Spare: 5})
	cursor := ecg.FormatTime(s.Cursor)
	if m.strip.PerCell < pane.DefaultZoom {
		cursor += fmt.Sprintf(".%03d", s.Cursor.Milliseconds()%1000)
	}
	position := paint(theme.Strong, cursor) + paint(theme.Dim, " / "+ecg.FormatTime(s.Layout.Duration()))
	ofDay := pane.Part{Spare: 3}
	if s.Clock.Known {
		ofDay.Text = paint(theme.Dim, "clock ") + s.Clock.Start.Add(s.Cursor).Format(time.TimeOnly)
	}
	if s.Clock.OfDay {
		ofDay.Spare = 0
	}
	if m.player.playing {
		position = paint(theme.Accent, "▶ ") + position
	}
	left = append(left, pane.Part{Text: position}, ofDay)
	if s.Result != nil {
		if rate := float64(s.Result.HeartRate.At(s.Cursor)); !math.IsNaN(rate) {
			left = append(left, pane.Part{Text: paint(theme.Dim, "HR ") + paint(theme.Strong, fmt.Sprintf("%.0f", rate)) + paint(theme.Dim, " bpm"), Spare: 2})
		}
	}
	mode := paint(theme.Dim, "view only")
	if m.editor.on {
		mode = paint(theme.Badge, " editing ")
	}
	return pane.Line(m.width, left, []pane.Part{{Text: m.analysisState()}, {Text: mode}})
}

func (m *Model) patient() string {
	if m.scene.Recording == nil {
		return ""
	}
	p := m.scene.Recording.Patient
	if p.Age > 0 {
		return strings.TrimSpace(fmt.Sprintf("%d %s", p.Age, p.Sex))
	}
	return p.Sex
}

func (m *Model) analysisState() string {
	paint := m.scene.Theme.Paint
	switch {
	case m.scene.Busy:
		bar := progress.New(progress.WithWidth(m.width/12), progress.WithoutPercentage(), progress.WithColorProfile(termenv.Ascii))
		return paint(theme.Dim, "analysing ") + paint(theme.Accent, bar.ViewAs(m.analyser.done))
	case m.analyser.failure != nil:
		return paint(theme.Bad, "analysis failed")
	}
	return paint(theme.Dim, "analysed ") + paint(theme.Good, "✓")
}
