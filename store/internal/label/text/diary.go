package text

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/record"
)

const (
	day             = 24 * time.Hour
	adviceOnElapsed = "for times from the start, name the column elapsed"
)

// The names of a diary's column of times.
var (
	elapsedNames = []string{"elapsed", "elapsed_time", "time_s", "start_s", "seconds"}
	clockNames   = []string{"time", "clock", "when", "datetime", "date_time", "timestamp", "start", "start_time", "time_of_day"}
)

// stamp matches an optional date and a time at the start of a text.
var stamp = regexp.MustCompile(`^(?:(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}[- ]\pL{3,9}[- ]\d{2,4}|\pL{3,9} \d{1,2}, \d{4})[T, ]+)?` +
	`(\+?)(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?i:\s*([ap])\.?m\b\.?)?`)

// Diary reads rows of a time and any words. Entries may lie outside the recording, but not all of them.
func Diary(text string, rec Recording) ([]ecg.Note, error) {
	rows, err := rowsOf(text)
	if err != nil {
		return nil, err
	}
	names := slices.Concat(elapsedNames, clockNames)
	h, rows := splitHeader(rows, names...)
	if len(rows) > 0 && h == nil && !strings.ContainsAny(rows[0].cells[0], "0123456789") {
		rows = rows[1:] // a header in other words
	}
	timeColumn, dateColumn := max(h.column(names...), 0), h.column("date", "day")
	var notes []ecg.Note
	inside := false
	for _, r := range rows {
		if h == nil && !stamp.MatchString(r.cell(0)) && stamp.MatchString(r.cell(0)+" "+r.cell(1)) {
			timeColumn, dateColumn = 1, 0
		}
		at, words, err := rec.when(strings.TrimSpace(r.cell(dateColumn)+" "+r.cell(timeColumn)), h.column(elapsedNames...) >= 0)
		if err != nil {
			return nil, r.fail(err)
		}
		parts := []string{words}
		for i, cell := range r.cells {
			if i != timeColumn && i != dateColumn && i != h.column("end_s") {
				parts = append(parts, cell)
			}
		}
		words = cmp.Or(strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", "), "(no words)")
		notes, inside = append(notes, ecg.Note{Span: ecg.Span{Start: at, End: at}, Text: ecg.Printable(words)}), inside || rec.holds(at)
	}
	switch {
	case len(notes) == 0:
		return nil, errors.New(`it has no entries; write lines such as "14:32:00,chest pain"`)
	case !inside && rec.HasClock:
		return nil, fmt.Errorf("no entry lies in the recording, which starts at %s and lasts %s; %s", rec.Start.Format(time.TimeOnly), ecg.FormatLength(rec.Length), adviceOnElapsed)
	case !inside:
		return nil, fmt.Errorf("no entry lies in the recording, which lasts %s and states no time of day", ecg.FormatLength(rec.Length))
	}
	slices.SortStableFunc(notes, func(a, b ecg.Note) int { return cmp.Compare(a.Start, b.Start) })
	return notes, nil
}

func (rec Recording) holds(at time.Duration) bool { return at >= 0 && at <= rec.Length }

// when reads the time that a cell begins with, and returns the words after it.
func (rec Recording) when(cell string, isElapsed bool) (at time.Duration, words string, err error) {
	m := stamp.FindStringSubmatch(cell)
	if m == nil {
		first, words, _ := strings.Cut(cell, " ")
		if at, err := time.ParseDuration(first); err == nil {
			return at, words, nil
		}
		// 14.30 may be a time of day, so a bare number needs a column that says seconds.
		if s, err := number(cell); err == nil && isElapsed && math.Abs(s) < 1e8 {
			return record.Seconds(s), "", nil
		}
		return 0, "", fmt.Errorf("%.40q is no time; write 14:32:00, 2024-05-31 14:32 or 1h30m, or seconds in a column named time_s", cell)
	}
	date, half, words := m[1], strings.ToLower(m[6]), cell[len(m[0]):]
	if words != "" && !strings.ContainsAny(words[:1], " ,;") {
		return 0, "", fmt.Errorf("%.40q is no time on the recorder's clock; write it with no zone, as 14:32:00", cell)
	}
	words = strings.TrimLeft(words, " ,;-")
	hours, _ := strconv.Atoi(m[3])
	minutes, _ := strconv.Atoi(m[4])
	rest, _ := number(cmp.Or(m[5], "0"))
	if half != "" {
		hours = hours%12 + 12*strings.Index("ap", half)
	}
	at = record.Seconds(float64(3600*hours+60*minutes) + rest)
	switch couldBeElapsed := date == "" && half == ""; {
	case couldBeElapsed && m[5] != "" && (isElapsed || m[2] != "" || !rec.HasClock || hours > 24):
		return at, words, nil
	case couldBeElapsed && (isElapsed || m[2] != ""):
		return 0, "", fmt.Errorf("%s could be hours or minutes; write a time from the start as hh:mm:ss", m[0])
	case !rec.HasClock:
		return 0, "", fmt.Errorf("the recording states no time of day, so %s cannot be placed; write the time from its start, as hh:mm:ss", m[0])
	}
	at, err = rec.onTheClock(date, at)
	return at, words, err
}

var dateLayouts = []string{
	"2006-1-2", "2006/1/2", "2.1.2006", "2/1/2006", "1/2/2006", "2-1-2006", "1-2-2006", "2.1.06", "2/1/06", "1/2/06",
	"2-Jan-2006", "2-Jan-06", "2 Jan 2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006",
}

// onTheClock places a time of day. Of a date that can be read in two ways, it takes the one in the recording.
func (rec Recording) onTheClock(date string, timeOfDay time.Duration) (time.Duration, error) {
	midnight := rec.Start.Truncate(day)
	first := timeOfDay - rec.Start.Sub(midnight)
	if first > -time.Minute && first < 0 && timeOfDay%time.Minute == 0 {
		first = 0 // the minute in which the recording began
	}
	if date == "" || !rec.HasDate {
		if first < 0 {
			first += day
		}
		if rec.holds(first + day) {
			return 0, errors.New("the recording passes that time of day more than once; add the date, or write the time from its start as +hh:mm:ss")
		}
		return first, nil
	}
	var readings []time.Duration
	for _, layout := range dateLayouts {
		if t, err := time.Parse(layout, date); err == nil {
			readings = append(readings, min(max(t.Sub(midnight), -1000*day), 1000*day)+first)
		}
	}
	if len(readings) == 0 {
		return 0, fmt.Errorf("%q is no date; write it as 2024-05-31", date)
	}
	return readings[max(slices.IndexFunc(readings, rec.holds), 0)], nil
}
