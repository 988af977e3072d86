package workbench

import (
	"context"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// scatter plots a classifier's training points over two features, with its boundary.
type scatter struct {
	*bench
	// across and up are ranks of features, from the one that parts the classes best.
	across, up     int
	throughEpisode bool
	plane          job.Job[planeKey, plane]
	// check is a job of its own because its first run reads samples, which the plot need not wait for.
	check job.Job[checkKey, verdictFigures]
}

func newScatter(b *bench) *scatter { return &scatter{bench: b, up: 1} }

type checkKey struct {
	result     *analysis.Result
	classifier ecg.Classifier
}

type planeKey struct {
	checkKey
	across, up     int
	episode        ecg.Stretch // empty for none
	throughEpisode bool
}

var (
	axesKey  = page.Bind("z Z", "axes", "z", "Z")
	sliceKey = page.Bind("r", "slice", "r")
)

func (*scatter) Key() key.Binding { return page.Bind("8", "features and boundary", "8") }

func (*scatter) Keys() []key.Binding {
	return []key.Binding{classifierKey, knobKey, axesKey, sliceKey, pinKey, saveKey}
}

func (s *scatter) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	var cmd tea.Cmd
	if msg, ok := msg.(tea.KeyMsg); ok {
		switch {
		case key.Matches(msg, axesKey):
			s.turnAxis(direction(msg, axesKey) < 0)
		case key.Matches(msg, sliceKey):
			s.throughEpisode = !s.throughEpisode
		default:
			cmd = s.pressClassifier(msg, scene)
		}
	}
	k := planeKey{checkKey: checkKey{scene.Result, s.classifier(scene)}, across: s.across, up: s.up}
	if e, ok := scene.Episode(); ok {
		k.episode, k.throughEpisode = ecg.Stretch{Lead: e.Lead, Span: e.Span}, s.throughEpisode
	}
	return tea.Batch(cmd, s.plane.Update(msg, k, k.slice), s.check.Update(msg, k.checkKey, func(ctx context.Context) (verdictFigures, error) {
		return measureVerdicts(ctx, k.result, scene.Labels, k.classifier)
	}))
}

// turnAxis moves one axis on to the next feature that the other does not show.
func (s *scatter) turnAxis(across bool) {
	if !s.plane.Ready || s.plane.Err != nil {
		return
	}
	count := len(s.plane.Value.inspection.Features)
	s.across, s.up = axes(s.across, s.up, count)
	turned, other := &s.up, s.across
	if across {
		turned, other = &s.across, s.up
	}
	if *turned = cycle(*turned, 1, count); *turned == other {
		*turned = cycle(*turned, 1, count)
	}
}

func (s *scatter) View(scene page.Scene) string {
	if s.plane.Err != nil {
		return failed(scene, s.plane.Err)
	}
	c := plot.New(scene.Width, scene.Height)
	s.classifierTitle(c, scene)
	working(c, scene.Busy || s.plane.Running() || s.check.Running())
	s.writeAgreement(lineAt(c, 1), scene)
	if !s.plane.Ready {
		return c.Render(scene.Theme)
	}
	p, features := s.plane.Value, s.plane.Value.inspection.Features
	area := c.Chart(plot.Rect{X: 1, Y: 2, Width: scene.Width - 2, Height: scene.Height - 3},
		plot.Axis{Range: p.field.across, Title: featureTitle(features[p.across])},
		plot.Axis{Range: p.field.up, Title: featureTitle(features[p.up])})
	crossed := p.field.draw(c, area, scene.Theme)
	p.drawPoints(c, area, crossed)

	if len(features) > 2 {
		where := "other features: as in the points nearby"
		if s.plane.Key.throughEpisode {
			where = "other features: as in the episode"
		}
		c.TextRight(scene.Width-1, 2, where, theme.Dim)
	}
	legend := lineAt(c, scene.Height-1).
		write(theme.Ischemic, "× ischemic").write(theme.Dim, " (shaded)  ").write(theme.Reference, "○ normal  ")
	if len(crossed) > 0 {
		legend.write(theme.Accent, "── boundary  ")
	} else {
		legend.write(theme.Warning, "no boundary here  ")
	}
	if len(p.episode.Points) > 0 {
		legend.writef(theme.Strong, "● episode %d, score %.2f", scene.Selected+1, p.episode.Score)
	} else if len(scene.Episodes) > 0 && scene.Selected < 0 {
		legend.write(theme.Dim, "n adds an episode")
	}
	return c.Render(scene.Theme)
}

// classifierTitle names the classifiers, and what the chosen one was fitted with.
func (b *bench) classifierTitle(c *plot.Canvas, scene page.Scene) {
	title := choices(lineAt(c, 0), digest.Classifiers(scene.Result.Params), b.classifier(scene))
	if p, ok := knob(b.classifier(scene)); ok {
		title.writef(theme.Dim, "  %s ", p.Name).write(theme.Strong, p.Get(scene.Request.Params))
	}
	training, _ := scene.Result.TrainingWords()
	title.write(theme.Dim, "  train ").write(theme.Plain, ecg.Printable(training))
}

func (s *scatter) writeAgreement(line *pen, scene page.Scene) {
	trust, known := scene.Result.Trust(s.classifier(scene))
	switch a := s.check.Value.agreement; {
	case s.check.Err != nil:
		line.write(theme.Bad, ecg.Printable(s.check.Err.Error()))
	case !hasEpisodes(scene.Labels):
		writeTrust(line.write(theme.Dim, "No annotated episodes. Unseen patients: "), trust, known)
	case s.check.Ready:
		line.write(theme.Dim, "Se ").write(theme.Strong, percent(a.Sensitivity())).
			write(theme.Dim, "  Sp ").write(theme.Strong, percent(a.Specificity())).
			write(theme.Dim, "  +P ").write(theme.Strong, percent(a.Predictivity()))
		if known && trust.Weak() {
			line.write(theme.Warning, "  on others, little better than chance")
		} else {
			line.writef(theme.Dim, "  of %d points, by the reference", a.TP+a.FN+a.FP+a.TN)
		}
	}
}
