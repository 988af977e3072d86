package review

import (
	"cmp"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// Kind is what a [Finding] is: an [ecg.RhythmKind], or one of the constants here.
type Kind string

// The kinds that are no rhythm.
const (
	AcuteElevation    Kind = "acute-st-elevation" // in twelve leads
	InfarctionPattern Kind = "infarction"
	SustainedST       Kind = "st-sustained"
	IschemicST        Kind = "st-ischemic" // all that is not surely rate-related
	RateRelatedST     Kind = "st-rate-related"
	PossibleST        Kind = "st-possible"
)

// byUrgency orders the groups, after the critical ones have been put first.
var byUrgency = []Kind{
	Kind(ecg.VentricularFibrillation), AcuteElevation, Kind(ecg.Pause), Kind(ecg.VentricularRun), Kind(ecg.PossiblePause),
	SustainedST, Kind(ecg.AtrialFibrillation), IschemicST, InfarctionPattern, Kind(ecg.SupraventricularRun),
	Kind(ecg.Bradycardia), Kind(ecg.Tachycardia), RateRelatedST, Kind(ecg.VentricularCouplet), Kind(ecg.Bigeminy),
	Kind(ecg.Trigeminy), Kind(ecg.Pacing), PossibleST,
}

// Words names the kind for a reader.
func (k Kind) Words() string {
	switch k {
	case AcuteElevation:
		return "acute ST elevation"
	case InfarctionPattern:
		return "infarction pattern"
	case SustainedST:
		return "sustained ST change"
	case IschemicST:
		return "ST episode"
	case RateRelatedST:
		return "rate-related ST episode"
	case PossibleST:
		return "possible ST episode"
	default:
		return ecg.RhythmKind(k).Words()
	}
}

// Finding is one thing that takes one decision: a rhythm event, an ST change in
// however many leads, or a finding in twelve leads, which has neither Event nor Episodes.
type Finding struct {
	ID   ID
	Kind Kind
	ecg.Span
	// At is the time that shows it best.
	At time.Duration
	// Status is Unreviewed while any of its episodes is, and Rejected once all are.
	Status Status
	Note   string
	// Critical marks what a report must lead with, unless it is rejected.
	Critical bool
	Event    *Event
	// Episodes has the deepest first.
	Episodes []Episode
}

// Counts reports whether the finding is part of the figures.
func (f Finding) Counts() bool { return f.Status != Rejected && f.Kind != PossibleST }

// Group is the findings of one kind, the worst first. Deciding one does not move it.
type Group struct {
	Kind     Kind
	Findings []Finding
}

// With returns the group's findings that have a status.
func (g Group) With(status Status) []Finding {
	return slices.DeleteFunc(slices.Clone(g.Findings), func(f Finding) bool { return f.Status != status })
}

// Counted returns the group's findings that are part of the figures.
func (g Group) Counted() []Finding {
	return slices.DeleteFunc(slices.Clone(g.Findings), func(f Finding) bool { return !f.Counts() })
}

// A strip shows about 8 s, so of a longer event it shows the onset.
const intoEvent = 3 * time.Second

func findingOfEvent(e *Event) Finding {
	return Finding{
		ID: e.ID, Kind: Kind(e.Kind), Span: e.Span, At: e.Start + min(e.Length()/2, intoEvent),
		Status: e.Status, Note: e.Note, Critical: isCritical(e.RhythmEvent), Event: e,
	}
}

func isCritical(e ecg.RhythmEvent) bool {
	const longPause, sustained, slowestBPM, fastestBPM = 3 * time.Second, 30 * time.Second, 30, 180
	switch e.Kind {
	case ecg.VentricularFibrillation, ecg.VentricularRun, ecg.AtrialFibrillation:
		return true
	case ecg.Pause, ecg.PossiblePause:
		return e.Length() >= longPause
	case ecg.Bradycardia:
		return e.Rate > 0 && e.Rate <= slowestBPM
	case ecg.Tachycardia, ecg.SupraventricularRun:
		return e.Rate >= fastestBPM && e.Length() >= sustained
	default:
		return false
	}
}

// findingsOfEpisodes joins the leads of each ST change.
func findingsOfEpisodes(episodes []Episode, possible bool) []Finding {
	plain := make([]ecg.Episode, len(episodes))
	for i, e := range episodes {
		plain[i] = e.Episode
	}
	var findings []Finding
	for _, event := range ecg.Events(plain) {
		f := Finding{ID: episodes[event.Members[0]].ID, Kind: RateRelatedST, Span: event.Span, At: plain[event.Deepest].Peak, Status: Rejected}
		if event.Ischemic {
			f.Kind = IschemicST
		}
		for _, member := range event.Members {
			e := episodes[member]
			if f.Episodes = append(f.Episodes, e); member == event.Deepest {
				f.Episodes = append([]Episode{e}, f.Episodes[:len(f.Episodes)-1]...)
			}
			if e.Status != Rejected && f.Status != Unreviewed {
				f.Status = e.Status
			}
			f.Note, f.Critical = joinNotes(f.Note, e.Note), f.Critical || e.Sustained && !possible
		}
		if possible {
			f.Kind = PossibleST
		} else if f.Critical {
			f.Kind = SustainedST
		}
		findings = append(findings, f)
	}
	return findings
}

func joinNotes(a, b string) string {
	if a == "" || b == "" || a == b {
		return cmp.Or(a, b)
	}
	return a + "; " + b
}

// severity ranks findings of one kind: by its first figure, and then by its second.
func (f Finding) severity() (float64, float64) {
	seconds := f.Length().Seconds()
	if len(f.Episodes) > 0 {
		depth := math.Abs(float64(f.Episodes[0].Deviation))
		if f.Kind == PossibleST {
			return f.Episodes[0].Probability, depth
		}
		return depth, seconds
	}
	switch ecg.RhythmKind(f.Kind) {
	case ecg.VentricularRun, ecg.SupraventricularRun, ecg.VentricularCouplet:
		return float64(f.Event.Beats), float64(f.Event.Rate)
	case ecg.Bradycardia:
		return -float64(f.Event.Rate), seconds
	case ecg.Tachycardia:
		return float64(f.Event.Rate), seconds
	default:
		return seconds, 0
	}
}

func rank(first bool) int {
	if first {
		return 0
	}
	return 1
}

func worstFirst(a, b Finding) int {
	firstA, secondA := a.severity()
	firstB, secondB := b.severity()
	return cmp.Or(rank(a.Critical)-rank(b.Critical), cmp.Compare(firstB, firstA), cmp.Compare(secondB, secondA), cmp.Compare(a.Start, b.Start))
}

func grouped(findings []Finding) []Group {
	slices.SortFunc(findings, func(a, b Finding) int {
		if a.Kind != b.Kind {
			return cmp.Compare(a.Kind, b.Kind)
		}
		return worstFirst(a, b)
	})
	var groups []Group
	for len(findings) > 0 {
		n := 1
		for n < len(findings) && findings[n].Kind == findings[0].Kind {
			n++
		}
		groups, findings = append(groups, Group{findings[0].Kind, findings[:n:n]}), findings[n:]
	}
	slices.SortFunc(groups, func(a, b Group) int {
		return cmp.Or(rank(a.Findings[0].Critical)-rank(b.Findings[0].Critical), slices.Index(byUrgency, a.Kind)-slices.Index(byUrgency, b.Kind), cmp.Compare(a.Kind, b.Kind))
	})
	return groups
}
