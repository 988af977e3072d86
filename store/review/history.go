package review

import (
	"slices"
	"strings"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// nowhere is the place of an edit that concerns the whole recording.
const nowhere milliseconds = -1

// Entry is one step of a review's history. Its texts are safe to print.
type Entry struct {
	Number int // from 1
	Time   time.Time
	User   string
	Text   string // such as "accept MLIII 00:14:19–00:17:00" or "undo: ..."
	// At is the place in the recording, and is negative when there is none.
	At time.Duration
	// Parameters lists those that differ from today's defaults, as "protocol=A svm-c=3".
	Parameters string
	Undone     bool
}

// History lists every edit, undo and redo, the oldest first.
func (r *Review) History() []Entry {
	v := r.view.Load()
	defaults := parameterValues(analysis.Defaults())
	entries := make([]Entry, len(v.lines))
	for i, l := range v.lines {
		entries[i] = l.entry(defaults)
		entries[i].Undone = l.Action != actionUndo && l.Action != actionRedo
	}
	for _, number := range v.done {
		entries[number-1].Undone = false
	}
	return entries
}

// OtherParameters lists those that had another value at the latest edit, as
// "protocol=A svm-c=3". It is empty when none had.
func (r *Review) OtherParameters(now analysis.Params) string {
	lines := r.view.Load().lines
	if len(lines) == 0 {
		return ""
	}
	return lines[len(lines)-1].entry(parameterValues(now)).Parameters
}

// Parameters are those of the latest edit, if there is one. Any that the journal
// does not name, or that this release does not take, have their defaults.
func (r *Review) Parameters() (params analysis.Params, edited bool) {
	params, lines := analysis.Defaults(), r.view.Load().lines
	if len(lines) == 0 {
		return params, false
	}
	for _, parameter := range analysis.Parameters() {
		if value, named := lines[len(lines)-1].Parameters[parameter.Name]; named {
			_ = parameter.Set(&params, value)
		}
	}
	return params, true
}

// entry lists the parameters that differ from the usual ones.
func (l line) entry(usual map[string]string) Entry {
	var changed []string
	for name, value := range l.Parameters {
		if value != usual[name] {
			changed = append(changed, name+"="+value)
		}
	}
	slices.Sort(changed)
	return Entry{
		Number: l.Number, Time: l.Time, User: ecg.Printable(l.User), Text: ecg.Printable(l.Text),
		At: l.At.duration(), Parameters: ecg.Printable(strings.Join(changed, " ")),
	}
}

func parameterValues(p analysis.Params) map[string]string {
	values := map[string]string{}
	for _, parameter := range analysis.Parameters() {
		values[parameter.Name] = parameter.Get(p)
	}
	return values
}
