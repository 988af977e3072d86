package compare

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/analysis/score"
	"holterm/store/review"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

// leastGap is how far apart two bounds must lie to differ, as for "other bounds" in the review.
const leastGap = 10 * time.Second

// disagreement is a place where the sides differ.
type disagreement struct {
	at time.Duration
	topic
	text string
}

// topic is the lead of an episode, or the kind of a rhythm event. A beat has neither.
type topic struct {
	lead ecg.Lead
	kind ecg.RhythmKind
}

const noLead ecg.Lead = -1

func (p *Part) stepDisagreement(direction int) tea.Cmd {
	s := p.Scene()
	sides := p.shown()
	switch {
	case s.Request.Labels == nil && p.test == nil && len(p.colleagues) == 0:
		return p.Refuse("Nothing to compare with: see --reference and --test.")
	case len(sides) == 0:
		return p.Refuse("The other readings are hidden: ~ shows them.")
	case s.Result == nil:
		return p.Refuse("That needs the analysis, which failed: i says why.")
	case slices.ContainsFunc(p.colleagues, func(c colleague) bool { return c.labels == nil }):
		return p.Refuse("A colleague's review is still being analysed: try again in a moment.")
	case p.differences == nil:
		p.differences = disagreements(s, sides, p.stops)
	}
	all := p.differences
	if len(all) == 0 {
		return p.Say("There is no disagreement in %s.", compared(sides, p.stops))
	}
	i := sort.Search(len(all), func(i int) bool { return all[i].at > s.Cursor || direction < 0 && all[i].at == s.Cursor })
	i = (i + min(direction, 0) + len(all)) % len(all)
	d := all[i]
	p.beatRows = p.beatRows || d.lead == noLead
	var selected review.ID
	for _, e := range s.Episodes {
		if e.Lead == d.lead && e.Start <= d.at && d.at <= e.End {
			selected = e.ID
		}
	}
	for _, e := range s.Events {
		if e.Kind == d.kind && e.Start <= d.at && d.at <= e.End {
			selected = e.ID
		}
	}
	return tea.Batch(p.GoTo(d.at, d.lead), p.Ask(desk.Mark(selected)), p.Say("Disagreement %d of %d: %s.", i+1, len(all), d.text))
}

// compared names what was looked at, since a file says nothing of what it does not hold.
func compared(sides []side, stops stops) string {
	var kinds []string
	add := func(name string, wanted bool, has func(side) bool) {
		if wanted && slices.ContainsFunc(sides, has) {
			kinds = append(kinds, name)
		}
	}
	add("beats", stops.beats, func(o side) bool { return o.Beats })
	add("rhythm", stops.rhythm, func(o side) bool { return len(o.rhythms) > 0 })
	add("ST episodes", stops.episodes, func(o side) bool { return o.Episodes })
	return cmp.Or(strings.Join(kinds, " or "), "what ~ has chosen")
}

// disagreements sets each side against the review, and a test against the reference too. It never returns nil.
func disagreements(s page.Scene, sides []side, stops stops) []disagreement {
	own := reviewer("ours", &ecg.Labels{Beats: s.Beats, Episodes: review.Kept(s.Episodes)})
	for _, e := range s.Events {
		if e.Status != review.Rejected {
			own.labels.Rhythm = append(own.labels.Rhythm, e.RhythmEvent)
		}
	}
	all := []disagreement{}
	between := func(truth, other side) {
		if stops.episodes && truth.Episodes && other.Episodes {
			all = append(all, episodesApart(truth, other)...)
		}
		if stops.rhythm {
			all = append(all, rhythmsApart(truth, other)...)
		}
		if stops.beats && truth.Beats && other.Beats {
			all = append(all, beatsApart(truth, other, append(slices.Clone(sides), own))...)
		}
	}
	if len(sides) > 1 && sides[0].name == referenceName && sides[1].name == testName {
		between(sides[0], sides[1])
	}
	for _, other := range sides {
		if other.name == referenceName {
			between(other, own)
		} else {
			between(own, other)
		}
	}
	for i := range all {
		all[i].at = min(max(all[i].at, 0), s.LastSample())
	}
	slices.SortStableFunc(all, func(a, b disagreement) int { return cmp.Compare(a.at, b.at) })
	return slices.CompactFunc(all, func(a, b disagreement) bool { return a.at == b.at })
}

func episodesApart(a, b side) (all []disagreement) {
	lacking := func(spans []ecg.Span, has, lacks side) {
		for _, span := range spans {
			if i := slices.IndexFunc(has.labels.Episodes, func(e ecg.Episode) bool { return span.Contains(e.Start) }); i >= 0 {
				e := has.labels.Episodes[i]
				all = append(all, disagreement{min(max(e.Peak, e.Start), e.End), topic{lead: e.Lead}, has.name + " has an episode here, and " + lacks.name + " has none"})
			}
		}
	}
	scored := score.Episodes(a.labels.Episodes, b.labels.Episodes, 0)
	lacking(scored.Missed, a, b)
	lacking(scored.Extra, b, a)
	for _, e := range a.labels.Episodes {
		for _, other := range b.labels.Episodes {
			if other.Lead != e.Lead || other.Overlap(e.Span) == 0 {
				continue
			}
			if e.Class != "" && other.Class != "" && e.Class != other.Class {
				all = append(all, disagreement{min(max(e.Peak, e.Start), e.End), topic{lead: e.Lead}, fmt.Sprintf("%s says %s, and %s says %s", a.name, e.Class, b.name, other.Class)})
			}
			all = append(all, boundsApart(e.Span, other.Span, topic{lead: e.Lead}, "the episode", a, b)...)
		}
	}
	return all
}

func boundsApart(first, second ecg.Span, about topic, what string, a, b side) (all []disagreement) {
	add := func(verb string, at, other time.Duration) {
		gap, when := other-at, "later"
		if gap < 0 {
			when = "sooner"
		}
		if gap.Abs() > leastGap {
			all = append(all, disagreement{at, about, fmt.Sprintf("%s %s %s %s %s than %s", b.name, verb, what, ecg.FormatLength(gap.Abs()), when, a.name)})
		}
	}
	add("starts", first.Start, second.Start)
	add("ends", first.End, second.End)
	return all
}

func rhythmsApart(a, b side) (all []disagreement) {
	for turn, sides := range [][2]side{{a, b}, {b, a}} {
		has, other := sides[0], sides[1]
		for _, e := range has.labels.Rhythm {
			if !slices.Contains(other.rhythms, e.Kind) {
				continue
			}
			i := slices.IndexFunc(other.labels.Rhythm, func(o ecg.RhythmEvent) bool { return o.Kind == e.Kind && o.Overlap(e.Span) > 0 })
			if i < 0 {
				all = append(all, disagreement{e.Start, topic{noLead, e.Kind}, fmt.Sprintf("%s has %s here, and %s has not", has.name, e.Kind.Words(), other.name)})
			} else if turn == 0 {
				all = append(all, boundsApart(e.Span, other.labels.Rhythm[i].Span, topic{noLead, e.Kind}, e.Kind.Words(), a, b)...)
			}
		}
	}
	return all
}

// beatsApart finds missed, extra and misclassed beats, and says what every side has there.
func beatsApart(truth, other side, sides []side) (all []disagreement) {
	sides = slices.DeleteFunc(sides, func(o side) bool { return !o.Beats })
	add := func(at time.Duration, what string) {
		var said []string
		place := time.Duration(-1) // the first side's beat, so that every pair names one place
		for _, o := range sides {
			class := "none"
			if beat, ok := o.beatNear(at); ok {
				if class = pane.BeatLetter(beat); place < 0 {
					place = beat.Peak
				}
			}
			said = append(said, o.name+" "+class)
		}
		all = append(all, disagreement{place, topic{lead: noLead}, fmt.Sprintf("%s %s (%s)", other.name, what, strings.Join(said, ", "))})
	}
	scored := score.Beats(truth.labels.Beats, other.labels.Beats, score.BeatOptions{Flutter: truth.labels.Flutter})
	// People mark the waves of some beats only, and such a file says nothing of the rest.
	if truth.Waves && 2*len(truth.labels.Beats) < len(other.labels.Beats) {
		scored.Extra = nil
	}
	for _, at := range scored.Missed {
		add(at, "misses a beat")
	}
	for _, at := range scored.Extra {
		add(at, "has an extra beat")
	}
	for _, beat := range truth.labels.Beats {
		if partner, ok := other.beatNear(beat.Peak); ok && beat.Class != 0 && partner.Class != 0 && beat.Class != partner.Class {
			add(beat.Peak, "has another class")
		}
	}
	return all
}

func (o side) beatNear(at time.Duration) (ecg.Beat, bool) {
	return page.NearestBeat(o.labels.Beats, at, page.SameBeat)
}
