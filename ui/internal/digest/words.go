package digest

import (
	"fmt"
	"math"
	"time"

	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// Missing stands for a figure that could not be measured.
const Missing = "–"

// RejectedByReviewer goes before a finding of the machine's that does not stand.
const RejectedByReviewer = "Rejected by the reviewer: "

// Whole writes a number with no decimals and no unit.
func Whole[T ~float64](v T) string {
	if math.IsNaN(float64(v)) {
		return Missing
	}
	return fmt.Sprintf("%.0f", float64(v))
}

// Rate writes "71 bpm".
func Rate(rate ecg.BPM) string {
	if math.IsNaN(float64(rate)) {
		return Missing
	}
	return Whole(rate) + " bpm"
}

// Deviation writes "+205 µV".
func Deviation(v ecg.Microvolts) string {
	if math.IsNaN(float64(v)) {
		return Missing
	}
	return fmt.Sprintf("%+d µV", int(math.Round(float64(v))))
}

// Pause writes "1.42 s".
func Pause(pause ecg.Span) string {
	if pause.Length() == 0 {
		return Missing
	}
	return fmt.Sprintf("%.2f s", pause.Length().Seconds())
}

// Milliseconds writes "412 ms".
func Milliseconds(d time.Duration) string { return fmt.Sprintf("%.0f ms", 1000*d.Seconds()) }

// Percent writes a part of a time as "12.5 %".
func Percent(part, whole time.Duration) string {
	if whole <= 0 {
		return Missing
	}
	return fmt.Sprintf("%.1f %%", 100*part.Seconds()/whole.Seconds())
}

// Share writes "2m41s (4.5 %)".
func Share(part, whole time.Duration) string {
	if part <= 0 || whole <= 0 {
		return ecg.FormatLength(part)
	}
	return fmt.Sprintf("%s (%s)", ecg.FormatLength(part), Percent(part, whole))
}

// Count writes "1 episode" or "4 episodes".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Trust words how a method did on patients that it had not learnt from.
func Trust(t analysis.Trust) string {
	text := fmt.Sprintf("sensitivity %.2f, specificity %.2f in %s", t.Sensitivity, t.Specificity, Count(t.Patients, "patient"))
	if t.Weak() {
		text += ", little better than chance"
	}
	return text
}

// NoEpisodes words their absence, which says nothing of the time that could not be read.
func NoEpisodes(protocol analysis.Protocol, analysable, length time.Duration) string {
	switch {
	case analysable < ShortestEpisode:
		return "too little analysable time to tell"
	case MuchUnreadable(analysable, length):
		return fmt.Sprintf("none by protocol %s in the %.0f %% that can be read", protocol, 100*analysable.Seconds()/length.Seconds())
	}
	return fmt.Sprintf("none by protocol %s", protocol)
}

// NoneMarked words the absence of episodes in a review that starts from a file, which may not mark any at all.
func NoneMarked(startedFrom string) string {
	return "none marked; the review starts from " + startedFrom + ", and leaves out the machine's"
}

// ShortestEpisode is the least that any protocol counts.
const ShortestEpisode = 30 * time.Second

// MuchUnreadable reports whether so much is missing that a count of episodes must say so.
func MuchUnreadable(analysable, length time.Duration) bool { return length-analysable > length/10 }

// Ending shortens a path from its start, since its end tells it from others.
func Ending(path string, width int) string {
	path = ecg.Printable(path)
	for over := ansi.StringWidth(path) - width; over > 0; over++ {
		// A wide character that straddles the cut is kept, so it can take one more cell.
		if short := ansi.TruncateLeft(path, over+1, "…"); ansi.StringWidth(short) <= max(width, 0) {
			return short
		}
	}
	return path
}
