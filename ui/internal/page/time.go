package page

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	colonTime = regexp.MustCompile(`^(\d{1,4}):([0-5]?\d)(?::([0-5]?\d))?(\.\d{1,9})?$`)
	number    = regexp.MustCompile(`^[+-]?\d{1,8}(\.\d+)?$`)
)

// ParseTime reads a place in the recording. With colons it is a time of day
// when the screen shows those, or after an @.
func (s Scene) ParseTime(text string) (t time.Duration, err error) {
	text = strings.ToLower(strings.TrimSpace(text))
	clockText, ofDay := strings.CutPrefix(text, "@")
	share, isShare := strings.CutSuffix(text, "%")
	switch parts := colonTime.FindStringSubmatch(clockText); {
	case text == "start":
	case text == "end":
		t = s.Layout.Duration()
	case ofDay && !s.Clock.Known:
		return 0, fmt.Errorf("%s does not say at what time of day it starts; give the time from its start", s.Name)
	case parts != nil && (ofDay || s.Clock.OfDay):
		t, err = time.ParseDuration(parts[1] + "h" + parts[2] + "m0" + parts[3] + parts[4] + "s")
		t = nearestOnClock(t, s)
	case parts != nil && parts[3] == "":
		t, err = time.ParseDuration(parts[1] + "m" + parts[2] + parts[4] + "s")
	case parts != nil:
		t, err = time.ParseDuration(parts[1] + "h" + parts[2] + "m" + parts[3] + parts[4] + "s")
	case isShare && number.MatchString(share):
		percent, _ := strconv.ParseFloat(share, 64)
		t = time.Duration(min(percent, 200) / 100 * float64(s.Layout.Duration()))
	default:
		if number.MatchString(text) {
			text += "s"
		}
		if t, err = time.ParseDuration(text); err == nil && (text[0] == '+' || text[0] == '-') {
			t += s.Cursor
		}
	}
	switch {
	case err != nil:
		return 0, fmt.Errorf("that is not a time: try 01:15:40, 15:40, 90 or 2h10m")
	case t < 0 || t > s.Layout.Duration():
		return 0, fmt.Errorf("the recording runs from %s to %s; choose a time in it", s.Clock.Format(0), s.Clock.Format(s.Layout.Duration()))
	}
	return t, nil
}

// nearestOnClock finds a time of day in the recording; of several days, the one nearest the cursor.
func nearestOnClock(ofDay time.Duration, s Scene) time.Duration {
	const day = 24 * time.Hour
	hour, minute, second := s.Clock.Start.Clock()
	t := (ofDay%day - time.Duration(hour*3600+minute*60+second)*time.Second + day) % day
	for t+day <= s.Layout.Duration() && t+day/2 < s.Cursor {
		t += day
	}
	return t
}
