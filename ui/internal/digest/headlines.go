package digest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
)

// Headline is a kind of critical finding, with its worst example.
type Headline struct {
	Text       string
	At         time.Duration
	Unreviewed int
}

// Headlines are the critical findings that have not been rejected, the most urgent first.
func (d Digest) Headlines(clock Clock) []Headline {
	var headlines []Headline
	for _, group := range d.Outcome.Groups {
		critical := slices.DeleteFunc(group.Counted(), func(f review.Finding) bool { return !f.Critical })
		if len(critical) == 0 {
			continue
		}
		h := Headline{Text: Capital(group.Kind.Words()), At: critical[0].At, Unreviewed: len(review.Group{Findings: critical}.With(review.Unreviewed))}
		if all := len(group.Counted()); all > 1 {
			h.Text += fmt.Sprintf(", %d times; the %s", all, superlative(group.Kind))
		}
		if size := d.Size(critical[0]); size != "" {
			h.Text += ": " + size
		}
		if critical[0].Event != nil || critical[0].Episodes != nil {
			h.Text += ", from " + clock(critical[0].Start)
		}
		if twelve := d.result.TwelveLeads; group.Kind == review.AcuteElevation && twelve != nil && twelve.Elevation != nil {
			h.Text = twelve.ElevationWords()
		}
		if fastest, found := d.FastestOf(ecg.VentricularRun); found && group.Kind == review.Kind(fastest.Kind) && fastest.Span != critical[0].Span {
			h.Text += "; the fastest: " + fastest.Size() + ", from " + clock(fastest.Start)
		}
		headlines = append(headlines, h)
	}
	return headlines
}

func superlative(kind review.Kind) string {
	switch kind {
	case review.SustainedST:
		return "deepest"
	case review.Kind(ecg.Bradycardia):
		return "slowest"
	case review.Kind(ecg.Tachycardia):
		return "fastest"
	default:
		return "longest"
	}
}

// Size says how large a finding is.
func (d Digest) Size(f review.Finding) string {
	switch {
	case f.Event != nil:
		return f.Event.Size()
	case len(f.Episodes) > 0:
		return fmt.Sprintf("%s in %s for %s", Deviation(f.Episodes[0].Deviation), d.result.Layout.Name(f.Episodes[0].Lead), ecg.FormatLength(f.Length()))
	default:
		return ""
	}
}

// NoHeadlines words their absence, which holds only for the time that was assessed.
func (d Digest) NoHeadlines() string {
	if !d.RhythmRead() {
		return "The rhythm could not be read, so nothing is ruled out."
	}
	text := "No fibrillation, ventricular run or pause of 3 s or more"
	if mostlyPaced(d.Period) {
		text = "No ventricular fibrillation, ventricular run or pause of 3 s or more"
	}
	if slices.ContainsFunc(d.Outcome.Findings(), func(f review.Finding) bool { return f.Critical && f.Kind != review.AcuteElevation }) {
		text += " stands after the review,"
	} else {
		text += " was found"
	}
	text += fmt.Sprintf(" in the %s assessed", Share(d.RhythmAssessed, d.Length()))
	switch {
	case d.Analysable < ShortestEpisode:
		text += ". ST episodes were not assessed."
	case d.Outcome.StartedFrom != "":
		text += ". ST episodes are only those marked in the review."
	default:
		text += fmt.Sprintf(", and no sustained ST change in %s.", Share(d.Analysable, d.Length()))
	}
	switch twelve := d.result.TwelveLeads; {
	case twelve == nil:
		return text
	case twelve.Elevation != nil:
		return text + " The reviewer rejected acute ST elevation."
	default:
		return text + " " + twelve.ElevationWords() + "."
	}
}

// mostlyPaced reports whether the beats say too little of the atria.
func mostlyPaced(p analysis.Period) bool { return p.Classes.Share(ecg.ClassP) > 0.5 }

// Under these sampling rates the analysis sees no pacing spike, and no shape of a block or pre-excitation.
const spikesFromHz, shapesFromHz = 200, 90

func (d Digest) blindToPacing() bool {
	return d.result.Layout.RateHz < spikesFromHz && d.Classes.P == 0
}

// NeverAssessed is what the analysis does not look for in any recording.
const NeverAssessed = "Not looked for: the degree of any AV block, the cause of a pause, pacemaker malfunction, and the origin of a fast or slow rhythm of narrow beats."

// NotAssessed says, in sentences, where the analysis of this recording could not tell, and why.
func (d Digest) NotAssessed() []string {
	var sentences []string
	say := func(what string, lost time.Duration, why string) {
		if lost >= time.Second {
			sentences = append(sentences, fmt.Sprintf("%s, for %s: %s.", what, Share(lost, d.Length()), why))
		}
	}
	say("Rhythm", d.Length()-d.RhythmAssessed, "no lead shows the beats")
	if mostlyPaced(d.Period) {
		say("Atrial rhythm", d.Rhythm.Of(ecg.Pacing).Time, "the ventricles are paced")
	}
	if d.blindToPacing() {
		sentences = append(sentences, fmt.Sprintf("Pacing: its spikes do not show under %d Hz.", spikesFromHz))
	}
	if d.result.Layout.RateHz < shapesFromHz {
		sentences = append(sentences, fmt.Sprintf("Left bundle branch block and pre-excitation, which would void the ST segment: they do not show under %d Hz.", shapesFromHz))
	}
	for _, obstacle := range ecg.ByObstacle(d.result.Uninterpretable) {
		say("ST segment", obstacle.Time, string(obstacle.Reason))
	}
	say("ST segment", d.Length()-d.Readable, "noise, or too few conducted beats, in every lead")
	var worse []string
	for _, lead := range d.Leads {
		if d.Readable-lead.Readable > d.Length()/20 {
			worse = append(worse, fmt.Sprintf("%s (%.0f %%)", d.result.Layout.Name(lead.Lead), 100-math.Floor(100*lead.Readable.Seconds()/d.Length().Seconds())))
		}
	}
	if len(worse) > 0 {
		sentences = append(sentences, "ST segment, for more of the time in "+strings.Join(worse, ", ")+": the lead is off or noisy.")
	}
	if d.Length() < ShortestEpisode {
		sentences = append(sentences, "ST episodes: the recording is shorter than one.")
	}
	if Standard(d.result.Layout) == nil {
		sentences = append(sentences, "Infarction and acute ST elevation: they take the 12 standard leads.")
	} else if verdict := d.result.Infarction; verdict == nil {
		sentences = append(sentences, "Infarction and acute ST elevation: the twelve leads cannot be read.")
	} else if verdict.Unjudged != "" {
		sentences = append(sentences, "Infarction and acute ST elevation: "+string(verdict.Unjudged)+".")
	}
	return append(sentences, d.result.RhythmDoubts()...)
}
