package review

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// ID tells findings and remarks apart. Each keeps its own when it is edited.
type ID string

// Status is a reviewer's decision on a finding.
type Status string

// Only accepting, rejecting and adding decide an episode; moving it does not.
const (
	Unreviewed Status = "unreviewed"
	Accepted   Status = "accepted"
	Rejected   Status = "rejected"
)

// Disagreement is how the machine, with its present parameters, differs from
// the review. It reads as a phrase after "machine:", and is empty when they agree.
type Disagreement string

// The ways to disagree.
const (
	NotFound    Disagreement = "not found"
	StillFound  Disagreement = "still found" // of a rejected episode
	OtherClass  Disagreement = "other class"
	OtherBounds Disagreement = "other bounds"
)

// boundTolerance is how far apart two bounds may lie and still agree.
const boundTolerance = 10 * time.Second

// Episode is an episode with the review laid over it. It has Verdicts only if
// the machine finds it with just these bounds; analysis.Result.Judge gives the others.
type Episode struct {
	ecg.Episode
	ID     ID
	Status Status
	Note   string
	// Edited is set when the reviewer made it, or changed its times or class.
	Edited       bool
	Disagreement Disagreement
	// Machine is the machine's episode at this place, or nil.
	Machine *ecg.Episode
	// Possible is set when it falls short of the protocol, and so counts only once it is accepted.
	Possible bool

	classGiven bool
}

// Overlay lays the review over the machine's episodes, in order of start. An
// episode that the reviewer has touched stays as it was left, whatever the
// machine finds now, and hides the machine's episode at its place.
// [Review.Over] gives the possible episodes and the rhythm as well.
func (r *Review) Overlay(machine []ecg.Episode) []Episode {
	episodes, _ := r.view.Load().overlay(machine, nil)
	return episodes
}

func (s *state) overlay(machine, nearMisses []ecg.Episode) (episodes, possible []Episode) {
	claims := map[ecg.Lead][]claim{}
	for _, e := range s.episodes {
		if claims[e.Lead] = append(claims[e.Lead], e.claims()...); e.Status == deleted {
			continue
		}
		reviewed := Episode{Episode: e.episode(), ID: e.ID, Status: e.Status, Note: ecg.Printable(e.Note), Edited: e.Edited, classGiven: s.classGiven[e.ID]}
		reviewed.ClassSure = reviewed.classGiven || e.Class == ecg.RateRelated
		shown := reviewed.against(machine)
		if e.Possible && (shown.Machine == nil || e.Status == Rejected) {
			shown = reviewed.against(nearMisses)
			shown.Possible = true
		}
		if shown.Possible && e.Status != Accepted {
			possible = append(possible, shown)
		} else {
			episodes = append(episodes, shown)
		}
	}
	if s.start.From == "" {
		episodes, possible = append(episodes, unclaimed(machine, claims, false)...), append(possible, unclaimed(nearMisses, claims, true)...)
	}
	for _, shape := range s.start.Episodes {
		if e := shape.episode(); !isClaimed(e.Span, claims[e.Lead]) {
			e.ClassSure = true
			episodes = append(episodes, Episode{Episode: e, ID: proposalID(e), Status: Unreviewed, classGiven: true}.against(machine))
		}
	}
	inOrder := func(a, b Episode) int {
		return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.Lead, b.Lead), cmp.Compare(a.ID, b.ID))
	}
	slices.SortFunc(episodes, inOrder)
	slices.SortFunc(possible, inOrder)
	return episodes, possible
}

func unclaimed(machine []ecg.Episode, claims map[ecg.Lead][]claim, possible bool) []Episode {
	var episodes []Episode
	for _, e := range machine {
		if !isClaimed(e.Span, claims[e.Lead]) {
			episodes = append(episodes, Episode{Episode: e, ID: proposalID(e), Status: Unreviewed, Machine: &e, Possible: possible})
		}
	}
	return episodes
}

// Kept returns the episodes that are not rejected, and of the possible ones those that are accepted.
func Kept(episodes []Episode) []ecg.Episode {
	var kept []ecg.Episode
	for _, e := range episodes {
		if e.Status == Accepted || e.Status != Rejected && !e.Possible {
			kept = append(kept, e.Episode)
		}
	}
	return kept
}

func proposalID(e ecg.Episode) ID {
	s := storeSpan(e.Span)
	return ID(fmt.Sprintf("%d:%d-%d", e.Lead, s.Start, s.End))
}

// claim is a span that the reviewer has dealt with.
type claim struct {
	ecg.Span
	// standing is set when an episode that counts stands for it.
	standing bool
}

func (e storedEpisode) claims() []claim {
	standing := e.Status != deleted && e.Status != Rejected
	claims := []claim{{e.span(), standing}}
	for _, s := range e.Replaces {
		claims = append(claims, claim{s.span(), standing})
	}
	return claims
}

// isClaimed reports whether the reviewer has dealt with a proposed episode: with
// half of it, or with a standing episode of which it is a longer version. So a
// short false alarm that was rejected never hides a long episode found later.
func isClaimed(proposed ecg.Span, claims []claim) bool {
	proposed = storeSpan(proposed).span()
	var touching []ecg.Span
	for _, c := range claims {
		shared := c.Overlap(proposed)
		if c.Span == proposed || c.standing && shared > 0 && 2*shared >= c.Length() {
			return true
		}
		if shared > 0 {
			touching = append(touching, c.Span)
		}
	}
	var covered time.Duration
	for _, s := range ecg.Union(touching) {
		covered += s.Overlap(proposed)
	}
	return covered > 0 && 2*covered >= proposed.Length()
}

// against fills in what the machine says at the episode's place.
func (e Episode) against(machine []ecg.Episode) Episode {
	var most time.Duration
	for i := range machine {
		if shared := machine[i].Overlap(e.Span); machine[i].Lead == e.Lead && shared > most {
			most, e.Machine = shared, new(machine[i])
		}
	}
	if e.Machine != nil && storeSpan(e.Machine.Span) == storeSpan(e.Span) {
		e.Verdicts = e.Machine.Verdicts
	}
	switch {
	case e.Status == Rejected && e.Machine == nil:
	case e.Status == Rejected:
		e.Disagreement = StillFound
	case e.Machine == nil:
		e.Disagreement = NotFound
	case e.Machine.Class != e.Class:
		e.Disagreement = OtherClass
	case max((e.Machine.Start-e.Start).Abs(), (e.Machine.End-e.End).Abs()) > boundTolerance:
		e.Disagreement = OtherBounds
	}
	return e
}
