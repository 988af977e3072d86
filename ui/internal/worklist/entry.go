package worklist

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/theme"
)

// Entry is what the worklist shows of one recording, with the review applied.
type Entry struct {
	Length, Unreadable time.Duration
	// Uninterpretable is readable time in which the ST segment says nothing.
	Uninterpretable time.Duration
	Simulated       bool
	Flags           Flags
	// Episodes, Burden and Deepest leave out the rejected episodes.
	Episodes int
	Burden   time.Duration
	Deepest  ecg.Microvolts
	// Reviewed and Unreviewed together are all findings, the rejected too, but for undecided possible episodes.
	Reviewed, Unreviewed int
	Finished             bool
	// Problem says why the recording or its review cannot be read.
	Problem string
}

// Catalogue finds and sums up recordings. It is safe for concurrent use.
type Catalogue interface {
	// Reviewer is whose reviews the entries show.
	Reviewer() string
	// Find lists the paths of the recordings.
	Find() ([]string, error)
	// Name is how a path is shown.
	Name(path string) string
	// Lookup is quick, and knows only what was analysed before.
	Lookup(path string) (Entry, bool)
	Analyse(ctx context.Context, path string) Entry
}

type row struct {
	path, name string
	lowerName  string
	Entry
	// known says that Entry is filled in, though it may be from an earlier visit.
	known bool
	stage stage
}

// stage is how far a row has come in this visit.
type stage int

const (
	toLookUp stage = iota
	lookingUp
	toAnalyse
	analysing
	settled
)

func (r *row) usable() bool { return r.known && r.Problem == "" }

func (r *row) toReview() bool { return r.usable() && r.Unreviewed > 0 && !r.Finished }

// caveat is what must be known before the figures are believed.
func (r *row) caveat() (text string) {
	if r.Simulated {
		text = " simulated"
	}
	if digest.MuchUnreadable(r.Length-r.Unreadable, r.Length) {
		text += fmt.Sprintf(" %.0f %% unreadable", 100*r.Unreadable.Seconds()/r.Length.Seconds())
	}
	if digest.MuchUnreadable(r.Length-r.Uninterpretable, r.Length) {
		text += fmt.Sprintf(" ST %.0f %% not assessed", 100*r.Uninterpretable.Seconds()/r.Length.Seconds())
	}
	return text
}

// column is one column of the list, and an order that it can be sorted in.
type column struct {
	title string
	width int
	cell  func(*row) string
	// compare puts first what a reader wants first.
	compare func(a, b *row) int
}

const flagsWidth = 9

var columns = []column{
	{title: "recording", compare: func(a, b *row) int { return cmp.Compare(a.lowerName, b.lowerName) }},
	{"flags", flagsWidth + 1, func(r *row) string { return r.Flags.tags(flagsWidth) },
		func(a, b *row) int { return cmp.Compare(b.Flags, a.Flags) }},
	{"length", 8, func(r *row) string { return ecg.FormatLength(r.Length) },
		func(a, b *row) int { return cmp.Compare(b.Length, a.Length) }},
	{"ST", 4, episodeCount,
		func(a, b *row) int { return cmp.Compare(b.Episodes, a.Episodes) }},
	{"burden", 7, ifEpisodes(func(r *row) string { return ecg.FormatLength(r.Burden) }),
		func(a, b *row) int { return cmp.Compare(b.Burden, a.Burden) }},
	{"deepest", 9, ifEpisodes(func(r *row) string { return digest.Deviation(r.Deepest) }),
		func(a, b *row) int { return cmp.Compare(math.Abs(float64(b.Deepest)), math.Abs(float64(a.Deepest))) }},
	{"reviewed", 12, progress,
		func(a, b *row) int { return cmp.Compare(b.Unreviewed, a.Unreviewed) }},
}

// episodeCount gives no 0 where the ST segment was not looked at.
func episodeCount(r *row) string {
	if r.Episodes == 0 && r.Length-r.Unreadable-r.Uninterpretable < digest.ShortestEpisode {
		return "?"
	}
	return fmt.Sprint(r.Episodes)
}

func ifEpisodes(cell func(*row) string) func(*row) string {
	return func(r *row) string {
		if r.Episodes == 0 {
			return digest.Missing
		}
		return cell(r)
	}
}

func progress(r *row) string {
	switch all := r.Reviewed + r.Unreviewed; {
	case r.Finished:
		return "✓ finished"
	case all == 0:
		return digest.Missing
	case r.Unreviewed == 0:
		return fmt.Sprintf("✓ %d of %d", all, all)
	default:
		return fmt.Sprintf("%d of %d", r.Reviewed, all)
	}
}

func (r *row) progressInk() theme.Ink {
	switch {
	case r.toReview():
		return theme.Warning
	case r.Reviewed > 0 || r.Finished:
		return theme.Good
	default:
		return theme.Dim
	}
}

// subset is a kind of recording that the list can be narrowed to.
type subset struct {
	name  string
	holds func(*row) bool
}

var subsets = []subset{
	{"all", func(*row) bool { return true }},
	{"to review", (*row).toReview},
	{"flagged", func(r *row) bool { return r.usable() && r.Flags != 0 }},
	{"with episodes", func(r *row) bool { return r.usable() && r.Episodes > 0 }},
	{"reviewed", func(r *row) bool { return r.usable() && (r.Finished || r.Unreviewed == 0 && r.Reviewed > 0) }},
	{"with a problem", func(r *row) bool { return r.Problem != "" }},
}
