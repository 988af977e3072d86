package record

import (
	"errors"
	"fmt"
)

// advised is an error that ends with a next step.
type advised struct{ error }

func (a advised) Unwrap() error { return a.error }

// Advise ends an error with a next step, unless it is nil or has one already. So a
// reader names the step where it knows a good one, and its caller a general one.
func Advise(err error, step string) error {
	if err == nil || errors.As(err, new(advised)) {
		return err
	}
	return advised{fmt.Errorf("%w; %s", err, step)}
}

// Refuse is a new error with its next step.
func Refuse(step, format string, args ...any) error {
	return Advise(fmt.Errorf(format, args...), step)
}

// Steps that many errors share.
const (
	CopyAgain   = "copy or export the recording again"
	ExportPlain = "export it again as EDF or CSV"
)

// AskForRate is the step for a file that states no rate, and perhaps no unit either.
func AskForRate(hasUnit bool) string {
	if hasUnit {
		return "give the rate in hertz with --rate"
	}
	return "give the rate in hertz with --rate, and the unit with --unit mV, uV or V"
}

// RateOverridden words the notice that a given rate replaces a file's own.
func RateOverridden(path string, statedHz, givenHz float64) string {
	return fmt.Sprintf("%s states its rate as %g Hz, but --rate %g is used", path, statedHz, givenHz)
}
