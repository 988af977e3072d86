package holter

import (
	"fmt"
	"strings"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/job"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// templates shows each shape of beat with its members laid over each other.
type templates struct {
	chosen int // of Result.Templates
	zoom   int
	// open is nil unless the chosen template's members are shown.
	open *members
	// split is the result from which beats were last split off, and whose templates are so out of date.
	split *analysis.Result

	tiles  job.Job[sheet, tiles]
	member job.Job[memberView, string]
}

var templateKeys = []key.Binding{
	page.Bind("←→↑↓", "choose", "left", "h", "right", "l", "up", "k", "down", "j", "pgup", "pgdown", "home", "end"),
	page.Bind("N S V F P Q", "relabel", "N", "S", "V", "F", "P", "Q"),
	page.Bind("enter", "open", "enter"),
	page.Bind("c", "lead", "c"),
	page.Bind("+ -", "gain", "+", "=", "-", "_"),
}

var memberKeys = []key.Binding{
	page.Bind("←→", "member", "left", "h", "right", "l", "up", "k", "down", "j", "pgup", "pgdown", "home", "end"),
	page.Bind("o", "all templates", "o", "backspace"),
	page.Bind("space", "mark", " "),
	page.Bind("s", "split off", "s"),
	templateKeys[1],
	page.Bind("enter", "trace", "enter"),
	templateKeys[3], templateKeys[4],
}

func (*templates) Key() key.Binding { return page.Bind("Y", "templates", "Y") }

func (t *templates) Keys() []key.Binding {
	if t.open != nil {
		return memberKeys
	}
	return templateKeys
}

// Outdated reports whether a key must wait for the analysis that is under way.
func (t *templates) Outdated(scene page.Scene) bool { return scene.Busy && scene.Result == t.split }

func (t *templates) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	t.tiles.Receive(msg)
	t.member.Receive(msg)
	if _, is := unfit(scene); is || len(scene.Result.Templates) == 0 {
		return nil
	}
	t.follow(scene.Result)
	var asked tea.Cmd
	switch msg := msg.(type) {
	case tea.KeyMsg:
		asked = t.press(msg.String(), scene)
	case tea.MouseMsg:
		if i := t.sheet(scene).at(msg.X, msg.Y); t.open == nil && i >= 0 && msg.Action == tea.MouseActionPress && msg.Button == tea.MouseButtonLeft {
			t.chosen = i
		}
	}
	if t.open != nil {
		view := t.memberView(scene)
		return tea.Batch(asked, t.member.Want(view, view.drawer(t.open.sample(), scene.Trace)))
	}
	wanted := t.sheet(scene)
	return tea.Batch(asked, t.tiles.Want(wanted, wanted.draw))
}

// follow keeps the choice inside a new result.
func (t *templates) follow(result *analysis.Result) {
	t.chosen = min(t.chosen, len(result.Templates)-1)
	if t.split != result {
		t.split = nil
	}
	if t.open != nil && t.open.result != result {
		t.open = t.open.in(result, result.Templates[t.chosen].ID)
	}
}

func (t *templates) press(name string, scene page.Scene) tea.Cmd {
	template := scene.Result.Templates[t.chosen]
	switch name {
	case "+", "=":
		t.zoom = min(t.zoom+1, mostZoom)
	case "-", "_":
		t.zoom = max(t.zoom-1, -mostZoom)
	case "c":
		leads := scene.Layout.Channels
		return scene.Ask(page.Focus{Lead: leads[(scene.Layout.Index(scene.Lead)+1)%len(leads)].Lead})
	case "o", "backspace":
		t.open = nil
	case "enter":
		if t.open != nil {
			return scene.Ask(page.GoTo{Time: t.open.beat().Peak, Close: true})
		}
		t.open = membersOf(scene.Result, template.ID)
	case " ":
		t.open.toggle()
	case "s":
		return t.splitOff(t.open.toSplit(), 0, scene)
	case "N", "S", "V", "F", "P", "Q":
		return t.relabel(template, ecg.BeatClass(name[0]), scene)
	default:
		if t.open != nil {
			const leap = 10
			t.open.at = moved(name, t.open.at, len(t.open.order), 1, leap)
		} else {
			s := t.sheet(scene)
			t.chosen = moved(name, t.chosen, len(scene.Result.Templates), s.columns, s.columns*s.rows)
		}
	}
	return nil
}

// moved is the position after a key, among count things in rows and pages.
func moved(name string, at, count, row, page int) int {
	steps := map[string]int{
		"left": -1, "h": -1, "right": 1, "l": 1, "up": -row, "k": -row, "down": row, "j": row,
		"pgup": -page, "pgdown": page, "home": -count, "end": count,
	}
	return min(max(at+steps[name], 0), count-1)
}

func (t *templates) relabel(template ecg.Template, class ecg.BeatClass, scene page.Scene) tea.Cmd {
	switch {
	case t.open == nil:
		beats := make([]ecg.Beat, 0, template.Beats)
		for i := range scene.Result.Beats {
			if b := &scene.Result.Beats[i]; b.Template == template.ID {
				beats = append(beats, *b)
			}
		}
		return scene.Ask(page.Edit{Edit: review.Relabel{Beats: beats, Class: class}})
	case len(t.open.marked) > 0:
		return t.splitOff(t.open.toSplit(), class, scene)
	}
	beat := t.open.beat()
	if scene.Editing {
		t.open.at = min(t.open.at+1, len(t.open.order)-1)
	}
	return scene.Ask(page.Edit{Edit: review.Relabel{Beats: []ecg.Beat{beat}, Class: class}})
}

func (t *templates) splitOff(beats []ecg.Beat, class ecg.BeatClass, scene page.Scene) tea.Cmd {
	if len(beats) == len(t.open.order) {
		if class == 0 {
			return scene.Ask(page.Status{Text: "That is every beat of the template, so there is nothing to split.", Failed: true})
		}
		return scene.Ask(page.Edit{Edit: review.Relabel{Beats: beats, Class: class}})
	}
	if scene.Editing {
		t.split = scene.Result
	}
	return scene.Ask(page.Edit{Edit: review.SplitOff{Beats: beats, Class: class}})
}

func (t *templates) View(scene page.Scene) string {
	if notice, is := unfit(scene); is {
		return notice
	}
	if len(scene.Result.Templates) == 0 {
		return page.Notice(scene, "The beats have no templates", "esc returns to the trace")
	}
	t.follow(scene.Result)
	title := plot.New(scene.Width, 1)
	if t.open != nil {
		if t.member.Err != nil {
			return unreadable(scene, t.member.Err)
		}
		t.open.title(title, scene.Result.Templates[t.chosen])
		return title.Render(scene.Theme) + "\n" + t.member.Value
	}
	if t.tiles.Err != nil {
		return unreadable(scene, t.tiles.Err)
	}
	// Only the captions show the choice, so a key draws no trace again.
	s := t.sheet(scene)
	t.title(title, s, scene)
	lines := []string{title.Render(scene.Theme)}
	for row := range s.rows {
		lines = append(lines, s.captions(row, t.chosen))
		if drawn := t.tiles.Key; drawn.grid == s.grid && row < len(t.tiles.Value.rows) {
			lines = append(lines, t.tiles.Value.rows[row])
		} else {
			lines = append(lines, strings.Repeat("\n", max(s.tileHeight-2, 0)))
		}
	}
	return strings.Join(lines, "\n")
}

func (t *templates) title(c *plot.Canvas, s sheet, scene page.Scene) {
	all := scene.Result.Templates
	text := digest.Count(len(all), "template")
	if shown := s.columns * s.rows; shown < len(all) {
		text = fmt.Sprintf("Templates %d–%d of %d", s.first+1, min(s.first+shown, len(all)), len(all))
	}
	x := c.Text(1, 0, text, theme.Strong)
	var counts [256]int
	for i := range scene.Result.Beats {
		counts[scene.Result.Beats[i].Class]++
	}
	for _, class := range ecg.BeatClasses() {
		if counts[class] > 0 {
			x = c.Text(x+2, 0, fmt.Sprintf("%s %d", class, counts[class]), theme.BeatInk(class))
		}
	}
	if scale := fmt.Sprintf("%s, %.2g mV high", scene.Layout.Name(scene.Lead), t.tiles.Value.microvolts/1000); t.tiles.Ready && x+len(scale)+2 < scene.Width {
		c.TextRight(scene.Width-1, 0, scale, theme.Dim)
	}
}
