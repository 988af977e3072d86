package review

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// The edits of any number of beats: one, a range from [ecg.BeatsIn], or a template's.
type (
	// Relabel gives beats a class.
	Relabel struct {
		Beats []ecg.Beat
		Class ecg.BeatClass
	}
	// SplitOff makes a template of some beats, and gives them a Class unless that is 0.
	SplitOff struct {
		Beats []ecg.Beat
		Class ecg.BeatClass
	}
	// RemoveBeats takes beats away, found or added.
	RemoveBeats struct{ Beats []ecg.Beat }
	// MoveBeats moves beats later, or earlier if By is below 0. They keep their classes.
	MoveBeats struct {
		Beats []ecg.Beat
		By    time.Duration
	}
	// AddBeats adds beats, of a Class unless that is 0. A beat that was removed
	// at one of the times comes back instead.
	AddBeats struct {
		At    []time.Duration
		Class ecg.BeatClass
	}
)

// storedBeats is applied in the order of its fields.
type storedBeats struct {
	Remove   times           `json:"remove,omitempty"`
	Restore  times           `json:"restore,omitempty"`
	Add      times           `json:"add,omitempty"`
	Relabels []storedRelabel `json:"relabel,omitempty"`
}

type storedRelabel struct {
	Beats times       `json:"beats"`
	Class storedClass `json:"class,omitempty"`
	Apart bool        `json:"apart,omitempty"`
}

type storedClass ecg.BeatClass

// MarshalText writes the class's letter.
func (c storedClass) MarshalText() ([]byte, error) { return []byte{byte(c)}, nil }

// UnmarshalText reads the class's letter.
func (c *storedClass) UnmarshalText(text []byte) error {
	if len(text) != 1 {
		return errors.New("a class of beat is one letter")
	}
	*c = storedClass(text[0])
	return checkBeatClass(ecg.BeatClass(*c))
}

func checkBeatClass(c ecg.BeatClass) error {
	if c != 0 && !slices.Contains(ecg.BeatClasses(), c) {
		return fmt.Errorf("%q is not a class of beat", rune(c))
	}
	return nil
}

// byClass lists the beats of each class.
func byClass(beats []ecg.Beat) []storedRelabel {
	var lists []storedRelabel
	for _, class := range ecg.BeatClasses() {
		if own := filter(beats, func(b ecg.Beat) bool { return b.Class == class }); len(own) > 0 {
			lists = append(lists, storedRelabel{Beats: peaksOf(own), Class: storedClass(class)})
		}
	}
	return lists
}

func (s *state) applyBeats(b storedBeats) {
	added, removed := times(s.corrections.AddedBeats), times(s.corrections.RemovedBeats)
	s.corrections.RemovedBeats = removed.insert(b.Remove.without(added)).drop(b.Restore)
	s.corrections.AddedBeats = added.drop(b.Remove).drop(b.Add).insert(b.Add)
	for _, r := range b.Relabels {
		s.corrections.Relabels = append(s.corrections.Relabels, ecg.Relabel{Beats: r.Beats, Class: ecg.BeatClass(r.Class), Apart: r.Apart})
	}
}

// ofBeats words a change by a format that has one %s for the beats.
func (d draft) ofBeats(a action, format string, at times, b storedBeats) (change, error) {
	if len(at) == 0 {
		return change{}, errors.New("there is no beat here; move to one")
	}
	first, last := at[0], at[len(at)-1]
	which := "the beat at " + ecg.FormatTime(first)
	if len(at) > 1 {
		which = fmt.Sprintf("%d beats in %s–%s", len(at), ecg.FormatTime(first), ecg.FormatTime(last))
	}
	return change{Action: a, Text: fmt.Sprintf(format, which), At: toMilliseconds(first), Beats: &b}, firstError(d.checkTime(first), d.checkTime(last))
}

func (e Relabel) change(d draft) (change, error) {
	if e.Class == 0 {
		return change{}, errors.New("choose a class for the beats")
	}
	at := peaksOf(e.Beats)
	c, err := d.ofBeats("relabel", "label %s", at, storedBeats{Relabels: []storedRelabel{{Beats: at, Class: storedClass(e.Class)}}})
	c.Text += as(e.Class)
	return c, firstError(err, checkBeatClass(e.Class))
}

func as(class ecg.BeatClass) string {
	if class == 0 {
		return ""
	}
	return " as " + class.String()
}

func (e SplitOff) change(d draft) (change, error) {
	at := peaksOf(e.Beats)
	c, err := d.ofBeats("split-off", "split off %s", at, storedBeats{Relabels: []storedRelabel{{Beats: at, Class: storedClass(e.Class), Apart: true}}})
	c.Text += as(e.Class)
	return c, firstError(err, checkBeatClass(e.Class))
}

func (e RemoveBeats) change(d draft) (change, error) {
	at := peaksOf(e.Beats)
	return d.ofBeats("remove-beats", "remove %s", at, storedBeats{Remove: at})
}

func (e MoveBeats) change(d draft) (change, error) {
	by := toMilliseconds(e.By)
	if by == 0 {
		return change{}, errors.New("that would not move the beat; choose another place for it")
	}
	moved := slices.Clone(e.Beats)
	for i := range moved {
		moved[i].Peak += by.duration()
		if err := d.checkTime(moved[i].Peak); err != nil {
			return change{}, err
		}
	}
	from := peaksOf(e.Beats)
	c, err := d.ofBeats("move-beats", "move %s", from, storedBeats{Remove: from, Add: peaksOf(moved), Relabels: byClass(moved)})
	c.Text += fmt.Sprintf(" by %+d ms", by)
	return c, err
}

// restorable picks the times at which a found beat was removed and none put in its place.
func (s *state) restorable(at times) times {
	return filter(at.without(s.corrections.AddedBeats), func(t time.Duration) bool { return times(s.corrections.RemovedBeats).nearest(t) >= 0 })
}

func (e AddBeats) change(d draft) (change, error) {
	at := storeTimes(e.At)
	b := storedBeats{Restore: d.restorable(at)}
	if b.Add = at.without(b.Restore); e.Class != 0 {
		b.Relabels = []storedRelabel{{Beats: at, Class: storedClass(e.Class)}}
	}
	format := "add %s"
	if len(b.Add) == 0 {
		format = "bring back %s"
	}
	c, err := d.ofBeats("add-beats", format, at, b)
	c.Text += as(e.Class)
	return c, firstError(err, checkBeatClass(e.Class))
}
