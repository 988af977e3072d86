package workbench

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/lipgloss"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// scores shows how the result agrees with the recording's annotations, how far
// each method can be trusted, and the settings behind both.
type scores struct {
	*bench
	figures job.Job[*analysis.Result, figures]
}

func (*scores) Key() key.Binding    { return page.Bind("w", "scores and settings", "w") }
func (*scores) Keys() []key.Binding { return []key.Binding{saveKey, pinKey} }

func (s *scores) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	if msg, ok := msg.(tea.KeyMsg); ok {
		return s.press(msg, scene)
	}
	return s.figures.Update(msg, scene.Result, func(ctx context.Context) (figures, error) {
		return measure(ctx, scene.Result, scene.Labels, digest.Classifiers(scene.Result.Params))
	})
}

func (s *scores) View(scene page.Scene) string {
	if s.figures.Err != nil {
		return failed(scene, s.figures.Err)
	}
	c := plot.New(scene.Width, scene.Height)
	working(c, scene.Busy || s.figures.Running())
	if s.figures.Ready {
		y := drawAgreement(c, scene, s.figures.Value)
		y = drawTrust(c, y+1, s.figures.Key)
		drawSettings(c, y+1, scene.Request.Params)
	}
	return c.Render(scene.Theme)
}

// figureColumn is where the figures start, after the names.
const figureColumn = 14

func drawAgreement(c *plot.Canvas, scene page.Scene, f figures) (nextRow int) {
	title := lineAt(c, 0).write(theme.Strong, "Reference")
	if !hasBeats(scene.Labels) && !hasEpisodes(scene.Labels) {
		title.tab(figureColumn).write(theme.Dim, "none: Se, Sp and +P take an annotation file beside the recording")
		return 1
	}
	title.tab(figureColumn).writef(theme.Dim, "%7s%9s%9s", "Se", "Sp", "+P")
	y := 1
	row := func(name string, se, sp, predictivity float64) *pen {
		y++
		return lineAt(c, y-1).write(theme.Plain, name).tab(figureColumn).
			writef(theme.Strong, "%7s%9s%9s  ", percent(se), percent(sp), percent(predictivity))
	}
	if b := f.beatScore; hasBeats(scene.Labels) {
		row("beats", b.Sensitivity(), math.NaN(), b.Predictivity()).
			writef(theme.Dim, "%d right, %d missed, %d extra", b.Matched, len(b.Missed), len(b.Extra))
	}
	for _, class := range []ecg.BeatClass{ecg.ClassV, ecg.ClassS} {
		if s := f.classScore; !math.IsNaN(s.Sensitivity(class)) {
			row(class.String()+" beats", s.Sensitivity(class), math.NaN(), s.Predictivity(class)).
				writef(theme.Dim, "%d right, %d missed, %d extra", s.Count(class, class), s.Missed(class), s.Extra(class))
		}
	}
	if e := f.episodeScore; hasEpisodes(scene.Labels) {
		row("episodes", f.episodeScore.Sensitivity(), math.NaN(), f.episodeScore.Predictivity()).
			writef(theme.Dim, "%d right, %d missed, %d extra", e.ReferenceMatched, len(e.Missed), len(e.Extra))
		for _, v := range f.verdicts {
			a := v.agreement
			row(string(v.classifier), a.Sensitivity(), a.Specificity(), a.Predictivity()).
				writef(theme.Dim, "%d points in episodes, %d outside", a.TP+a.FN, a.FP+a.TN)
		}
	}
	return y
}

func drawTrust(c *plot.Canvas, y int, r *analysis.Result) (nextRow int) {
	lineAt(c, y).write(theme.Strong, "In patients held out").write(theme.Dim, ", at the settings of its training")
	row := func(name, unit string, trust analysis.Trust, known bool) {
		y++
		line := lineAt(c, y).write(theme.Plain, name).tab(figureColumn)
		if writeTrust(line, trust, known); known && !trust.Weak() {
			line.writef(theme.Dim, " from %s, %s", digest.Count(trust.Episodes, unit), digest.Count(trust.Patients, "patient"))
		}
	}
	for _, classifier := range digest.Classifiers(r.Params) {
		trust, known := r.Trust(classifier)
		row(string(classifier), "episode", trust, known)
	}
	trust, known := r.ClassTrust()
	row(string(r.Params.Cause), "episode", trust, known)
	if r.Infarction != nil {
		trust, known = r.InfarctionTrust()
		row(string(r.Params.Infarction), "recording", trust, known)
	}
	return y + 1
}

func drawSettings(c *plot.Canvas, y int, params analysis.Params) {
	lineAt(c, y).write(theme.Strong, "Settings").write(theme.Dim, "  * is not the default; s saves them as TOML for analyze and evaluate")
	all := analysis.Parameters()
	const columnWidth = 38
	room, columns := max(c.Bounds().Height-y-1, 1), max(c.Bounds().Width/columnWidth, 1)
	if len(all) > room*columns {
		// What was changed matters most, and the last place says what is left out.
		usual := func(p analysis.Parameter) bool { return p.Get(params) == p.Default }
		all = slices.Concat(slices.DeleteFunc(slices.Clone(all), usual), slices.DeleteFunc(all, func(p analysis.Parameter) bool { return !usual(p) }))
		c.Text(1+(columns-1)*columnWidth, y+room, fmt.Sprintf("and %d more: t lists them", len(all)-room*columns+1), theme.Dim)
		all = all[:room*columns-1]
	}
	rows := room
	for i, p := range all {
		line := &pen{canvas: c, x: 1 + i/rows*columnWidth, y: y + 1 + i%rows}
		valueColumn := line.x + 18
		if line.write(theme.Dim, p.Name).tab(valueColumn); p.Get(params) == p.Default {
			line.write(theme.Plain, p.Default)
		} else {
			line.write(theme.Accent, p.Get(params)+" *")
		}
		if rows >= len(analysis.Parameters()) && columnWidth+lipgloss.Width(p.Help) < c.Bounds().Width {
			line.tab(columnWidth).write(theme.Dim, p.Help)
		}
	}
}
