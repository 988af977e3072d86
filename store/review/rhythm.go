package review

import (
	"cmp"
	"maps"
	"slices"
	"sort"

	"holterm/analysis/ecg"
	"holterm/store/internal/label"
)

// proposal is an event of the machine's or of the starting file, with what the review has made of it.
type proposal struct {
	Event
	claims []claim
	taken  bool // by the reviewed event that it is a version of
}

// proposals holds the events of each kind in order. Those of one kind do not overlap.
type proposals map[ecg.RhythmKind][]proposal

func (p proposals) add(e ecg.RhythmEvent, fromFile bool) {
	p[e.Kind] = append(p[e.Kind], proposal{Event: Event{RhythmEvent: e, ID: eventID(e), Status: Unreviewed, FromFile: fromFile}})
}

func (p proposals) at(place storedSite) []proposal {
	own, span := p[place.Kind], place.span()
	own = own[sort.Search(len(own), func(i int) bool { return storeSpan(own[i].Span).End > place.Start }):]
	return own[:sort.Search(len(own), func(i int) bool { return storeSpan(own[i].Span).span().Start >= span.End })]
}

func (p proposals) claim(place storedSite, standing bool) {
	there := p.at(place)
	for i := range there {
		there[i].claims = append(there[i].claims, claim{place.span(), standing})
	}
}

func (s *state) propose(machine []ecg.RhythmEvent) proposals {
	p := proposals{}
	for _, e := range s.start.Rhythm {
		p.add(e.event(), true)
	}
	kept, counts := make([]bool, len(machine)), map[ecg.RhythmKind]int{}
	for i, e := range machine {
		// The other kinds follow from the beats, and files mark only some of them.
		isJudged := e.Kind == ecg.AtrialFibrillation || e.Kind == ecg.VentricularFibrillation
		kept[i] = len(p[e.Kind]) == 0 || !isJudged && len(p.at(storeRhythm(e).storedSite)) == 0
		counts[e.Kind]++
	}
	for kind, count := range counts {
		p[kind] = slices.Grow(p[kind], count)
	}
	for i, e := range machine {
		if kept[i] {
			p.add(e, false)
		}
	}
	for _, own := range p {
		slices.SortStableFunc(own, func(a, b proposal) int { return cmp.Compare(a.Start, b.Start) })
	}
	return p
}

// rhythm lays the review over the machine's events, in order of start.
func (s *state) rhythm(machine []ecg.RhythmEvent, beats []ecg.Beat) []Event {
	proposed := s.propose(machine)
	stored := slices.AppendSeq(make([]storedEvent, 0, len(s.events)), maps.Values(s.events))
	slices.SortFunc(stored, func(a, b storedEvent) int { return cmp.Compare(a.ID, b.ID) })
	events := make([]Event, 0, len(machine)+len(s.start.Rhythm))
	for _, e := range stored {
		if e.follows() {
			continue
		}
		proposed.claim(e.storedSite, e.Status != Rejected && e.Status != deleted)
		if e.Replaces != nil {
			proposed.claim(*e.Replaces, false)
		}
		if e.Status != deleted {
			events = append(events, e.shown(proposed.at(e.storedSite), beats))
		}
	}
	for _, e := range stored {
		if !e.follows() {
			continue
		}
		if there := proposed.at(e.storedSite); len(there) > 0 {
			e.handOver(there)
		} else {
			events = append(events, e.shown(nil, beats))
		}
	}
	for _, own := range proposed {
		for _, p := range own {
			if !isClaimed(p.Span, p.claims) {
				events = append(events, p.Event)
			}
		}
	}
	slices.SortFunc(events, func(a, b Event) int { return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.ID, b.ID)) })
	return events
}

// follows reports whether an event takes its shape from the analysis, as one does
// that was only accepted. So a run grows and shrinks as its beats are relabelled.
func (e storedEvent) follows() bool { return !e.Edited && e.Status != Rejected && e.Status != deleted }

// handOver gives an event's review to the proposal that is much the same. One that
// is much longer or shorter has to be reviewed again, and gets only the note.
func (e storedEvent) handOver(there []proposal) {
	for i := range there {
		p := &there[i]
		shared := p.Overlap(e.span())
		if p.ID == e.ID || !p.taken && 2*shared > p.Length() && 2*shared > e.span().Length() {
			p.ID, p.Status, p.Note, p.taken = e.ID, e.Status, ecg.Printable(e.Note), true
			return
		}
	}
	if !there[0].taken {
		there[0].Note = cmp.Or(there[0].Note, ecg.Printable(e.Note))
	}
}

func (e storedEvent) shown(there []proposal, beats []ecg.Beat) Event {
	event := Event{RhythmEvent: e.event(), ID: e.ID, Status: e.Status, Note: ecg.Printable(e.Note), Edited: e.Edited, FromFile: e.FromFile}
	if e.Edited && len(beats) > 0 {
		// The bounds were rounded, and must still hold the beats that they were set on.
		counted := []ecg.RhythmEvent{{Kind: e.Kind, Span: storedSpan{e.Start - 1, e.End + 1}.span()}}
		label.CountBeats(counted, beats)
		recounted := storeRhythm(counted[0]).event()
		event.Beats, event.Rate = recounted.Beats, recounted.Rate
	}
	switch {
	case e.Status == Rejected && len(there) > 0:
		event.Disagreement = StillFound
	case e.Status == Rejected:
	case len(there) == 0:
		event.Disagreement = NotFound
	case max((there[0].Start-event.Start).Abs(), (there[0].End-event.End).Abs()) > sameBeat:
		event.Disagreement = OtherBounds
	}
	return event
}
