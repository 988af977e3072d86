package store

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/lead"
	"holterm/store/internal/record"
)

// overrideRate gives the ECG the rate of the options, and keeps all other signals and times in step with it.
func (r *Recording) overrideRate(givenHz float64, chosen []int) error {
	var statedHz float64
	for _, i := range chosen {
		statedHz = max(statedHz, r.Signals[i].RateHz)
	}
	factor := givenHz / statedHz
	if givenHz == 0 || statedHz == 0 || math.Abs(factor-1) < 1e-9 {
		return nil
	}
	if err := record.CheckLength(r.Duration().Seconds() / factor); err != nil {
		return record.Refuse("give a higher one", "%s: at --rate %g it would last more than the limit of %d days", r.Path, givenHz, record.MaxDays)
	}
	r.file.Warn("%s", record.RateOverridden(r.Path, statedHz, givenHz))
	r.tickRateHz *= factor
	for i, s := range r.Signals {
		if s.RateHz *= factor; r.Signals[i].RateHz == statedHz {
			s.RateHz = givenHz
		}
		r.Signals[i].RateHz, r.file.Signals[i].RateHz = s.RateHz, s.RateHz
	}
	retime := func(times ...*time.Duration) {
		for _, t := range times {
			*t = record.Seconds(t.Seconds() / factor)
		}
	}
	retime(&r.file.Calibration)
	for i := range r.file.Runs {
		retime(&r.file.Runs[i].Start, &r.file.Runs[i].Stored, &r.file.Runs[i].Length)
	}
	if stated := r.file.Notes; stated != nil {
		r.file.Notes = func() ([]ecg.Note, error) {
			notes, err := stated()
			notes = slices.Clone(notes)
			for i := range notes {
				retime(&notes[i].Start, &notes[i].End)
			}
			return notes, err
		}
	}
	return nil
}

// supplyRate gives the rate of the options to signals that have none.
func (r *Recording) supplyRate(givenHz float64) error {
	for i := range r.file.Signals {
		s := &r.file.Signals[i]
		if s.Text || s.RateHz != 0 {
			continue
		}
		if givenHz == 0 {
			return record.Refuse(record.AskForRate(s.Unit != ""), "%s states no sampling rate", r.Path)
		}
		s.RateHz = givenHz
		if err := record.CheckLength(float64(s.Samples) / givenHz); err != nil {
			return fmt.Errorf("%s: %w", r.Path, err)
		}
	}
	return nil
}

// scaleOf is the microvolts in a signal's unit, or in that of the options.
func (r *Recording) scaleOf(signal int, given Unit) (float64, error) {
	s := &r.Signals[signal]
	stated, scale := lead.Microvolts(s.Unit), lead.Microvolts(string(given))
	switch {
	case scale != 0 && stated != 0 && stated != scale:
		r.file.Warn("%s states its unit as %s, but --unit %s is used", r.Path, s.Unit, given)
		s.Unit = string(given)
	case scale != 0 || stated != 0:
	case s.Unit == "":
		return 0, record.Refuse("give it with --unit mV, uV or V", "%s does not state the unit of %s", r.Path, s.Name)
	default:
		return 0, record.Refuse("give its unit with --unit mV, uV or V", "%s: %s is in %q, which is no voltage", r.Path, s.Name, s.Unit)
	}
	return cmp.Or(scale, stated), nil
}
