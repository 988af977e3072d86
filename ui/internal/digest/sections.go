package digest

import (
	"fmt"
	"math"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/review"
)

// Clock writes a time in the recording as the reader counts it.
type Clock func(time.Duration) string

// Section is the figures on one subject.
type Section struct {
	Title string
	Rows  []Row
}

// Row is a figure and its label. At is where it can be seen, or [Nowhere].
type Row struct {
	Label, Value string
	At           time.Duration
}

// Nowhere is the place of a figure that has none.
const Nowhere time.Duration = -1

const notAssessed, noneFound = "not assessed", "none found"

// Sections are the figures of a Holter report, in its order.
func (d Digest) Sections(clock Clock) []Section {
	w := wording{d, clock}
	sections := []Section{
		{"Heart rate", w.rates()},
		{"Pauses", w.pauses()},
		{"Ventricular ectopy", w.ventricular()},
		{"Supraventricular ectopy", w.supraventricular()},
		{"Fibrillation and pacing", w.fibrillation()},
		{"ST segment", w.st()},
		{"Variability", w.variability()},
	}
	if d.result.TwelveLeads != nil && d.Length() < time.Minute {
		return sections // the twelve leads' measurements have the QT interval of so short a strip
	}
	return append(sections, Section{"QT interval", w.qt()})
}

type wording struct {
	Digest
	clock Clock
}

func plain(label, value string) Row { return Row{label, value, Nowhere} }

func (w wording) timed(label, value string, at time.Duration) Row {
	return Row{label, value + " at " + w.clock(at), at}
}

// none words an absence, which is no finding where the rhythm could not be read.
func (w wording) none() string {
	if !w.RhythmRead() {
		return notAssessed
	}
	return noneFound
}

func (w wording) count(label string, kind ecg.RhythmKind) Row {
	if n := w.Rhythm.Of(kind).Count; n > 0 {
		return plain(label, fmt.Sprint(n))
	}
	return plain(label, w.none())
}

// spells gives how often and how long a rhythm was seen, and leads to the longest.
func (w wording) spells(label string, kind ecg.RhythmKind) Row {
	longest, found := w.LongestOf(kind)
	if !found {
		return plain(label, w.none())
	}
	tally := w.Rhythm.Of(kind)
	return Row{label, Count(tally.Count, "episode") + ", " + Share(tally.Time, w.RhythmAssessed), longest.Start}
}

func (w wording) example(label string, e ecg.RhythmEvent) Row {
	return Row{label, e.Size() + ", " + w.clock(e.Start), e.Start}
}

func (w wording) beats(label string, class ecg.BeatClass) Row {
	n, percent := w.Classes.Of(class), 100*w.Classes.Share(class)
	switch {
	case n == 0:
		return plain(label, w.none())
	case percent < 0.1:
		return plain(label, fmt.Sprintf("%d (under 0.1 %%)", n))
	default:
		return plain(label, fmt.Sprintf("%d (%.1f %%)", n, percent))
	}
}

func (w wording) runs(kind ecg.RhythmKind) []Row {
	rows := []Row{w.count("Runs", kind)}
	if longest, found := w.LongestOf(kind); found {
		rows = append(rows, w.example("Longest run", longest))
		if fastest, found := w.FastestOf(kind); found && fastest.Span != longest.Span {
			rows = append(rows, w.example("Fastest run", fastest))
		}
	}
	return rows
}

func (w wording) rates() []Row {
	beats := fmt.Sprint(w.Beats)
	if w.Classes.Q > 0 {
		beats += fmt.Sprintf(", of which %d unclassified", w.Classes.Q)
	}
	rows := []Row{plain("Assessed", Share(w.RhythmAssessed, w.Length())), plain("Beats", beats)}
	if math.IsNaN(float64(w.Lowest.Rate)) {
		return append(rows, plain("Rate", "cannot be measured"))
	}
	hold := fmt.Sprintf(" for %g s", w.result.Params.RateHoldS)
	if w.Length().Seconds() < 2*w.result.Params.RateHoldS {
		hold = " bpm" // in a strip, most of its length is enough
	}
	fast := w.spells(fmt.Sprintf("Over %g%s", w.result.Params.TachycardiaBPM, hold), ecg.Tachycardia)
	if fast.Value == noneFound && w.Rhythm.Of(ecg.VentricularRun).Count+w.Rhythm.Of(ecg.SupraventricularRun).Count > 0 {
		fast.Value += " outside the runs"
	}
	return append(rows,
		w.timed("Lowest", Rate(w.Lowest.Rate), w.Lowest.Time), plain("Mean", Rate(w.MeanRate)), w.timed("Highest", Rate(w.Highest.Rate), w.Highest.Time),
		w.spells(fmt.Sprintf("Under %g%s", w.result.Params.BradycardiaBPM, hold), ecg.Bradycardia), fast)
}

func (w wording) pauses() []Row {
	rows := []Row{w.count(fmt.Sprintf("Of %g s or more", w.result.Params.PauseS), ecg.Pause)}
	if w.LongestPause.Length() > 0 {
		rows = append(rows, w.timed("Longest pause", Pause(w.LongestPause), w.LongestPause.Start))
	}
	if flat, found := w.LongestOf(ecg.PossiblePause); found {
		if w.Rhythm.Of(ecg.Pause).Count == 0 {
			rows[0].Value = "none certain; a flat line may be one"
		}
		rows = append(rows, w.count("Asystole or leads off", ecg.PossiblePause), w.example("Longest flat line", flat))
	}
	return rows
}

func (w wording) ventricular() []Row {
	rows := []Row{w.beats("Beats", ecg.ClassV)}
	if w.Classes.F > 0 {
		rows = append(rows, w.beats("Fusion beats", ecg.ClassF))
	}
	rows = append(append(rows, w.count("Couplets", ecg.VentricularCouplet)), w.runs(ecg.VentricularRun)...)
	return append(rows, w.spells("Bigeminy", ecg.Bigeminy), w.spells("Trigeminy", ecg.Trigeminy))
}

func (w wording) supraventricular() []Row {
	rows := append([]Row{w.beats("Beats", ecg.ClassS)}, w.runs(ecg.SupraventricularRun)...)
	for i := range rows {
		if rows[i].Value == noneFound && w.Rhythm.Of(ecg.AtrialFibrillation).Count > 0 {
			rows[i].Value += " outside fibrillation" // where no beat is early
		}
	}
	return rows
}

func (w wording) fibrillation() []Row {
	rows := []Row{w.spells("Atrial, or flutter", ecg.AtrialFibrillation)}
	if longest, found := w.LongestOf(ecg.AtrialFibrillation); found {
		rows = append(rows, w.example("Longest", longest))
	} else if mostlyPaced(w.Period) {
		rows[0].Value = notAssessed + ": paced"
	}
	rows = append(rows, w.spells("Ventricular, or flutter", ecg.VentricularFibrillation), w.beats("Paced beats", ecg.ClassP))
	if w.Rhythm.Of(ecg.Pacing).Count > 0 {
		rows = append(rows, w.spells("Paced rhythm", ecg.Pacing))
	} else if w.blindToPacing() {
		rows[len(rows)-1].Value = fmt.Sprintf("%s: under %d Hz", notAssessed, spikesFromHz)
	}
	return rows
}

func (w wording) st() []Row {
	rows := []Row{plain("Assessed", Share(w.Analysable, w.Length()))}
	events := func(label string, count int, burden time.Duration) Row {
		if count == 0 && burden == 0 {
			return plain(label, "none")
		}
		return plain(label, Count(count, "event")+", "+Share(burden, w.Analysable))
	}
	which := func(label, size string, i int) Row {
		e := w.Outcome.Episodes[i]
		return Row{label, fmt.Sprintf("%s in %s at %s (no. %d)", size, w.result.Layout.Name(e.Lead), w.clock(e.Peak), i+1), e.Peak}
	}
	switch {
	case w.DeepestIndex >= 0:
		rows = append(rows,
			events("Ischemic", w.IschemicEvents, w.IschemicBurden), events("Rate-related", w.STEvents-w.IschemicEvents, w.RateRelatedBurden),
			which("Deepest", Deviation(w.Deepest.Deviation), w.DeepestIndex), which("Longest", ecg.FormatLength(w.Longest.Length()), w.LongestIndex))
	case w.Rejected > 0:
		rows = append(rows, plain("Episodes", fmt.Sprintf("none; the reviewer rejected %d", w.Rejected)))
	case w.Outcome.StartedFrom != "":
		rows = append(rows, plain("Episodes", NoneMarked(w.Outcome.StartedFrom)))
	default:
		rows = append(rows, plain("Episodes", NoEpisodes(w.result.Params.Protocol, w.Analysable, w.Length())))
	}
	for _, g := range w.Outcome.Groups {
		if possible := g.With(review.Unreviewed); g.Kind == review.PossibleST && len(possible) > 0 {
			rows = append(rows, Row{"Possible", Count(len(possible), "event") + " short of the protocol, not counted", possible[0].At})
		}
	}
	if shifts := w.result.Shifts; len(shifts) > 0 {
		rows = append(rows, Row{"Sudden shifts", fmt.Sprintf("%d, not counted as episodes", len(shifts)), shifts[0].Time})
	}
	return rows
}

func (w wording) variability() []Row {
	v := w.Variability
	if v == nil {
		return []Row{plain("Of sinus beats", notAssessed+": too few in a row")}
	}
	sdann := Milliseconds(v.SDANN)
	if v.SDANN == 0 {
		sdann = notAssessed + ": too short"
	}
	return []Row{plain("SDNN", Milliseconds(v.SDNN)), plain("SDANN", sdann), plain("RMSSD", Milliseconds(v.RMSSD)), plain("pNN50", fmt.Sprintf("%.1f %%", 100*v.PNN50))}
}

func (w wording) qt() []Row {
	if w.QT == 0 {
		return []Row{plain("QT", notAssessed+": too few clear T waves")}
	}
	return []Row{plain("QT, median", Milliseconds(w.QT)), plain("QTc, Fridericia", Milliseconds(w.QTc))}
}

// Capital starts a phrase with a capital letter. The phrase starts with an ASCII one.
func Capital(phrase string) string {
	return strings.ToUpper(phrase[:min(len(phrase), 1)]) + phrase[min(len(phrase), 1):]
}
