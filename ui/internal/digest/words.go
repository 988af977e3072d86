package digest

import (
	"fmt"
	"math"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

// Missing stands for a figure that could not be measured.
const Missing = "–"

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

// Infarction words the verdict on twelve leads.
func Infarction(verdict ecg.Infarction) string {
	if verdict.Pattern {
		return fmt.Sprintf("Pattern of an old infarct (score %.2f of 1)", verdict.Score)
	}
	return fmt.Sprintf("No pattern of an old infarct (score %.2f of 1)", verdict.Score)
}

// Trust words how a method did on patients that it had not learnt from.
func Trust(t analysis.Trust) string {
	text := fmt.Sprintf("sensitivity %.2f, specificity %.2f in %s", t.Sensitivity, t.Specificity, Count(t.Patients, "patient"))
	if t.Weak() {
		text += ", little better than chance"
	}
	return text
}

// NoEpisodes words their absence, which says nothing if too little could be read.
func (d Digest) NoEpisodes(protocol analysis.Protocol) string {
	if d.Analysable < 30*time.Second { // no protocol counts a shorter episode
		return "too little analysable time to tell"
	}
	return fmt.Sprintf("none by protocol %s", protocol)
}

// Progress words how far a review has come, such as "2 accepted, 1 unreviewed".
func (d Digest) Progress() string {
	var text string
	for _, part := range []struct {
		count int
		word  string
	}{{d.Accepted, "accepted"}, {d.Unreviewed, "unreviewed"}, {d.Rejected, "rejected and not counted"}} {
		if part.count == 0 {
			continue
		}
		if text != "" {
			text += ", "
		}
		text += fmt.Sprintf("%d %s", part.count, part.word)
	}
	return text
}
