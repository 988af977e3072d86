package move

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/ui/internal/page"
)

func (p *Part) askTime() tea.Cmd {
	examples := "01:15:40, 15:40, 90, 2h10m, +30s, 50%, end, or #3 for an episode"
	if p.Scene().Clock.Known {
		examples = "01:15:40, 90, 2h10m, +30s, end, #3 (episode), @14:30 (time of day)"
	}
	return p.Prompt("Go to:", "", func(text string) string {
		t, err := parseTime(text, p.Scene())
		if err != nil {
			return "such as " + examples
		}
		where := "enter goes to " + ecg.FormatTime(t) + " from the start"
		if clock := p.Scene().Clock; clock.Known {
			where += ", " + clock.Start.Add(t).Format(time.TimeOnly) + " on the clock"
		}
		return where
	}, func(text string) (tea.Cmd, error) {
		text = strings.TrimSpace(text)
		if number, ok := strings.CutPrefix(text, "#"); ok {
			n, err := strconv.Atoi(number)
			if err != nil || n < 1 || n > len(p.Scene().Episodes) {
				return nil, fmt.Errorf("there is no episode %s: the table has %d", number, len(p.Scene().Episodes))
			}
			return p.Ask(page.Select{Episode: n - 1}), nil
		}
		if text == "" {
			return nil, nil
		}
		t, err := parseTime(text, p.Scene())
		if err != nil {
			return nil, err
		}
		return p.goTo(t), nil
	})
}

var (
	colonTime = regexp.MustCompile(`^(\d{1,4}):([0-5]?\d)(?::([0-5]?\d))?(\.\d{1,9})?$`)
	number    = regexp.MustCompile(`^[+-]?\d{1,8}(\.\d+)?$`)
)

// parseTime reads a place in the recording. With colons it is a time of day
// when the screen shows those, or after an @.
func parseTime(text string, s page.Scene) (t time.Duration, err error) {
	text = strings.ToLower(strings.TrimSpace(text))
	clockText, ofDay := strings.CutPrefix(text, "@")
	share, isShare := strings.CutSuffix(text, "%")
	switch parts := colonTime.FindStringSubmatch(clockText); {
	case text == "start":
	case text == "end":
		t = s.Layout.Duration()
	case ofDay && !s.Clock.Known:
		return 0, fmt.Errorf("%s does not say at what time of day it starts", s.Name)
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
		return 0, fmt.Errorf("the recording runs from %s to %s", s.Clock.Format(0), s.Clock.Format(s.Layout.Duration()))
	}
	return t, nil
}

// nearestOnClock finds a time of day in the recording; of several days, the one nearest the cursor.
func nearestOnClock(ofDay time.Duration, s page.Scene) time.Duration {
	const day = 24 * time.Hour
	hour, minute, second := s.Clock.Start.Clock()
	t := (ofDay%day - time.Duration(hour*3600+minute*60+second)*time.Second + day) % day
	for t+day <= s.Layout.Duration() && t+day/2 < s.Cursor {
		t += day
	}
	return t
}
