package table

import (
	"bytes"
	"time"
)

// stamp is a cell such as "1:02.500", "[13:01:02.500 24/12/2020]" or "2020-12-24T13:01:02.5Z".
type stamp struct {
	seconds  float64 // of the day, or elapsed
	hasHours bool
	date     []byte
	// zone is the seconds by which the clock is ahead of UTC, where it says.
	zone float64
}

func parseStamp(cell []byte) (s stamp, ok bool) {
	cell = bytes.Trim(cell, "[]")
	colon := bytes.IndexByte(cell, ':')
	start := colon
	for start > 0 && isDigit(cell[start-1]) {
		start--
	}
	if colon < 0 || start == colon {
		return s, false
	}
	end := colon
	for end < len(cell) && (isDigit(cell[end]) || cell[end] == ':' || cell[end] == '.' || cell[end] == ',') {
		end++
	}
	if s.seconds, s.hasHours, ok = parseClock(cell[start:end]); !ok {
		return s, false
	}
	s.date = bytes.TrimRight(cell[:start], "T ,")
	switch rest := bytes.TrimSpace(cell[end:]); {
	case len(rest) == 0, string(rest) == "Z", string(rest) == "UTC":
	case bytes.EqualFold(rest, []byte("AM")), bytes.EqualFold(rest, []byte("PM")):
		const halfDay = secondsPerDay / 2
		if s.seconds >= halfDay {
			s.seconds -= halfDay
		}
		if rest[0] == 'P' || rest[0] == 'p' {
			s.seconds += halfDay
		}
	case rest[0] == '+' || rest[0] == '-':
		hoursMinutes, isZone := parseNumber(bytes.ReplaceAll(rest, []byte(":"), nil), '.')
		s.zone, ok = float64(int(hoursMinutes)/100*3600+int(hoursMinutes)%100*60), isZone
	case len(s.date) == 0:
		s.date = rest
	default:
		return s, false
	}
	return s, ok && (len(s.date) == 0 || len(s.date) >= 6 && isDigit(s.date[len(s.date)-1]))
}

const secondsPerDay = 24 * 60 * 60

func isDigit(b byte) bool { return b >= '0' && b <= '9' }

// parseClock reads m:s, h:m:s or h:m:s:milliseconds.
func parseClock(text []byte) (seconds float64, hasHours, ok bool) {
	mark := byte('.')
	if bytes.IndexByte(text, ',') >= 0 {
		mark = ','
	}
	for parts, more := 1, true; more; parts++ {
		var part []byte
		part, text, more = bytes.Cut(text, []byte{':'})
		n, isNumber := parseNumber(part, mark)
		switch {
		case !isNumber, parts > 4, more && bytes.IndexByte(part, mark) >= 0:
			return 0, false, false
		case parts == 4:
			seconds += n / 1000
		case parts > 1 && (n >= 61 || len(part) > 2 && part[2] != mark && part[1] != mark):
			return 0, false, false
		default:
			seconds, hasHours = seconds*60+n, parts == 3
		}
	}
	return seconds, hasHours, true
}

// parseDate reads a date, unless its day and month could be either way round.
func parseDate(text string) (time.Time, bool) {
	for _, layout := range []string{"2006-1-2", "2006/1/2", "2.1.2006", "2-Jan-2006", "2 Jan 2006", "Jan 2, 2006", "January 2, 2006", "2 January 2006"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t, true
		}
	}
	dayFirst, errDay := time.Parse("2/1/2006", text)
	monthFirst, errMonth := time.Parse("1/2/2006", text)
	switch {
	case errDay == nil && (errMonth != nil || dayFirst.Equal(monthFirst)):
		return dayFirst, true
	case errDay != nil && errMonth == nil:
		return monthFirst, true
	}
	return time.Time{}, false
}
