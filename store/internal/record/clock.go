package record

import (
	"regexp"
	"strconv"
	"time"
)

// SetStart takes the start from a date and a time of day. Either may be unreadable or empty.
func (r *Record) SetStart(dateLayout, date, clock string) {
	day, err := time.Parse(dateLayout, date)
	r.Start, r.HasDate = day, err == nil
	for _, layout := range []string{"15:4:5", "15:4"} {
		if t, err := time.Parse(layout, clock); err == nil {
			r.Start, r.HasClock = day.Add(t.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC))), true
		}
	}
}

var timestamp = regexp.MustCompile(`^(\d{8})(\d\d)?(\d\d)?(\d\d(?:\.\d{1,9})?)?(?:[-+]\d{2,4}|Z)?$`)

// ParseTimestamp reads YYYYMMDDhhmmss.fff as DICOM and HL7 write it, cut off
// anywhere after the day. A zone is passed over, as the clock is the recorder's own.
func ParseTimestamp(text string) (t time.Time, hasDate, hasClock bool) {
	parts := timestamp.FindStringSubmatch(text)
	if parts == nil {
		return t, false, false
	}
	t, err := time.Parse("20060102", parts[1])
	if err != nil {
		return t, false, false
	}
	var seconds float64
	for _, part := range parts[2:] {
		n, _ := strconv.ParseFloat(part, 64)
		seconds = 60*seconds + n
	}
	return t.Add(Seconds(seconds)), true, parts[3] != ""
}
