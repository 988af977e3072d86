package record

import (
	"fmt"
	"time"

	"holterm/analysis/ecg"
)

// The limits lie well above real use. They keep a header from asking for endless work.
const (
	MaxDays    = 31
	MaxLength  = MaxDays * 24 * time.Hour
	MaxSignals = 256
	MaxRateHz  = 32768
)

// CheckSignals refuses a count of signals beyond the limit.
func CheckSignals(count int64) error {
	if count < 0 || count > MaxSignals {
		return Refuse("if the file is whole, export only the ECG's", "it claims %d signals; the limit is %d", count, MaxSignals)
	}
	return nil
}

// CheckRate refuses a sampling rate beyond the limits.
func CheckRate(rateHz float64) error {
	if !(rateHz > 0 && rateHz <= MaxRateHz) {
		return Refuse("if the file is whole, export it at another rate", "a rate of %g Hz is outside the limits: above 0, up to %d Hz", rateHz, MaxRateHz)
	}
	return nil
}

// CheckLength refuses a length beyond the limit.
func CheckLength(seconds float64) error {
	if !(seconds <= MaxLength.Seconds()) {
		return Refuse("if the file is whole, export it in parts", "it claims a length of %.4g days; the limit is %d days", seconds/(24*60*60), MaxDays)
	}
	return nil
}

// Truncated words the warning for a file that holds less than its header promises.
func Truncated(path string, heldSeconds, promisedSeconds float64) string {
	return fmt.Sprintf("%s is truncated: it holds %s of the %s that the header promises; %s (%.3g %%) is missing",
		path, length(heldSeconds), length(promisedSeconds), length(promisedSeconds-heldSeconds),
		100*(1-heldSeconds/promisedSeconds))
}

func length(seconds float64) string {
	if seconds < 10 {
		return fmt.Sprintf("%.3gs", seconds)
	}
	return ecg.FormatLength(Seconds(seconds))
}
