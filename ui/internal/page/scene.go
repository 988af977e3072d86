package page

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/review"
	"holterm/ui/internal/theme"
)

// Scene is what the viewer shows. It is a snapshot that may be kept and read
// from any goroutine; nothing in it may be changed.
type Scene struct {
	// Width and Height are the cells that the page or pane may fill.
	Width, Height int
	Theme         theme.Theme

	// Recording is nil in the demo, which has no file.
	Recording *store.Recording
	// Review is for reading and for Export. Only the viewer edits it.
	Review    *review.Review
	Name      string
	Simulated bool
	Clock     Clock
	Layout    ecg.Layout
	// Raw is the recording as it is. Trace is what the user chose to see: Raw,
	// or Raw with its baseline removed.
	Raw, Trace ecg.Source
	Unfiltered bool
	// Labels are the recording's own annotations, or nil, and Annotator names them.
	Labels    *ecg.Labels
	Annotator string
	// Result is the last finished analysis. While Busy, a newer one is under way.
	Result *analysis.Result
	Busy   bool
	// Beats are those of Result, or a preview of the newer ones in Window.
	Beats []ecg.Beat
	// Analysable is the time in which Result could judge the ST segment.
	Analysable time.Duration
	// Request is what the newest analysis was asked, less Previous and Progress.
	Request analysis.Request

	// Outcome is Result under the review; nil until there is one. The lists below leave out what Blind hides.
	Outcome *review.Outcome
	// Episodes are the machine's with the review laid over them, in order of start.
	Episodes []review.Episode
	// Possible are the episodes that fall short and were not accepted, and Events the rhythm's, rejected ones too.
	Possible []review.Episode
	Events   []review.Event
	// RhythmNotAssessed is the time, in order, of which the absence of Events says nothing.
	RhythmNotAssessed []ecg.Span
	// Groups has all those as findings, the most urgent first.
	Groups []review.Group
	// Finding is the selected one, or nil. Selected is an index into Episodes if it is one of those, or else -1.
	Finding  *review.Finding
	Selected int
	Cursor   time.Duration
	// Leads are those that the user chose to see, and Lead is the one in focus.
	Leads []ecg.Lead
	Lead  ecg.Lead
	// Gain is the height of one row of the trace.
	Gain ecg.Microvolts
	// Window is the time that the trace shows. While Measuring, the calipers reach from Caliper to the cursor.
	Window    ecg.Span
	Caliper   time.Duration
	Measuring bool
	// Holding says that a bound follows the cursor; OnPage and Covered that a page and a sheet are in front.
	Editing, Holding, OnPage, Covered bool

	// Blind says that the machine's findings are hidden.
	Blind bool

	// Listener hears what a page asks; see [Scene.Ask].
	Listener func(tea.Msg)
}

// Episode is the selected episode, if there is one.
func (s Scene) Episode() (review.Episode, bool) {
	if s.Selected < 0 || s.Selected >= len(s.Episodes) {
		return review.Episode{}, false
	}
	return s.Episodes[s.Selected], true
}

// Chosen is the index of the selected episode, or else of the one nearest to the cursor.
func (s Scene) Chosen() (index int, ok bool) {
	if s.Selected >= 0 && s.Selected < len(s.Episodes) {
		return s.Selected, true
	}
	for i, e := range s.Episodes {
		if (e.Peak - s.Cursor).Abs() < (s.Episodes[index].Peak - s.Cursor).Abs() {
			index = i
		}
	}
	return index, len(s.Episodes) > 0
}

// Unreviewed counts the findings that are still to review. A possible episode needs no decision.
func (s Scene) Unreviewed() (count int) {
	for _, g := range s.Groups {
		for _, f := range g.Findings {
			if f.Status == review.Unreviewed && f.Kind != review.PossibleST {
				count++
			}
		}
	}
	return count
}

// LastSample is as far as the cursor goes.
func (s Scene) LastSample() time.Duration { return s.Layout.Time(max(s.Layout.Samples-1, 0)) }

// NextBeat is the first beat from the cursor in a direction.
func (s Scene) NextBeat(direction int) (ecg.Beat, bool) {
	i, onBeat := slices.BinarySearchFunc(s.Beats, s.Cursor, func(b ecg.Beat, t time.Duration) int { return cmp.Compare(b.Peak, t) })
	switch {
	case direction < 0:
		i--
	case onBeat:
		i++
	}
	if i < 0 || i >= len(s.Beats) {
		return ecg.Beat{}, false
	}
	return s.Beats[i], true
}

// ShownClass is a beat's class, or 0 in a blind reading unless the reviewer gave it.
func (s Scene) ShownClass(b ecg.Beat) ecg.BeatClass {
	relabels := func(r ecg.Relabel) bool {
		i, _ := slices.BinarySearch(r.Beats, b.Peak-SameBeat)
		return r.Class == b.Class && i < len(r.Beats) && r.Beats[i] <= b.Peak+SameBeat
	}
	if s.Blind && !slices.ContainsFunc(s.Request.Corrections.Relabels, relabels) {
		return 0
	}
	return b.Class
}

// SameBeat is how far apart two marks of one beat may lie.
const SameBeat = 150 * time.Millisecond

// NearestBeat is the beat closest to a time, within a reach.
func NearestBeat(beats []ecg.Beat, at, reach time.Duration) (ecg.Beat, bool) {
	near := ecg.BeatsIn(beats, ecg.Span{Start: at - reach, End: at + reach + 1})
	if len(near) == 0 {
		return ecg.Beat{}, false
	}
	return slices.MinFunc(near, func(a, b ecg.Beat) int { return cmp.Compare((a.Peak - at).Abs(), (b.Peak - at).Abs()) }), true
}

// EventsOnlyIn lists the events of one list that none of their kind overlaps in another.
func EventsOnlyIn(has, lacks []ecg.RhythmEvent) []ecg.RhythmEvent {
	return slices.DeleteFunc(slices.Clone(has), func(e ecg.RhythmEvent) bool {
		return slices.ContainsFunc(lacks, func(other ecg.RhythmEvent) bool { return other.Kind == e.Kind && other.Overlap(e.Span) > 0 })
	})
}

// Patient gives the age and sex, as far as they are known.
func (s Scene) Patient() string {
	if s.Recording == nil {
		return ""
	}
	p := s.Recording.Patient
	if p.Age > 0 {
		return strings.TrimSpace(fmt.Sprintf("%d %s", p.Age, p.Sex))
	}
	return p.Sex
}

// AutoLevel is the level that a scale set to auto came to, or empty.
func (s Scene) AutoLevel(p analysis.Parameter) string {
	auto := analysis.Auto.String()
	if s.Result == nil || p.Get(s.Request.Params) != auto || p.Get(s.Result.Params) != auto {
		return ""
	}
	level := p.Get(analysis.Params{BaselineScale: s.Result.BaselineScale, QRSScale: s.Result.QRSScale})
	if level == auto {
		return ""
	}
	return level
}

// Stepped is the parameters with one turned a step. A scale set to auto steps on from the level in use.
func (s Scene) Stepped(p analysis.Parameter, direction int) analysis.Params {
	params := s.Request.Params
	if level := s.AutoLevel(p); level != "" {
		_ = p.Set(&params, level) // a level that was in use is valid
	}
	return p.Step(params, direction)
}

// Clock writes times as the user chose to see them.
type Clock struct {
	// Start is when the recording began, if Known.
	Start time.Time
	Known bool
	// OfDay chooses the time of day over the time since the start.
	OfDay bool
}

// Format writes a time as hh:mm:ss.
func (c Clock) Format(t time.Duration) string {
	if c.OfDay {
		return c.Start.Add(t).Format(time.TimeOnly)
	}
	return ecg.FormatTime(t)
}
