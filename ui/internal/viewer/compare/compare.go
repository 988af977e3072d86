// Package compare is the part of the viewer that sets other people's findings beside the review's.
package compare

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/score"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

// The names of the two files' lanes.
const referenceName, testName = "ref", "test"

// Part owns the other readings of the recording, and the choice of which are shown.
type Part struct {
	desk.Desk
	// Beats is for the root to place and draw.
	Beats pane.BeatRows

	test       *ecg.Labels
	files      map[string]side // by the name of the lane
	colleagues []colleague
	warnings   []string

	hideMachine, hideReference, hideColleagues bool
	beatRows                                   bool
	stops                                      stops
	differences                                []disagreement // nil until d needs them
}

// stops are the kinds of disagreement that d goes to.
type stops struct{ beats, rhythm, episodes bool }

// colleague is another reviewer, with what the recording holds under their review; nil until that is known.
type colleague struct {
	review *review.Review
	labels *ecg.Labels
}

// side is one reading of the recording, with what it can speak for.
type side struct {
	name   string
	labels *ecg.Labels
	score.Kinds
	rhythms []ecg.RhythmKind
}

// reviewer has looked for everything.
func reviewer(name string, labels *ecg.Labels) side {
	return side{name, labels, score.Kinds{Beats: true, Episodes: true}, ecg.RhythmKinds()}
}

// file speaks only for what it holds some of. That takes a pass over its beats, so it is kept.
func (p *Part) file(name string, labels *ecg.Labels) side {
	if p.files[name].labels != labels {
		kinds := score.KindsOfReference(labels, false)
		kinds.Beats = len(labels.Beats) > 0
		p.files[name] = side{name, labels, kinds, slices.DeleteFunc(ecg.RhythmKinds(), func(kind ecg.RhythmKind) bool {
			return !slices.ContainsFunc(labels.Rhythm, func(e ecg.RhythmEvent) bool { return e.Kind == kind })
		})}
	}
	return p.files[name]
}

// New compares with the reference, the colleagues and test, which may be nil. A blind reading starts with none shown but test.
func New(d desk.Desk, test *ecg.Labels, blind bool) *Part {
	return &Part{Desk: d, test: test, files: map[string]side{}, hideMachine: blind, hideReference: blind, hideColleagues: blind, beatRows: test != nil, stops: stops{true, true, true}}
}

// Show implements [desk.Part].
func (p *Part) Show(s *page.Scene) {
	if s.Blind = p.hideMachine; !p.hideReference {
		s.Labels = s.Request.Labels
	}
}

// Tell implements [desk.Part].
func (p *Part) Tell(status *desk.Status) { status.Warnings = append(status.Warnings, p.warnings...) }

// Keys implements [desk.Part].
func (p *Part) Keys() []desk.Keys {
	return []desk.Keys{
		{Title: "Episodes", Needs: desk.Findings, Actions: []pane.Action{pane.Pair("d D", "next or previous disagreement", p.stepDisagreement, "D", "d")}},
		{Title: "General", Actions: []pane.Action{
			pane.On("O", "the file's own annotations", p.Opener(p.annotations), "O").InMenu(),
			pane.On("~", "whose findings to show and compare", p.Opener(p.choices), "~").InMenu(),
		}},
	}
}

// Update implements [desk.Part].
func (p *Part) Update(msg tea.Msg) tea.Cmd {
	switch msg := msg.(type) {
	case desk.Opened:
		others, err := p.Scene().Review.Others()
		if err != nil {
			p.warnings = append(p.warnings, err.Error())
		}
		for _, other := range others {
			p.colleagues = append(p.colleagues, colleague{review: other})
		}
	case desk.Analysed:
		if p.differences = nil; msg.First {
			return p.followColleagues()
		}
	case desk.Referenced, desk.Reviewed:
		p.differences = nil
	}
	return nil
}

// Lanes are the episodes for the trends, and the beats for under the trace.
func (p *Part) Lanes() (episodes []pane.Lane, beats []pane.BeatRow) {
	for _, o := range p.shown() {
		if len(o.labels.Episodes) > 0 || o.name != referenceName && o.Episodes {
			episodes = append(episodes, pane.Lane{Name: o.name, Episodes: o.labels.Episodes})
		}
		if p.beatRows && o.Beats {
			beats = append(beats, pane.BeatRow{Name: o.name, Beats: o.labels.Beats})
		}
	}
	return episodes, beats
}

func (p *Part) shown() (sides []side) {
	if labels := p.Scene().Labels; labels != nil {
		sides = append(sides, p.file(referenceName, labels))
	}
	if p.test != nil {
		sides = append(sides, p.file(testName, p.test))
	}
	for _, c := range p.colleagues {
		if !p.hideColleagues {
			sides = append(sides, reviewer(c.review.User(), cmp.Or(c.labels, &ecg.Labels{})))
		}
	}
	return sides
}

// followColleagues works out what each colleague saw, under their own corrections and parameters.
func (p *Part) followColleagues() tea.Cmd {
	s, ctx := p.Scene(), p.Context
	var work []tea.Cmd
	for i, c := range p.colleagues {
		request := c.review.Request(s.Request)
		if request.Previous = s.Result; request.Params == s.Result.Params && !s.Busy && reflect.DeepEqual(request.Corrections, s.Request.Corrections) {
			p.colleagues[i].labels = reading(c.review, s.Result)
			continue
		}
		work = append(work, func() tea.Msg {
			result, err := analysis.Analyze(ctx, request)
			return desk.Then(func() tea.Cmd {
				if ctx.Err() != nil {
					return nil
				}
				if err != nil {
					result, p.warnings = s.Result, append(p.warnings, fmt.Sprintf("The lane of %s lacks their corrections: %v", c.review.User(), err))
				}
				p.colleagues[i].labels, p.differences = reading(c.review, result), nil
				return nil
			})
		})
	}
	return tea.Batch(work...)
}

func reading(r *review.Review, result *analysis.Result) *ecg.Labels {
	kept := r.Over(result).Kept()
	return &ecg.Labels{Beats: result.Beats, Episodes: kept.Episodes, Rhythm: kept.Rhythm}
}

func (p *Part) choices() *pane.Sheet {
	boxes := []struct {
		name   string
		value  *bool
		ticked bool // the value that ticks it
	}{
		{"the machine's findings", &p.hideMachine, false},
		{"the reference", &p.hideReference, false},
		{"colleagues' reviews", &p.hideColleagues, false},
		{"their beats under the trace", &p.beatRows, true},
		{"d stops at beats", &p.stops.beats, true},
		{"d stops at rhythm", &p.stops.rhythm, true},
		{"d stops at ST episodes", &p.stops.episodes, true},
	}
	return &pane.Sheet{Title: "Show and compare", Verb: "on or off", Choose: func(i int) tea.Cmd {
		*boxes[i].value = !*boxes[i].value
		return p.Ask(desk.Referenced{})
	}, Lines: func(int) (lines []string) {
		for _, box := range boxes {
			lines = append(lines, pane.Box(*box.value == box.ticked)+box.name)
		}
		return lines
	}}
}
