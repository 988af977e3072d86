package table

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"holterm/store/internal/record"
)

const (
	maxGaps = 100_000
	// maxStillRows is how long a time may stand. Beyond it, 13:05 is likelier to be hours and minutes.
	maxStillRows = 2500
	// checkRows is how often a time is kept, to check that the rate holds.
	checkRows = 1000
)

// timing follows the time column through the rows, in the column's own unit.
// Times are mostly rounded, so the rate comes from whole spans and not from the usual step.
type timing struct {
	index  int
	column column
	// step is the mean step in the head of the file, and a jump of more than gap is a break.
	step, gap float64

	runs              []run
	last              float64 // the latest time
	lastRow           int64   // the row in which it first stood
	wraps             float64 // added for each midnight
	shortest, longest float64 // of the steps
	problem           error

	date     []byte  // the latest in the column
	days     float64 // from the first date to it, or NaN where dates cannot be told
	firstDay time.Time
}

// run is rows with no break. Its rate is measured between the first and the last change of time.
type run struct {
	row         int64
	time        float64
	first, last tick
	checks      []tick
}

type tick struct {
	row  int64
	time float64
}

// newTiming returns nil for a table that has no times.
func newTiming(s *shape) *timing {
	index := s.timeColumn()
	if index < 0 {
		return nil
	}
	t := &timing{index: index, column: s.columns[index], shortest: math.Inf(1)}
	var steps []float64
	previous := math.NaN()
	for _, cell := range s.cells(index) {
		now, _, _ := t.parse(cell)
		if now >= previous {
			steps = append(steps, now-previous)
		}
		previous = now
	}
	slices.Sort(steps)
	if rising := slices.IndexFunc(steps, func(step float64) bool { return step > 0 }); rising >= 0 {
		n := len(steps) - rising
		t.gap = max(2.5*steps[rising+(n-1)/2], 1.5*steps[rising+(n-1)*98/100])
		usual := slices.DeleteFunc(steps, func(step float64) bool { return step > t.gap })
		for _, step := range usual {
			t.step += step / float64(len(usual))
		}
	}
	return t
}

// parse also returns the period after which a clock starts again.
func (t *timing) parse(cell []byte) (now, period float64, ok bool) {
	if t.column.role == roleTime {
		now, ok = parseNumber(cell, t.column.mark)
		return now, 0, ok
	}
	s, ok := parseStamp(cell)
	if !s.hasHours {
		return s.seconds, 60 * 60, ok
	}
	if days, known := t.daysTo(s.date); known {
		return days*secondsPerDay + s.seconds - s.zone, 0, ok
	}
	return s.seconds - s.zone, secondsPerDay, ok
}

// daysTo counts from the first date. Dates such as 3/4/2021 are not used, as only some can be told.
func (t *timing) daysTo(date []byte) (days float64, known bool) {
	if !bytes.Equal(date, t.date) {
		day, isDate := parseDate(string(date))
		t.date, t.days = bytes.Clone(date), math.NaN()
		if slash := bytes.IndexByte(date, '/'); isDate && (slash < 0 || slash == len("2021")) {
			t.firstDay = cmp.Or(t.firstDay, day)
			t.days = day.Sub(t.firstDay).Hours() / 24
		}
	}
	return t.days, len(date) > 0 && !math.IsNaN(t.days)
}

// add takes the time of the next row: its cell, and the number in that unless it is a stamp.
func (t *timing) add(row int64, now float64, cell []byte, lineNumber int64) {
	period, ok := 0.0, !math.IsNaN(now)
	if t.column.role == roleStamp {
		now, period, ok = t.parse(cell)
	}
	if !ok || t.problem != nil {
		return
	}
	if now += t.wraps; period > 0 && len(t.runs) > 0 && now < t.last-period/2 {
		t.wraps, now = t.wraps+period, now+period
	}
	jump := now - t.last
	switch {
	case len(t.runs) == 0:
		t.runs = append(t.runs, run{time: now - float64(row)*t.step})
	case jump < -t.gap:
		t.problem = fmt.Errorf("line %d: the time goes back to %.30s", lineNumber, cell)
	case row-t.lastRow > maxStillRows:
		t.problem = fmt.Errorf("line %d: the time %.30s is too coarse to tell the sampling rate", lineNumber, cell)
	case jump <= 0:
		return
	case jump > t.gap+float64(row-t.lastRow-1)*t.step:
		if t.runs = append(t.runs, run{row: row, time: now}); len(t.runs) > maxGaps {
			t.problem = fmt.Errorf("line %d: the times have more than %d gaps", lineNumber, maxGaps)
		}
	default:
		current := &t.runs[len(t.runs)-1]
		if current.last.row == 0 {
			// A clock that stands still over several rows is right only as it changes.
			if current.first = (tick{row, now}); row == t.lastRow+1 && jump < 2*t.step {
				current.first = tick{t.lastRow, t.last}
			}
		}
		if current.last = (tick{row, now}); row/checkRows > t.lastRow/checkRows {
			current.checks = append(current.checks, current.last)
		}
		if step := jump / float64(row-t.lastRow); step < t.shortest || step > t.longest {
			t.shortest, t.longest = min(t.shortest, step), max(t.longest, step)
		}
	}
	t.last, t.lastRow = now, row
}

// rate is the rows in each unit of time, and how far rounding may have moved it, as a share.
func (t *timing) rate() (rate, doubt float64) {
	var rows, span float64
	for _, r := range t.runs {
		rows, span = rows+float64(r.last.row-r.first.row), span+r.last.time-r.first.time
	}
	if span <= 0 {
		return 0, 0
	}
	rounding := min(t.longest-t.shortest, span/rows)
	return rows / span, max(math.Sqrt(float64(len(t.runs)))*rounding/span, 1e-7)
}

// drift is how far the times stray from those of evenly spaced rows.
func (t *timing) drift(rate float64) (most float64) {
	for _, r := range t.runs {
		for _, check := range r.checks {
			most = max(most, math.Abs(check.time-r.first.time-float64(check.row-r.first.row)/rate))
		}
	}
	return most
}

// plainest is the number with the fewest decimals within a share of rate.
func plainest(rate, doubt float64) float64 {
	for scale := 1.0; scale < 1e6; scale *= 10 {
		if plain := math.Round(rate*scale) / scale; math.Abs(plain-rate) <= rate*doubt {
			return plain
		}
	}
	return rate
}

// timeUnits are those that a column with no stated unit may have.
var timeUnits = []string{"seconds", "milliseconds", "microseconds", "nanoseconds"}

// unit is the column's unit of time. Where it states none, the units lie a thousandfold
// apart, so only one of them gives a rate that an ECG can have.
func (t *timing) unit(rate float64) (unit string, stated bool) {
	if t.column.role == roleStamp {
		return timeUnits[0], true
	}
	if secondsIn(t.column.unit) != 0 {
		return t.column.unit, true
	}
	for _, unit := range timeUnits {
		if hz := rate / secondsIn(unit); hz > record.MaxRateHz/1000.0 && hz <= record.MaxRateHz {
			return unit, false
		}
	}
	return "", false
}

// place puts the runs on the clock, at the rate that the rows are taken to have.
func (t *timing) place(rows int64, rateHz, unitSeconds float64) (runs []record.Run) {
	var end float64
	for i, r := range t.runs {
		next := rows
		if i+1 < len(t.runs) {
			next = t.runs[i+1].row
		}
		start := max(math.Round((r.time-t.runs[0].time)*unitSeconds*rateHz), end)
		end = start + float64(next-r.row)
		runs = append(runs, record.Run{
			Start: record.Seconds(start / rateHz), Stored: record.Seconds(float64(r.row) / rateHz), Length: record.Seconds((end - start) / rateHz),
		})
	}
	if len(runs) == 1 {
		return nil
	}
	return runs
}
