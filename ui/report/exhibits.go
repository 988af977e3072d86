package report

import (
	"fmt"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/report/internal/sheet"
)

type section int

const (
	chosenSection section = iota
	rhythmSection
	stSection
	diarySection
	rateSection
)

var sectionTitles = [...]string{"Strips chosen by the reviewer", "Rhythm strips", "ST strips", "Strips at diary entries", "Usual rhythm and extremes of rate"}

// exhibit is a moment of the recording under a caption.
type exhibit struct {
	section              section
	order                int // within the section
	title, details, note string
	status               review.Status
	rows                 [][]cut
	// optional exhibits give way when the report grows long.
	optional bool
}

// exhibits lists all that could be printed: those that must be, and then the
// second worst of each kind, the third worst, and so on.
func (d *document) exhibits() []exhibit {
	kinds := [][]exhibit{d.chosenExhibits(), d.rateExhibits(), d.diaryExhibits(), d.stExhibits()}
	for i, g := range d.outcome.Groups {
		if g.Findings[0].Event != nil {
			kinds = append(kinds, d.rhythmExhibits(g, i))
		}
	}
	var needed, optional []exhibit
	for rank := 0; len(kinds) > 0; rank++ {
		kinds = slices.DeleteFunc(kinds, func(kind []exhibit) bool { return len(kind) <= rank })
		for _, kind := range kinds {
			if kind[rank].optional {
				optional = append(optional, kind[rank])
			} else {
				needed = append(needed, kind[rank])
			}
		}
	}
	return append(needed, optional...)
}

// moment has a full row for each lead, with the beats' classes under the last.
func (d *document) moment(at time.Duration, first ...ecg.Lead) (rows [][]cut) {
	leads := d.stripLeads(first...)
	for i, lead := range leads {
		rows = append(rows, []cut{{d.layout.Name(lead), lead, at, sheet.Room(1), i == len(leads)-1}})
	}
	return rows
}

func (d *document) chosenExhibits() (exhibits []exhibit) {
	for i, strip := range d.outcome.Strips {
		exhibits = append(exhibits, exhibit{
			section: chosenSection, title: fmt.Sprintf("Strip %d", i+1), note: d.words(strip.Text),
			details: joined(d.time(strip.Start), digest.Rate(d.Result.HeartRate.At(strip.Start))), rows: d.moment(strip.Start, strip.Lead),
		})
	}
	return exhibits
}

func (d *document) diaryExhibits() (exhibits []exhibit) {
	const always = 4
	for i, entry := range d.outcome.Diary {
		exhibits = append(exhibits, exhibit{
			section: diarySection, order: i, title: fmt.Sprintf("Diary entry %d", i+1), optional: i >= always,
			details: joined(d.time(entry.Start), d.words(entry.Text)), rows: d.moment(entry.Start),
		})
	}
	return exhibits
}

// rhythmExhibits has the worst of a kind, and after it those that are critical or have a note.
func (d *document) rhythmExhibits(g review.Group, urgency int) (exhibits []exhibit) {
	for i, f := range g.Counted() {
		note := d.words(f.Note)
		if i > 0 && !f.Critical && note == "" && !d.All {
			continue
		}
		exhibits = append(exhibits, exhibit{
			section: rhythmSection, order: urgency, title: digest.Capital(f.Kind.Words()), status: f.Status, note: note, optional: i > 0,
			details: joined(d.digest.Size(f), "from "+d.time(f.Start), d.elapsed(f.Start)), rows: d.moment(f.At),
		})
	}
	return exhibits
}

// stExhibits shows each ST change once, before it and at its peak, under the episode that weighs most.
func (d *document) stExhibits() (exhibits []exhibit) {
	const beforeLength = 2400 * time.Millisecond
	episodes := d.outcome.Episodes
	plain := make([]ecg.Episode, len(episodes))
	for i, e := range episodes {
		plain[i] = e.Episode
	}
	eventOf, shown := make([]int, len(episodes)), map[int]bool{}
	for event, members := range ecg.Events(plain) {
		for _, i := range members.Members {
			eventOf[i] = event
		}
	}
	for _, i := range d.byWeight() {
		e, note := episodes[i], d.words(episodes[i].Note)
		if (shown[eventOf[i]] || e.Status == review.Rejected) && note == "" && !d.All {
			continue
		}
		shown[eventOf[i]] = true
		x := exhibit{
			section: stSection, order: i, title: fmt.Sprintf("Episode %d", i+1), status: e.Status, note: note, optional: len(exhibits) > 0 && !e.Sustained,
			details: joined(d.layout.Name(e.Lead), d.time(e.Start)+" to "+d.time(e.End), ecg.FormatLength(e.Length()),
				digest.Deviation(e.Deviation), d.Result.Territory(e.Episode).String(), e.ClassWords(), d.elapsed(e.Start)),
		}
		for _, lead := range d.stripLeads(e.Lead) {
			name := d.layout.Name(lead)
			x.rows = append(x.rows, []cut{
				{name + " before", lead, digest.Phases(e.Episode, d.layout.Duration())[0].At, beforeLength, false},
				{joined(name+" at the peak", digest.Rate(d.Result.HeartRate.At(e.Peak))), lead, e.Peak, sheet.Room(2) - beforeLength, false},
			})
		}
		exhibits = append(exhibits, x)
	}
	return exhibits
}

// elapsed is for finding a moment in the viewer and the exports, where the report gives the time of day.
func (d *document) elapsed(t time.Duration) string {
	if !d.Recording.HasClock {
		return ""
	}
	return ecg.FormatTime(t) + " elapsed"
}

func (d *document) rateExhibits() []exhibit {
	s := d.digest
	exhibits := []exhibit{{section: rateSection, title: "All leads", details: "at about the mean heart rate", rows: d.allLeads()}}
	if math.IsNaN(float64(s.Lowest.Rate)) || d.layout.Duration() < time.Minute {
		return exhibits
	}
	add := func(title, value string, at time.Duration) {
		// A fast rate in a ventricular run must not pass for sinus tachycardia.
		for _, f := range d.outcome.During(ecg.Span{Start: at - 3*time.Second, End: at + 3*time.Second}) {
			if f.Event != nil {
				value = joined(value, "with "+f.Kind.Words())
				break
			}
		}
		exhibits = append(exhibits, exhibit{section: rateSection, title: title, details: value, rows: d.moment(at)})
	}
	add("Lowest heart rate", digest.Rate(s.Lowest.Rate), s.Lowest.Time)
	add("Highest heart rate", digest.Rate(s.Highest.Rate), s.Highest.Time)
	if _, shown := s.LongestOf(ecg.Pause); !shown {
		add("Longest pause", digest.Pause(s.LongestPause), s.MidPause())
	}
	return exhibits
}

// allLeads has every lead at the typical time. More than six go in two columns.
func (d *document) allLeads() (rows [][]cut) {
	leads, columns := digest.Ordered(d.layout), 1
	if len(leads) > 6 {
		columns = 2
	}
	together := len(leads)
	if digest.Standard(d.layout) != nil {
		together = 12 // limb leads beside chest leads, and the rest below them
	}
	length := (sheet.Room(columns) / time.Duration(columns)).Truncate(200 * time.Millisecond)
	for part := range slices.Chunk(leads, together) {
		height := (len(part) + columns - 1) / columns
		for first := range height {
			var cuts []cut
			for i := first; i < len(part); i += height {
				cuts = append(cuts, cut{d.layout.Name(part[i]), part[i], d.digest.Typical, length, first == height-1})
			}
			rows = append(rows, cuts)
		}
	}
	return rows
}
