// Package export writes findings, samples and scores for other programs.
// docs/reference/output.md describes each field.
package export

import (
	"encoding/json"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"holterm/analysis/ecg"
)

// formatVersion goes up when a field changes its meaning, not when one is added.
const formatVersion = 1

// seconds is a time, which is written to the millisecond.
type seconds time.Duration

func (s seconds) String() string {
	return strconv.FormatFloat(float64(time.Duration(s).Round(time.Millisecond).Milliseconds())/1000, 'f', -1, 64)
}

func (s seconds) MarshalJSON() ([]byte, error) { return []byte(s.String()), nil }

// mark is a wave mark, which is null or empty when it could not be placed.
type mark time.Duration

func (m mark) String() string {
	if time.Duration(m) == ecg.Unplaced {
		return ""
	}
	return seconds(m).String()
}

func (m mark) MarshalJSON() ([]byte, error) { return orNull(m.String()), nil }

// number is a measurement, which is null or empty when there is none.
type number float64

func rounded[T ~float64](v T, decimals int) number {
	scale := math.Pow10(decimals)
	return number(math.Round(float64(v)*scale) / scale)
}

func (n number) String() string {
	switch v := float64(n); {
	case math.IsNaN(v) || math.IsInf(v, 0):
		return ""
	case v == 0:
		return "0" // and never -0
	case math.Abs(v) < 1e-6:
		return strconv.FormatFloat(v, 'g', -1, 64)
	default:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
}

func (n number) MarshalJSON() ([]byte, error) { return orNull(n.String()), nil }

func orNull(text string) []byte {
	if text == "" {
		return []byte("null")
	}
	return []byte(text)
}

// Cell makes text safe for a CSV file: a spreadsheet takes it as text even if it
// starts like a formula.
func Cell(text string) string {
	text = ecg.Printable(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}

// list converts each item, and is never nil, since an empty list is [] in JSON.
func list[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

func lineEncoder(w io.Writer) *json.Encoder {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder
}

// object is a JSON object whose fields come from a table and keep its order.
type object []field

type field struct {
	key   string
	value any // whatever encoding/json takes
}

func (o object) MarshalJSON() ([]byte, error) {
	members := make([]string, len(o))
	for i, f := range o {
		value, err := json.Marshal(f.value)
		if err != nil {
			return nil, err
		}
		members[i] = strconv.Quote(f.key) + ":" + string(value)
	}
	return []byte("{" + strings.Join(members, ",") + "}"), nil
}
