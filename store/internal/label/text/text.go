// Package text reads annotations and diaries that people and their scripts write:
// our own JSON and CSV, the output of rdann, and plain lists of times.
package text

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"holterm/analysis/ecg"
	"holterm/store/internal/label"
	"holterm/store/internal/record"
)

// Recording is what must be known of a recording to place the times of a text.
type Recording struct {
	label.Recording
	Name string
	// Start is the time on the recorder's clock, as far as it is known.
	Start             time.Time
	HasClock, HasDate bool
}

// Decode returns data with plain spaces and line ends, unless it is not text.
func Decode(data []byte) (text string, isText bool) {
	if order, isWide := byteOrder(data); isWide {
		data, _ = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data) // what is invalid becomes U+FFFD
	}
	text = strings.TrimRight(record.DecodeText(data), "\x1a")
	if strings.ContainsFunc(text, func(r rune) bool { return r < '\t' || r > '\r' && r < '\x1b' }) {
		return "", false
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\u00a0", " ", "\u202f", " ", "\u200b", "", "\ufeff", "", "\u2212", "-").Replace(text), true
}

// IsLegible reports whether words survive [Decode]. What is not Unicode is taken for
// Western European, in which accents seldom follow each other as the bytes of other scripts do.
func IsLegible(data []byte) bool {
	if _, isWide := byteOrder(data); isWide || utf8.Valid(data) {
		return true
	}
	var high, paired int
	for i, b := range data {
		if b >= utf8.RuneSelf {
			if high++; i > 0 && data[i-1] >= utf8.RuneSelf {
				paired++
			}
		}
	}
	return paired <= max(high/4, 1)
}

// byteOrder knows UTF-16 by its mark, or by the zero in each ASCII character.
func byteOrder(data []byte) (order unicode.Endianness, isWide bool) {
	if bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff")) {
		return unicode.LittleEndian, true
	}
	if len(data) > 0 && data[0] == 0 {
		order = unicode.BigEndian
	} else {
		order = unicode.LittleEndian
	}
	return order, bytes.Count(data, []byte{0}) > len(data)*2/5
}

// Labels reads annotations in whichever of the forms the text has.
func Labels(text string, rec Recording) (*ecg.Labels, error) {
	var labels *ecg.Labels
	var err error
	switch trimmed := strings.TrimSpace(text); {
	case trimmed == "":
		return nil, errors.New("it is empty")
	case isRdann(text):
		file, err := Rdann(text, rec.FrameRateHz)
		if err != nil {
			return nil, err
		}
		return label.Read(file, rec.Recording), nil
	case trimmed[0] == '{':
		labels, err = readJSON(text, rec)
	case trimmed[0] == '[':
		labels, err = readTable(strings.NewReplacer("[", "", "]", "", ",", " ", "\n", " ").Replace(trimmed), rec)
	default:
		labels, err = readTable(text, rec)
	}
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(labels.Beats, func(a, b ecg.Beat) int { return cmp.Compare(a.Peak, b.Peak) })
	label.Sort(labels)
	for _, e := range labels.Rhythm {
		if e.Kind == ecg.VentricularFibrillation {
			labels.Flutter = append(labels.Flutter, e.Span)
		}
	}
	if len(labels.Beats) > 0 {
		label.CountBeats(labels.Rhythm, labels.Beats)
	}
	return labels, nil
}

// place turns seconds into a time of the recording.
func (rec Recording) place(seconds float64) (time.Duration, error) {
	const slack = 2 * time.Second
	switch {
	case !(seconds >= 0):
		return 0, fmt.Errorf("%g s is before the recording's start", seconds)
	case seconds > 1e8 || rec.Length > 0 && seconds > (rec.Length+slack).Seconds():
		return 0, fmt.Errorf("%g s is after the recording's end at %s; check the recording and the unit", seconds, ecg.FormatTime(rec.Length))
	}
	return record.Seconds(seconds), nil
}

// ours picks the record to read from a file that names one or more.
func (rec Recording) ours(names []string) (string, error) {
	switch distinct := slices.Compact(slices.Sorted(slices.Values(names))); {
	case len(distinct) == 1:
		return distinct[0], nil
	case len(distinct) > 1 && !slices.Contains(distinct, rec.Name):
		return "", fmt.Errorf("it holds %d records, and none is called %s", len(distinct), rec.Name)
	}
	return rec.Name, nil
}
