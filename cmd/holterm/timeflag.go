package main

import (
	"errors"
	"strconv"
	"strings"
	"time"
)

// timeValue is a flag that takes a time or a length: 90, 1m30s, 2d or 00:01:30.
type timeValue time.Duration

func (t *timeValue) Type() string { return "time" }

func (t *timeValue) String() string {
	if *t == 0 {
		return "0"
	}
	return strings.Replace(strings.Replace(time.Duration(*t).String(), "m0s", "m", 1), "h0m", "h", 1)
}

func (t *timeValue) Set(text string) error {
	const longest = 100 * 365 * 24 * time.Hour
	wrong := errors.New("write a time as seconds, or as 90s, 5m, 1h30m, 2d or 01:30:00")
	if d, err := time.ParseDuration(text); err == nil && d >= 0 {
		*t = timeValue(d)
		return nil
	}
	unit, parts := time.Second, strings.Split(text, ":")
	if days, ok := strings.CutSuffix(text, "d"); ok {
		unit, parts = 24*time.Hour, []string{days}
	}
	var total float64
	for _, part := range parts {
		v, err := strconv.ParseFloat(part, 64)
		if total = 60*total + v; err != nil || !(v >= 0) || len(parts) > 3 || total*float64(unit) > float64(longest) {
			return wrong
		}
	}
	*t = timeValue(time.Duration(total * float64(unit)).Round(time.Microsecond))
	return nil
}
