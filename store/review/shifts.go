package review

import (
	"fmt"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// sameShift is how close two times are when they mean one shift.
const sameShift = 30 * time.Second

// The edits of shifts.
type (
	// AddShift adds a shift, in place of any that was added within 30 s.
	AddShift ecg.Shift
	// RemoveShift takes away the lead's shift within 30 s, found or added.
	RemoveShift ecg.Shift
	// MoveShift gives a shift another time or step.
	MoveShift struct{ From, To ecg.Shift }
)

type storedShift struct {
	Lead ecg.Lead     `json:"lead"`
	Time milliseconds `json:"time_ms"`
	Step *float64     `json:"step_uv"`
}

func storeShift(s ecg.Shift) *storedShift {
	return &storedShift{s.Lead, toMilliseconds(s.Time), storeMicrovolts(s.Step)}
}

// shift has a Step of 0 if none could be measured.
func (s storedShift) shift() ecg.Shift {
	shift := ecg.Shift{Lead: s.Lead, Time: s.Time.duration()}
	if s.Step != nil {
		shift.Step = ecg.Microvolts(*s.Step)
	}
	return shift
}

func isShift(a ecg.Shift) func(ecg.Shift) bool {
	return func(b ecg.Shift) bool { return a.Lead == b.Lead && (a.Time-b.Time).Abs() <= sameShift }
}

func (s *state) applyShifts(remove, add *storedShift) {
	c := &s.corrections
	if remove != nil {
		if slices.ContainsFunc(c.AddedShifts, isShift(remove.shift())) {
			c.AddedShifts = slices.DeleteFunc(c.AddedShifts, isShift(remove.shift()))
		} else {
			c.RemovedShifts = append(c.RemovedShifts, remove.shift())
		}
	}
	if add != nil {
		c.AddedShifts = append(slices.DeleteFunc(c.AddedShifts, isShift(add.shift())), add.shift())
	}
}

func (d draft) ofShift(a action, verb string, s ecg.Shift) (change, error) {
	text := fmt.Sprintf("%s shift in %s at %s", verb, d.layout.Name(s.Lead), ecg.FormatTime(s.Time))
	return change{Action: a, Text: text, At: toMilliseconds(s.Time)}, firstError(d.checkLead(s.Lead), d.checkTime(s.Time))
}

func (e AddShift) change(d draft) (change, error) {
	c, err := d.ofShift("add-shift", "add a", ecg.Shift(e))
	c.AddShift = storeShift(ecg.Shift(e))
	return c, err
}

func (e RemoveShift) change(d draft) (change, error) {
	c, err := d.ofShift("remove-shift", "remove the", ecg.Shift(e))
	c.RemoveShift = storeShift(ecg.Shift(e))
	return c, err
}

func (e MoveShift) change(d draft) (change, error) {
	c, err := d.ofShift("move-shift", "move the", e.From)
	c.Text, c.At = c.Text+" to "+ecg.FormatTime(e.To.Time), toMilliseconds(e.To.Time)
	c.RemoveShift, c.AddShift = storeShift(e.From), storeShift(e.To)
	return c, firstError(err, d.checkLead(e.To.Lead), d.checkTime(e.To.Time))
}
