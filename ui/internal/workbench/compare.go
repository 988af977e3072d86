package workbench

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// compare shows what has been added, dropped or flipped since a result was pinned.
type compare struct {
	*bench
	comparison job.Job[pair, comparison]
	cursor     int
}

type pair struct{ pinned, now *analysis.Result }

type comparison struct {
	pinned, now figures
	changes     []change
}

var (
	chooseKey  = page.Bind("↑↓", "change", "up", "down", "k", "j")
	goKey      = page.Bind("enter", "trace", "enter")
	restoreKey = page.Bind("r", "back to pinned", "r")
)

func (*compare) Key() key.Binding { return page.Bind("0", "pin and compare", "0") }

func (*compare) Keys() []key.Binding {
	return []key.Binding{pinKey, restoreKey, chooseKey, goKey, saveKey}
}

func (p *compare) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	if _, shown := msg.(page.Changed); shown && p.pinned == nil {
		p.pinned = scene.Result
	}
	p.comparison.Receive(msg)
	changes := p.comparison.Value.changes
	var cmd tea.Cmd
	if msg, ok := msg.(tea.KeyMsg); ok {
		switch {
		case key.Matches(msg, chooseKey):
			p.cursor += direction(msg, chooseKey)
		case key.Matches(msg, restoreKey):
			cmd = scene.Ask(page.SetParams{Params: p.pinned.Params})
		case key.Matches(msg, goKey) && p.cursor < len(changes):
			cmd = scene.Ask(page.GoTo{Time: changes[p.cursor].at, Close: true})
		case key.Matches(msg, goKey):
			cmd = scene.Ask(page.Close{})
		default:
			cmd = p.press(msg, scene)
		}
	}
	p.cursor = max(min(p.cursor, len(changes)-1), 0)
	k := pair{p.pinned, scene.Result}
	return tea.Batch(cmd, p.comparison.Want(k, func(ctx context.Context) (c comparison, err error) {
		if c.pinned, err = measure(ctx, k.pinned, scene.Labels, digest.Classifiers(k.pinned.Params)); err != nil {
			return c, err
		}
		c.now, err = measure(ctx, k.now, scene.Labels, digest.Classifiers(k.now.Params))
		c.changes = changesBetween(k.pinned, k.now)
		return c, err
	}))
}

func (p *compare) View(scene page.Scene) string {
	if p.comparison.Err != nil {
		return failed(scene, p.comparison.Err)
	}
	c := plot.New(scene.Width, scene.Height)
	title := lineAt(c, 0).write(theme.Strong, "Since the pin  ")
	if p.comparison.Ready {
		k := p.comparison.Key
		if differences := parameterChanges(k.pinned.Params, k.now.Params); differences != "" {
			title.write(theme.Accent, ansi.Truncate(differences, scene.Width-title.x-1, "…"))
		} else {
			title.write(theme.Dim, "no parameter has changed: t tunes, with this page above it")
		}
		y := p.drawFigures(c, scene)
		if scene.Height >= 20 {
			p.drawLanes(c, y+1, scene)
			y += 4
		}
		p.drawChanges(c, y, scene)
	}
	working(c, scene.Busy || p.comparison.Running())
	return c.Render(scene.Theme)
}

func parameterChanges(pinned, now analysis.Params) string {
	var changed []string
	for _, p := range analysis.Parameters() {
		if p.Get(pinned) != p.Get(now) {
			changed = append(changed, fmt.Sprintf("%s %s → %s", p.Name, p.Get(pinned), p.Get(now)))
		}
	}
	return strings.Join(changed, ", ")
}

// drawFigures writes a row of figures for each kind of finding, with both values of those that changed.
func (p *compare) drawFigures(c *plot.Canvas, scene page.Scene) (nextRow int) {
	old, now := p.comparison.Value.pinned, p.comparison.Value.now
	var line *pen
	y := 1
	row := func(name string) { line, y = lineAt(c, y).write(theme.Plain, name).tab(11), y+1 }
	figure := func(name, before, after string) {
		if line.write(theme.Dim, name+" "); before == after {
			line.write(theme.Plain, after+"  ")
		} else {
			line.write(theme.Dim, before+"→").write(theme.Accent, after+"  ")
		}
	}
	count := func(name string, before, after int) { figure(name, strconv.Itoa(before), strconv.Itoa(after)) }
	number := func(name, format string, before, after float64) {
		text := func(v float64) string { return strings.Replace(fmt.Sprintf(format, v), "NaN", digest.Missing, 1) }
		if !math.IsNaN(before) || !math.IsNaN(after) {
			figure(name, text(before), text(after))
		}
	}
	share := func(name string, before, after float64) { number(name, "%.1f%%", 100*before, 100*after) }

	row("beats")
	count("found", old.beats, now.beats)
	share("Se", old.beatScore.Sensitivity(), now.beatScore.Sensitivity())
	share("+P", old.beatScore.Predictivity(), now.beatScore.Predictivity())
	number("infarction score", "%.2f", old.infarction, now.infarction)
	row("rhythm")
	count("events", old.events, now.events)
	count("V beats", old.ventricular, now.ventricular)
	count("S beats", old.supraventricular, now.supraventricular)
	row("episodes")
	count("found", old.episodes, now.episodes)
	share("Se", old.episodeScore.Sensitivity(), now.episodeScore.Sensitivity())
	share("+P", old.episodeScore.Predictivity(), now.episodeScore.Predictivity())
	count("rate-related", old.rateRelated, now.rateRelated)
	count("possible", old.possible, now.possible)
	for i, v := range now.verdicts {
		was := old.verdicts[min(i, len(old.verdicts)-1)]
		row(string(v.classifier))
		count("ischemic", was.ischemic, v.ischemic)
		share("Se", was.agreement.Sensitivity(), v.agreement.Sensitivity())
		share("Sp", was.agreement.Specificity(), v.agreement.Specificity())
		if !hasEpisodes(scene.Labels) || scene.Width >= 100 {
			share("+P", was.agreement.Predictivity(), v.agreement.Predictivity())
			number("mean score", "%.2f", was.meanScore, v.meanScore)
		}
	}
	return y
}

// drawLanes shows both results' episodes along the whole recording.
func (p *compare) drawLanes(c *plot.Canvas, y int, scene page.Scene) {
	var lane plot.Area
	for i, r := range []*analysis.Result{p.comparison.Key.pinned, p.comparison.Key.now} {
		lineAt(c, y+i).write(theme.Plain, []string{"pinned", "now"}[i])
		lane = c.Area(plot.Rect{X: 11, Y: y + i, Width: scene.Width - 12, Height: 1}, plot.Range{Max: scene.Layout.Duration().Seconds()}, plot.Range{})
		c.Fill(lane.Rect, '·', theme.Grid)
		for _, e := range r.Episodes {
			c.Fill(lane.Cells(e.Start.Seconds(), e.End.Seconds()), theme.ClassGlyph(e.Class), theme.ClassInk(e.Class))
		}
	}
	if changes := p.comparison.Value.changes; p.cursor < len(changes) {
		c.Text(lane.Column(changes[p.cursor].at.Seconds()), y+2, "▲", theme.Accent)
	}
}

func (p *compare) drawChanges(c *plot.Canvas, y int, scene page.Scene) {
	changes := p.comparison.Value.changes
	if len(changes) == 0 {
		lineAt(c, y).write(theme.Good, "No episode, rhythm event or beat was added, dropped, flipped or moved.")
		return
	}
	inks := [...]theme.Ink{added: theme.Good, dropped: theme.Bad, flipped: theme.Warning, moved: theme.Reference}
	var episodes [len(inks)]int
	beats, events := 0, 0
	for _, change := range changes {
		switch {
		case change.event:
			events++
		case change.episode == nil:
			beats++
		default:
			episodes[change.kind]++
		}
	}
	lineAt(c, y).writef(theme.Strong, "Episodes: %d added, %d dropped, %d flipped, %d moved. Rhythm: %d. Beats: %d.",
		episodes[added], episodes[dropped], episodes[flipped], episodes[moved], events, beats)
	rows := max(scene.Height-y-1, 1)
	first := max(min(p.cursor-rows/2, len(changes)-rows), 0)
	for i, change := range changes[first:min(first+rows, len(changes))] {
		line, what := lineAt(c, y+1+i), "beat"
		if change.episode != nil {
			what = scene.Layout.Name(change.episode.Lead)
		} else if change.event {
			what = "rhythm"
		}
		if first+i == p.cursor {
			line.writef(theme.Selected, "▸ %-8s", change.kind)
		} else {
			line.writef(inks[change.kind], "  %-8s", change.kind)
		}
		line.writef(theme.Plain, " %s  %-6s %s", scene.Clock.Format(change.at), what, change.detail)
	}
}
