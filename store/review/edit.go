package review

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// Edit is one change to a review: one of the types of this package. An
// [Episode] in an edit comes from [Review.Overlay], and a new shape from
// analysis.Result.Measure.
type Edit interface {
	change(d draft) (change, error)
}

// The edits of episodes.
type (
	// Accept confirms an episode.
	Accept struct{ Episode Episode }
	// Reject marks an episode as a false alarm. It stays in the list.
	Reject struct{ Episode Episode }
	// Delete takes an episode out of the list.
	Delete struct{ Episode Episode }
	// Add makes a new, accepted episode.
	Add struct{ Episode ecg.Episode }
	// SetClass changes an episode's cause.
	SetClass struct {
		Episode Episode
		Class   ecg.Class
	}
	// SetNote replaces an episode's note; an empty Text removes it.
	SetNote struct {
		Episode Episode
		Text    string
	}
	// Move gives an episode the bounds of To, and its extremum too unless the
	// reviewer or the starting file has placed one that is still inside.
	Move struct {
		Episode Episode
		To      ecg.Episode
	}
	// MovePeak places an episode's extremum.
	MovePeak struct {
		Episode   Episode
		Peak      time.Duration
		Deviation ecg.Microvolts
	}
	// Split makes two episodes of one. The first keeps its ID and note.
	Split struct {
		Episode       Episode
		First, Second ecg.Episode
	}
	// Merge makes one episode of two in a lead, with the ID of the first and the
	// larger extremum. It is unreviewed unless both had the same decision.
	Merge struct{ First, Second Episode }
)

var errNoLength = errors.New("the start must come before the end")

// draft is what an edit is worked out against.
type draft struct {
	*state
	layout    ecg.Layout
	newID     ID
	untouched bool // the journal has no entry yet
}

// storedEpisode returns an episode's stored form, which is made now if this is the
// first edit of a proposed one.
func (d draft) storedEpisode(e Episode) (storedEpisode, error) {
	stored, known := d.episodes[e.ID]
	if !known {
		stored = storedEpisode{ID: e.ID, storedShape: storeShape(e.Episode), Status: Unreviewed, Possible: e.Possible, Replaces: []storedSpan{storeSpan(e.Span)}}
	}
	if stored.Status == deleted || !known && e.ID != proposalID(e.Episode) {
		return stored, errors.New("that episode is no longer in the review; choose another")
	}
	return stored, nil
}

// revise applies an edit to the stored form of an episode.
func (d draft) revise(e Episode, a action, verb string, edit func(*storedEpisode) error) (change, error) {
	stored, err := d.storedEpisode(e)
	if err != nil {
		return change{}, err
	}
	text := verb + " " + d.describe(stored.stretch())
	if err := edit(&stored); err != nil {
		return change{}, err
	}
	return change{Action: a, Text: text, At: stored.Start, Episodes: []storedEpisode{stored}}, nil
}

func (d draft) describe(s ecg.Stretch) string {
	return fmt.Sprintf("%s %s–%s", d.layout.Name(s.Lead), ecg.FormatTime(s.Start), ecg.FormatTime(s.End))
}

func (d draft) checkLead(lead ecg.Lead) error {
	if d.layout.Index(lead) < 0 {
		return fmt.Errorf("the recording has no ECG lead %d", lead)
	}
	return nil
}

func (d draft) checkTime(t time.Duration) error {
	if toMilliseconds(t) < 0 || toMilliseconds(t) > toMilliseconds(d.layout.Duration()) {
		return errors.New("that time is outside the recording; choose one inside it")
	}
	return nil
}

func (d draft) checkStretch(s storedStretch) error {
	if s.End <= s.Start {
		return errNoLength
	}
	return firstError(d.checkLead(s.Lead), d.checkTime(s.Start.duration()), d.checkTime(s.End.duration()))
}

func checkClass(c ecg.Class) error {
	if c != ecg.Ischemic && c != ecg.RateRelated {
		return fmt.Errorf("%q is not a class of episode", c)
	}
	return nil
}

func firstError(errs ...error) error {
	if i := slices.IndexFunc(errs, func(err error) bool { return err != nil }); i >= 0 {
		return errs[i]
	}
	return nil
}

func setStatus(s Status) func(*storedEpisode) error {
	return func(e *storedEpisode) error {
		e.Status = s
		return nil
	}
}

func (e Accept) change(d draft) (change, error) {
	return d.revise(e.Episode, "accept", "accept", setStatus(Accepted))
}

func (e Reject) change(d draft) (change, error) {
	return d.revise(e.Episode, "reject", "reject", setStatus(Rejected))
}

func (e Delete) change(d draft) (change, error) {
	return d.revise(e.Episode, "delete", "delete", setStatus(deleted))
}

func (e Add) change(d draft) (change, error) {
	added := storedEpisode{ID: d.newID, storedShape: storeShape(e.Episode), Status: Accepted, Edited: true}
	c := change{Action: actionAdd, Text: "add " + d.describe(added.stretch()), At: added.Start, Episodes: []storedEpisode{added}}
	return c, firstError(d.checkStretch(added.storedStretch), checkClass(added.Class))
}

func (e SetClass) change(d draft) (change, error) {
	return d.revise(e.Episode, actionClass, "class as "+string(e.Class), func(s *storedEpisode) error {
		s.Class, s.Edited = e.Class, true
		return checkClass(e.Class)
	})
}

func (e SetNote) change(d draft) (change, error) {
	return d.revise(e.Episode, "note", "note on", func(s *storedEpisode) error {
		var err error
		s.Note, err = typed(e.Text)
		return err
	})
}

// reshape moves an episode within its lead.
func (d draft) reshape(s *storedEpisode, to ecg.Episode) error {
	to.Lead, to.Class = s.Lead, s.Class
	shape := storeShape(to)
	inside := shape.span().Contains(s.Peak.duration())
	if s.PeakPlaced = s.PeakPlaced && inside; s.PeakPlaced || inside && d.start.marksExtremum(s.storedShape) {
		shape.Peak, shape.Deviation = s.Peak, s.Deviation
	}
	s.storedShape, s.Edited = shape, true
	return d.checkStretch(shape.storedStretch)
}

func (e Move) change(d draft) (change, error) {
	var from storedSpan
	c, err := d.revise(e.Episode, "move", "move", func(s *storedEpisode) error {
		from = s.storedSpan
		return d.reshape(s, e.To)
	})
	c.tellMove(from, storeSpan(e.To.Span))
	return c, err
}

// tellMove adds to the change's words which bound has moved, and how far.
func (c *change) tellMove(from, to storedSpan) {
	if to.End != from.End {
		c.Text, c.At = c.Text+fmt.Sprintf(", end %+.1f s", (to.End-from.End).duration().Seconds()), to.End
	}
	if to.Start != from.Start {
		c.Text, c.At = c.Text+fmt.Sprintf(", start %+.1f s", (to.Start-from.Start).duration().Seconds()), to.Start
	}
}

func (e MovePeak) change(d draft) (change, error) {
	c, err := d.revise(e.Episode, "move-peak", "move the extremum of", func(s *storedEpisode) error {
		s.Peak, s.Deviation, s.PeakPlaced, s.Edited = toMilliseconds(e.Peak), storeMicrovolts(e.Deviation), true, true
		if s.Peak < s.Start || s.Peak > s.End {
			return errors.New("the extremum must lie inside the episode; move there first")
		}
		return nil
	})
	c.Text, c.At = c.Text+" to "+ecg.FormatTime(e.Peak), toMilliseconds(e.Peak)
	return c, err
}

func (e Split) change(d draft) (change, error) {
	var second storedEpisode
	c, err := d.revise(e.Episode, actionSplit, "split", func(first *storedEpisode) error {
		second = *first
		second.ID, second.Note = d.newID, ""
		if d.reshape(first, e.First) != nil || d.reshape(&second, e.Second) != nil || second.Start < first.End {
			return errors.New("an episode can be split only at a time inside it")
		}
		return nil
	})
	c.Text, c.At, c.Episodes = c.Text+" at "+ecg.FormatTime(e.Second.Start), second.Start, append(c.Episodes, second)
	return c, err
}

func (e Merge) change(d draft) (change, error) {
	var other storedEpisode
	removal, err := d.revise(e.Second, "merge", "with", func(s *storedEpisode) error {
		other, s.Status = *s, deleted
		return nil
	})
	if err != nil {
		return change{}, err
	}
	c, err := d.revise(e.First, "merge", "merge", func(s *storedEpisode) error {
		if s.ID == other.ID || s.Lead != other.Lead {
			return errors.New("only two episodes of one lead can be merged")
		}
		s.absorb(other)
		return nil
	})
	c.Text, c.Episodes = c.Text+" "+removal.Text, append(c.Episodes, removal.Episodes...)
	return c, err
}

func (e *storedEpisode) absorb(other storedEpisode) {
	e.Start, e.End, e.Edited = min(e.Start, other.Start), max(e.End, other.End), true
	if e.Deviation == nil || other.Deviation != nil && math.Abs(*other.Deviation) > math.Abs(*e.Deviation) {
		e.Peak, e.Deviation, e.PeakPlaced = other.Peak, other.Deviation, other.PeakPlaced
	}
	if e.Status != other.Status {
		e.Status = Unreviewed
	}
	e.Note, e.Possible = joinNotes(e.Note, other.Note), e.Possible && other.Possible
}
