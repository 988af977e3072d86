package edit

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

// beatReach is how far from the cursor the beat that is meant may be.
const beatReach = 600 * time.Millisecond

// askBeats offers the edits of the beat at the cursor, or of those between the calipers.
func (p *Part) askBeats() tea.Cmd {
	s := p.Scene()
	question, move, add := "No beat here:", pane.Action{}, pane.On("a", "add", func() tea.Cmd { return p.Edit(review.AddBeats{At: []time.Duration{s.Cursor}}) }, "a")
	var beats []ecg.Beat
	if span := (ecg.Span{Start: min(s.Caliper, s.Cursor), End: max(s.Caliper, s.Cursor)}); s.Measuring && span.Length() > 0 {
		const onLeg = 50 * time.Millisecond // a leg that stands on a beat takes it in
		beats = ecg.BeatsIn(s.Beats, ecg.Span{Start: span.Start - onLeg, End: span.End + onLeg})
		question = digest.Count(len(beats), "beat") + ":"
		move = pane.On("m", "move", func() tea.Cmd { return p.askMove(beats) }, "m")
		add = pane.On("a", "add", func() tea.Cmd { return p.askRate(span) }, "a")
	} else if beat, ok := p.nearestBeat(beatReach); ok {
		beats = []ecg.Beat{beat}
		question = fmt.Sprintf("The beat at %+d ms:", (beat.Peak - s.Cursor).Milliseconds())
		move = pane.On("m", "move here", func() tea.Cmd { return p.Edit(review.MoveBeats{Beats: beats, By: s.Cursor - beat.Peak}) }, "m")
	}
	prompt := pane.NewPrompt(s.Theme, question, "")
	if len(beats) > 0 {
		for i, name := range []string{"normal", "supraventricular", "ventricular", "fusion", "paced", "unknown"} {
			class := ecg.BeatClasses()[i]
			prompt.Choices = append(prompt.Choices, pane.On(class.String(), name, func() tea.Cmd {
				return p.editRange(review.Relabel{Beats: beats, Class: class})
			}, class.String(), strings.ToLower(class.String())))
		}
		prompt.Choices = append(prompt.Choices, move, pane.On("K", "delete", func() tea.Cmd { return p.editRange(review.RemoveBeats{Beats: beats}) }, "K", "delete"))
	}
	prompt.Choices = append(prompt.Choices, add)
	return p.Ask(prompt)
}

// editRange saves an edit, and takes the calipers away.
func (p *Part) editRange(edit review.Edit) tea.Cmd {
	return tea.Batch(p.Ask(desk.Calipers("")), p.Edit(edit))
}

func (p *Part) askNumber(question, explanation string, least, most int, accept func(int) review.Edit) tea.Cmd {
	return p.Prompt(question, "", func(string) string { return explanation }, func(text string) (tea.Cmd, error) {
		n, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil || n < least || n > most {
			return nil, fmt.Errorf("type a whole number from %d to %d", least, most)
		}
		return p.editRange(accept(n)), nil
	})
}

func (p *Part) askMove(beats []ecg.Beat) tea.Cmd {
	return p.askNumber("Move them by ms:", "such as 40 for later, or -40 for sooner", -2000, 2000, func(ms int) review.Edit {
		return review.MoveBeats{Beats: beats, By: time.Duration(ms) * time.Millisecond}
	})
}

// askRate adds beats evenly from one leg of the calipers to the other, where there are none.
func (p *Part) askRate(span ecg.Span) tea.Cmd {
	const shortestInterval = 200 * time.Millisecond
	most := max(int(span.Length()/shortestInterval)+1, 2)
	return p.askNumber("How many beats:", "evenly spaced, with one on each leg; those that are there stay", 2, most, func(count int) review.Edit {
		var edit review.AddBeats
		for i := range count {
			at := span.Start + span.Length()/time.Duration(count-1)*time.Duration(i)
			if _, taken := page.NearestBeat(p.Scene().Beats, at, page.SameBeat); !taken {
				edit.At = append(edit.At, at)
			}
		}
		return edit
	})
}
