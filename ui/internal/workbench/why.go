package workbench

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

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

// why sets an episode's features against those of each class.
type why struct {
	*bench
	reasons job.Job[whyKey, reasons]
	// skipped is how many features have been scrolled past.
	skipped int
}

type whyKey struct {
	checkKey
	episode ecg.Stretch
	peak    time.Duration
}

type reasons struct {
	verdicts []ecg.Verdict
	rates    analysis.RateEvidence
	// explanation has the features that pull hardest first.
	explanation analysis.Explanation
}

var scrollKey = page.Bind("↑↓", "scroll", "up", "down", "k", "j")

func (*why) Key() key.Binding { return page.Bind("y", "why this verdict", "y") }

func (*why) Keys() []key.Binding {
	return []key.Binding{classifierKey, knobKey, scrollKey, pinKey, saveKey}
}

func (w *why) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	var cmd tea.Cmd
	if msg, ok := msg.(tea.KeyMsg); ok {
		if key.Matches(msg, scrollKey) {
			w.skipped += direction(msg, scrollKey)
		}
		cmd = w.pressClassifier(msg, scene)
	}
	w.reasons.Receive(msg)
	w.skipped = max(min(w.skipped, len(w.reasons.Value.explanation.Evidence)-evidenceThatFits(scene)), 0)
	index, ok := scene.Chosen()
	if !ok {
		return cmd
	}
	e := scene.Episodes[index]
	k := whyKey{checkKey{scene.Result, w.classifier(scene)}, ecg.Stretch{Lead: e.Lead, Span: e.Span}, e.Peak}
	return tea.Batch(cmd, w.reasons.Want(k, k.explain))
}

func (k whyKey) explain(ctx context.Context) (r reasons, err error) {
	r.rates = k.result.RateEvidence(ecg.Episode{Lead: k.episode.Lead, Span: k.episode.Span, Peak: k.peak})
	if r.verdicts, err = k.result.Judge(ctx, k.episode); err != nil {
		return r, err
	}
	inspection, err := k.result.Inspect(ctx, k.classifier)
	if err != nil {
		return r, err
	}
	r.explanation, err = inspection.Explain(k.episode)
	slices.SortStableFunc(r.explanation.Evidence, func(a, b analysis.Evidence) int {
		return cmp.Compare(math.Abs(b.Pull), math.Abs(a.Pull))
	})
	return r, err
}

// Rows of the page.
const (
	verdictsRow = 3
	evidenceRow = verdictsRow + 7
)

// evidenceThatFits is at two rows each, above the legend.
func evidenceThatFits(scene page.Scene) int { return max((scene.Height-evidenceRow-1)/2, 1) }

func (w *why) View(scene page.Scene) string {
	index, ok := scene.Chosen()
	if !ok {
		return page.NoEpisodesNotice(scene)
	}
	if w.reasons.Err != nil {
		return failed(scene, w.reasons.Err)
	}
	c := plot.New(scene.Width, scene.Height)
	e := scene.Episodes[index]
	w.classifierTitle(c, scene)
	working(c, scene.Busy || w.reasons.Running())
	title := lineAt(c, 1).writef(theme.Strong, "Episode %d of %d", index+1, len(scene.Episodes)).
		writef(theme.Plain, "  %s  %s  %s  %s", scene.Layout.Name(e.Lead), scene.Clock.Format(e.Start), ecg.FormatLength(e.Length()), digest.Deviation(e.Deviation))
	if word := e.Likelihood(); word != "" {
		title.write(theme.Dim, "  chance ").writef(theme.Strong, "%s %.2f", word, e.Probability)
	}
	if !w.reasons.Ready {
		return c.Render(scene.Theme)
	}
	y := w.drawVerdicts(c, scene)
	w.drawClass(c, y, scene, e.Class)
	w.drawEvidence(c, scene)
	return c.Render(scene.Theme)
}

// Columns of the verdicts.
const answerColumn, scoreColumn, trustColumn = 12, 30, 37

func (w *why) drawVerdicts(c *plot.Canvas, scene page.Scene) (nextRow int) {
	lineAt(c, verdictsRow-1).write(theme.Dim, "method").tab(answerColumn).write(theme.Dim, "says").
		tab(scoreColumn).write(theme.Dim, "score").tab(trustColumn).write(theme.Dim, "in patients held out")
	for i, v := range w.reasons.Value.verdicts {
		answer, ink := "no pattern", theme.Plain
		if v.Ischemic {
			answer, ink = "ischemic pattern", theme.Ischemic
		}
		line := lineAt(c, verdictsRow+i).write(theme.Plain, string(v.Classifier)).tab(answerColumn).write(ink, answer)
		trust, known := scene.Result.Trust(v.Classifier)
		writeTrust(line.tab(scoreColumn).writef(theme.Strong, "%.2f", v.Score).tab(trustColumn), trust, known)
	}
	return verdictsRow + len(w.reasons.Value.verdicts)
}

// drawClass gives what the machine makes of the cause, which a reviewer may have changed since.
func (w *why) drawClass(c *plot.Canvas, y int, scene page.Scene, class ecg.Class) {
	rates, method := w.reasons.Value.rates, scene.Result.Params.Cause
	score := digest.Missing
	if method == analysis.Defaults().Cause {
		class, score = rates.Class, fmt.Sprintf("%.2f", rates.Score)
	}
	trust, known := scene.Result.ClassTrust()
	writeTrust(lineAt(c, y).write(theme.Plain, string(method)).tab(answerColumn).write(theme.ClassInk(class), string(class)).
		tab(scoreColumn).write(theme.Strong, score).tab(trustColumn), trust, known)
	line := lineAt(c, y+1).tab(answerColumn).writef(theme.Dim, "%s at the peak; since the onset ST %s", digest.Rate(rates.AtPeak), digest.Deviation(rates.STChange))
	if !math.IsNaN(float64(rates.Rise)) {
		line.writef(theme.Dim, ", rate %+d bpm", int(math.Round(float64(rates.Rise))))
	}
}

func (w *why) drawEvidence(c *plot.Canvas, scene page.Scene) {
	explanation := w.reasons.Value.explanation
	if len(explanation.Evidence) == 0 {
		lineAt(c, evidenceRow).write(theme.Warning, "There are not five readable normal beats here, so nothing was measured.")
		return
	}
	nameWidth := 0
	for _, e := range explanation.Evidence {
		nameWidth = max(nameWidth, lipgloss.Width(e.Name))
	}
	pullColumn := min(max(nameWidth, 20), 30) + 3
	strip := plot.Rect{X: pullColumn + 16, Width: scene.Width - pullColumn - 17, Height: 1}
	header := lineAt(c, evidenceRow-1).writef(theme.Dim, "%s's features", w.reasons.Key.classifier).tab(pullColumn).write(theme.Dim, "pull")
	if explanation.Segment != "" {
		header.tab(strip.X).write(theme.Dim, "ST segment: ").write(theme.Strong, explanation.Segment)
	}
	shown := explanation.Evidence[min(w.skipped, len(explanation.Evidence)):]
	shown = shown[:min(len(shown), evidenceThatFits(scene))]
	if len(shown) < len(explanation.Evidence) {
		c.TextRight(scene.Width-1, evidenceRow-1, fmt.Sprintf("%d–%d of %d", w.skipped+1, w.skipped+len(shown), len(explanation.Evidence)), theme.Dim)
	}
	rowsEach := min(max((scene.Height-evidenceRow-1)/len(explanation.Evidence), 2), 3)
	for i, e := range shown {
		y := evidenceRow + i*rowsEach
		lineAt(c, y).write(theme.Plain, e.Name).tab(pullColumn).writef(theme.Strong, "%+.2f", math.Round(100*e.Pull)/100+0)
		lineAt(c, y+1).writef(theme.Strong, "  %s ", brief(e.Episode.Median)).write(theme.Dim, e.Unit)
		scale := plot.Fit([]float64{e.Ischemic.Low, e.Ischemic.High, e.Normal.Low, e.Normal.High, e.Episode.Median}, 1e-6)
		strip.Y = y
		drawRange(c, c.Area(strip, scale, plot.Range{}), "ischemic", e.Ischemic, e.Episode.Median, theme.Ischemic)
		strip.Y++
		drawRange(c, c.Area(strip, scale, plot.Range{}), "normal", e.Normal, e.Episode.Median, theme.Reference)
	}
	lineAt(c, scene.Height-1).write(theme.Strong, "●").write(theme.Dim, " episode  ━━┃━━ 10–50–90 % of a class  pull: what it adds to the score")
}

func drawRange(c *plot.Canvas, strip plot.Area, class string, r analysis.Range, episode float64, ink theme.Ink) {
	c.TextRight(strip.X-1, strip.Y, class, ink)
	c.Fill(strip.Rect, '·', theme.Grid)
	c.Fill(strip.Cells(r.Low, r.High), '━', ink)
	c.Text(strip.Column(r.Median), strip.Y, "┃", ink)
	c.Text(strip.Column(episode), strip.Y, "●", theme.Strong)
}
