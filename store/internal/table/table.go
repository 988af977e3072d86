// Package table reads samples from text, as devices and spreadsheets save it.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"holterm/analysis/ecg"
	"holterm/store/internal/disk"
	"holterm/store/internal/record"
)

// Open reads through a table once, to check it and to note where its rows lie.
// rateHz and unit, unless 0 and empty, are to be taken in place of the file's.
func Open(d disk.Disk, path string, rateHz float64, unit string) (*record.Record, error) {
	file, err := d.Open(path)
	if err != nil {
		return nil, err
	}
	rec, err := open(file, rateHz, unit)
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rec, nil
}

// Resembles judges by its first lines whether a file is a table of samples, and
// not one of patients, results or trends.
func Resembles(d disk.Disk, path string) bool {
	const enoughBytes, enoughRows, slowestHz = 8 << 10, 10, 20
	head, err := d.Head(path, 2*enoughBytes)
	if err != nil {
		return false
	}
	s, err := readShape(disk.InMemory(path, head), enoughBytes)
	if err != nil || len(s.rows) < enoughRows {
		return false
	}
	if t := newTiming(s); t != nil && s.about.rateHz == 0 {
		unit, _ := t.unit(1 / t.step)
		return t.step > 0 && unit != "" && 1/(t.step*secondsIn(unit)) >= slowestHz
	}
	return s.about.rateHz+s.about.likelyHz > 0 || !slices.ContainsFunc(s.rows[0], func(cell []byte) bool { return !isNumber(cell) && !isMissing(cell) })
}

func open(file *disk.File, givenHz float64, givenUnit string) (_ *record.Record, err error) {
	s, err := readShape(file, headBytes)
	if err != nil {
		return nil, err
	}
	rec := &record.Record{Files: []string{file.Path}, Data: []record.Extent{{Path: file.Path, Offset: s.first.offset}}}
	s.describe(rec)
	rows, times := newKept(newRows(file, s), givenUnit), newTiming(s)
	defer func() {
		if err != nil || rows.failed {
			_ = rows.spill.Close()
		}
	}()
	rateHz := s.rateHz(rec, givenHz, times != nil)
	if rateHz == 0 && times == nil && len(s.rows) < 2 {
		return nil, ErrNoTable
	}
	if rateHz == 0 && times == nil {
		return nil, s.askForRate(errors.New("it states no sampling rate and has no column of times"))
	}
	s.rows = nil
	if err := rows.index(times, rec); err != nil {
		return nil, err
	}
	if times != nil {
		if rateHz, err = applyTimes(rec, times, rows.count, rateHz); err != nil {
			return nil, s.askForRate(err)
		}
	}
	if err := record.CheckRate(rateHz); err != nil {
		return nil, err
	}
	seconds := float64(rows.count) / rateHz
	if n := len(rec.Runs); n > 0 {
		seconds = rec.Runs[n-1].Start.Seconds() + rec.Runs[n-1].Length.Seconds()
	}
	for _, i := range rows.signals {
		c := s.columns[i]
		rec.Signals = append(rec.Signals, record.Signal{Name: c.name, Unit: c.unit, Sensor: c.sensor, RateHz: rateHz, Samples: rows.count})
	}
	rec.Formers = s.about.formers(rec.Data[0], rows.count)
	if rec.Samples = rows; rows.failed {
		rec.Samples = rows.rows
	}
	return rec, record.CheckLength(seconds)
}

// rateHz is the rate that is known without the times, or 0.
func (s *shape) rateHz(rec *record.Record, givenHz float64, hasTimes bool) float64 {
	switch about := &s.about; {
	case givenHz != 0 && about.rateHz != 0 && math.Abs(givenHz/about.rateHz-1) > 1e-9:
		rec.Warn("%s", record.RateOverridden(rec.Files[0], about.rateHz, givenHz))
	case givenHz == 0 && about.rateHz == 0 && about.likelyHz != 0 && !hasTimes:
		rec.Warn("%s: the %g above its samples is taken as their rate in hertz; --rate overrides that", rec.Files[0], about.likelyHz)
		return about.likelyHz
	}
	return cmp.Or(givenHz, s.about.rateHz)
}

func (s *shape) askForRate(cause error) error {
	return record.Advise(cause, record.AskForRate(slices.ContainsFunc(s.columns, func(c column) bool { return c.role == roleSignal && c.unit != "" })))
}

// applyTimes returns the rate and sets the gaps. A rate that is known already stands,
// and the times then give the gaps only if they agree with it.
func applyTimes(rec *record.Record, t *timing, rows int64, knownHz float64) (float64, error) {
	path := rec.Files[0]
	rate, doubt := t.rate()
	unit, stated := t.unit(rate)
	problem := t.problem
	if problem == nil && (rate == 0 || unit == "") {
		problem = errors.New("its times do not tell the sampling rate")
	}
	if problem != nil && knownHz == 0 {
		return 0, problem
	}
	if problem != nil {
		rec.Warn("%s: %v; the rows are taken as evenly spaced at %g Hz", path, problem, knownHz)
		return knownHz, nil
	}
	impliedHz := plainest(rate/secondsIn(unit), doubt)
	switch {
	case knownHz != 0 && math.Abs(impliedHz/knownHz-1) > 0.01+doubt:
		rec.Warn("%s: its times suggest %g Hz, but the rows are taken as evenly spaced at %g Hz", path, impliedHz, knownHz)
		return knownHz, nil
	case knownHz == 0 && !stated && unit != timeUnits[0]:
		rec.Warn("%s: its times have no unit and are read as %s, which gives %g Hz; --rate overrides that", path, unit, impliedHz)
	}
	rateHz := cmp.Or(knownHz, impliedHz)
	const tolerableSeconds = 0.25
	if drift := t.drift(rate) * secondsIn(unit); drift > tolerableSeconds {
		rec.Warn("%s: its rows are taken as evenly spaced at %g Hz, but their times stray from that by up to %.1f s", path, rateHz, drift)
	}
	if rec.Runs = t.place(rows, rateHz, secondsIn(unit)); len(rec.Runs) > 0 {
		rec.Warn("%s: its times have gaps, which are kept: %d, the first after %s", path, len(rec.Runs)-1, ecg.FormatTime(rec.Runs[0].Length))
	}
	return rateHz, nil
}

// describe fills in the patient and the start, which a column of clock times may give too.
func (s *shape) describe(rec *record.Record) {
	about := &s.about
	if i := slices.IndexFunc(s.columns, func(c column) bool { return c.role == roleStamp }); i >= 0 && i < len(s.rows[0]) {
		// Times that count up from zero are elapsed, not of the day.
		if first, _ := parseStamp(s.rows[0][i]); first.hasHours && (first.seconds >= 1 || len(first.date) > 0) {
			about.readStart(s.rows[0][i])
			if i > 0 && s.columns[i-1].role == roleIgnored {
				about.readStart(s.rows[0][i-1])
			}
		}
	}
	rec.Start, rec.HasClock, rec.HasDate = about.start, about.hasClock, about.hasDate
	rec.Patient, rec.Comments = about.patient, about.comments
}
