package page

import (
	"time"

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
	// Labels are the recording's own annotations, or nil.
	Labels *ecg.Labels
	// Result is the last finished analysis. While Busy, a newer one is under way.
	Result *analysis.Result
	Busy   bool
	// Request is what the newest analysis was asked, less Previous and Progress.
	Request analysis.Request

	// Episodes are the machine's with the review laid over them, in order of start.
	Episodes []review.Episode
	// Selected is an index into Episodes, or -1.
	Selected int
	Cursor   time.Duration
	// Leads are those that the user chose to see, and Lead is the one in focus.
	Leads []ecg.Lead
	Lead  ecg.Lead
	// Gain is the height of one row of the trace.
	Gain ecg.Microvolts
}

// Episode is the selected episode, if there is one.
func (s Scene) Episode() (review.Episode, bool) {
	if s.Selected < 0 || s.Selected >= len(s.Episodes) {
		return review.Episode{}, false
	}
	return s.Episodes[s.Selected], true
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
