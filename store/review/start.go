package review

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"holterm/analysis/ecg"
	"holterm/store/internal/label"
)

// The edits of what the review starts from. Each copies what it takes into the
// journal and leaves what has been reviewed. An empty Name goes back to the machine.
type (
	// StartFrom proposes the episodes of an annotation file in place of the machine's.
	StartFrom struct {
		Name     string
		Episodes []ecg.Episode
	}
	// StartFromLabels takes a file's beats and rhythm events as well. The machine still
	// proposes the events that follow from those beats and that the file does not mark.
	StartFromLabels struct {
		Name   string
		Labels *ecg.Labels
	}
)

type storedStart struct {
	From     string         `json:"from"`
	Episodes []storedShape  `json:"episodes"`
	Beats    startBeats     `json:"beats,omitempty"`
	Rhythm   []storedRhythm `json:"rhythm,omitempty"`
}

// startBeats are stored as the times of each class, and held as the analysis takes them.
type startBeats []ecg.Beat

func joinClasses(lists []storedRelabel) startBeats {
	var beats startBeats
	for _, list := range lists {
		class := ecg.BeatClass(list.Class)
		for _, at := range list.Beats {
			beats = append(beats, ecg.Beat{Peak: at, Kind: label.KindOf(class), Class: class})
		}
	}
	slices.SortStableFunc(beats, func(a, b ecg.Beat) int { return cmp.Compare(a.Peak, b.Peak) })
	return beats
}

// classLists is [byClass] with the beats that have no class too.
func classLists(beats []ecg.Beat) []storedRelabel {
	lists := byClass(beats)
	if rest := filter(beats, func(b ecg.Beat) bool { return b.Class == 0 }); len(rest) > 0 {
		lists = append(lists, storedRelabel{Beats: peaksOf(rest)})
	}
	return lists
}

// MarshalJSON implements [json.Marshaler].
func (b startBeats) MarshalJSON() ([]byte, error) { return json.Marshal(classLists(b)) }

// UnmarshalJSON implements [json.Unmarshaler].
func (b *startBeats) UnmarshalJSON(text []byte) error {
	var lists []storedRelabel
	err := json.Unmarshal(text, &lists)
	*b = joinClasses(lists)
	return err
}

func (e StartFrom) change(d draft) (change, error) {
	start := storedStart{From: ecg.Printable(e.Name), Episodes: []storedShape{}}
	c := change{Action: "start", Text: "start from the machine's episodes", At: nowhere, Start: &start}
	if e.Name == "" {
		return c, nil
	}
	seen := map[ID]bool{}
	for _, episode := range e.Episodes {
		episode.Span = d.inside(episode.Span)
		if shape, id := storeShape(episode), proposalID(episode); shape.Start < shape.End && !seen[id] {
			seen[id], start.Episodes = true, append(start.Episodes, shape)
		}
	}
	slices.SortStableFunc(start.Episodes, func(a, b storedShape) int { return cmp.Compare(a.Start, b.Start) })
	c.Text = fmt.Sprintf("start from %s (episodes: %d)", start.From, len(start.Episodes))
	return c, nil
}

// inside cuts a span of a file, which may leave it open or describe more than a cut recording holds.
func (d draft) inside(s ecg.Span) ecg.Span {
	return ecg.Span{Start: max(s.Start, 0), End: min(s.End, d.layout.Duration())}
}

func (e StartFromLabels) change(d draft) (change, error) {
	if e.Name == "" || e.Labels == nil {
		return StartFrom{Name: e.Name}.change(d)
	}
	c, err := StartFrom{e.Name, e.Labels.Episodes}.change(d)
	start := c.Start
	start.Beats = joinClasses(classLists(filter(e.Labels.Beats, func(b ecg.Beat) bool { return d.checkTime(b.Peak) == nil })))
	seen := map[ID]bool{}
	for _, event := range e.Labels.Rhythm {
		event.Span = d.inside(event.Span)
		if stored, id := storeRhythm(event), eventID(event); d.checkRhythm(stored) == nil && !seen[id] {
			seen[id], start.Rhythm = true, append(start.Rhythm, stored)
		}
	}
	slices.SortStableFunc(start.Rhythm, func(a, b storedRhythm) int { return cmp.Compare(a.Start, b.Start) })
	c.Text = fmt.Sprintf("start from %s (episodes: %d, beats: %d, rhythm events: %d)", start.From, len(start.Episodes), len(start.Beats), len(start.Rhythm))
	return c, err
}

// marksExtremum reports whether the file that the review starts from has an episode's extremum.
func (s storedStart) marksExtremum(e storedShape) bool {
	return e.Deviation != nil && *e.Deviation != 0 && slices.ContainsFunc(s.Episodes, func(own storedShape) bool {
		return own.Lead == e.Lead && own.Peak == e.Peak && own.Deviation != nil && *own.Deviation == *e.Deviation
	})
}

// StartedFrom names the annotation file that the review starts from, or is
// empty when it starts from the machine's findings.
func (r *Review) StartedFrom() string { return ecg.Printable(r.view.Load().start.From) }
