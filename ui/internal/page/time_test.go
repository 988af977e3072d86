package page

import (
	"testing"
	"time"

	"holterm/analysis/ecg"
)

const minute = time.Minute

func TestParseTime(t *testing.T) {
	s := Scene{Layout: ecg.Layout{RateHz: 1, Samples: 48 * 3600}, Cursor: 30 * time.Hour,
		Clock: Clock{Known: true, Start: time.Date(2020, 1, 1, 22, 30, 0, 0, time.UTC)}}
	for text, want := range map[string]time.Duration{
		"90": 90 * time.Second, "1.5": 1500 * time.Millisecond, "15:40": 940 * time.Second, "25:00:01": 25*time.Hour + time.Second,
		"2h10m": 130 * minute, "+1m": 30*time.Hour + minute, " End ": 48 * time.Hour, "25%": 12 * time.Hour,
		"@23:00": 24*time.Hour + 30*minute, "@01:00:30": 26*time.Hour + 30*minute + 30*time.Second,
	} {
		if got, err := s.ParseTime(text); got != want || err != nil {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "@", "x", "1:99", "49h", "-31h", "1e99", "101%", "NaN%", "99999999999999999999"} {
		if got, err := s.ParseTime(text); err == nil {
			t.Errorf("%q gives %v, want an error", text, got)
		}
	}
}
