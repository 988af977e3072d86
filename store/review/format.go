package review

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"regexp"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// The lines of a journal; docs/reference/journal.md describes every field. A line holds an
// edit's outcome and not its intent, so it replays alike under any later analysis.

const (
	// A journal has the first format until an entry needs more, so that older releases read all that they can.
	firstFormat   = 1
	formatVersion = 2
	journalKind   = "holterm review"
)

type header struct {
	Journal     string `json:"journal"`
	Format      int    `json:"format"`
	Record      string `json:"record"`
	Fingerprint string `json:"fingerprint"`
	Reviewer    string `json:"reviewer"`
}

type action string

const (
	actionAdd   action = "add"
	actionClass action = "class"
	actionSplit action = "split"
	actionUndo  action = "undo"
	actionRedo  action = "redo"
)

type line struct {
	Number int       `json:"n"`
	Time   time.Time `json:"time"`
	User   string    `json:"user"`
	change
	Parameters map[string]string `json:"parameters"`
}

// change is what one line does. Text and At are for people; the rest is replayed.
type change struct {
	Action action       `json:"action"`
	Text   string       `json:"text"`
	At     milliseconds `json:"at_ms"`
	Of     int          `json:"of,omitempty"`

	Episodes   []storedEpisode  `json:"episodes,omitempty"`
	Start      *storedStart     `json:"start,omitempty"`
	AddBeat    *milliseconds    `json:"add_beat_ms,omitempty"`
	RemoveBeat *milliseconds    `json:"remove_beat_ms,omitempty"`
	Points     *storedPoints    `json:"points,omitempty"`
	Reference  *storedReference `json:"reference,omitempty"`
	Unreadable *storedStretch   `json:"unreadable,omitempty"`
	Readable   *storedStretch   `json:"readable,omitempty"`

	// Since format 2.
	Events      []storedEvent  `json:"events,omitempty"`
	Twelve      []storedTwelve `json:"twelve_leads,omitempty"`
	Beats       *storedBeats   `json:"beats,omitempty"`
	RemoveShift *storedShift   `json:"remove_shift,omitempty"`
	AddShift    *storedShift   `json:"add_shift,omitempty"`
	Remarks     []storedRemark `json:"remarks,omitempty"`
	Field       *storedField   `json:"field,omitempty"`
	Finish      *storedFinish  `json:"finish,omitempty"`
}

// format is the first that can hold the change.
func (c change) format() int {
	if len(c.Events)+len(c.Twelve)+len(c.Remarks) > 0 || c.Beats != nil || c.RemoveShift != nil || c.AddShift != nil || c.Field != nil || c.Finish != nil ||
		c.Start != nil && len(c.Start.Beats)+len(c.Start.Rhythm) > 0 || slices.ContainsFunc(c.Episodes, func(e storedEpisode) bool { return e.Possible }) {
		return 2
	}
	return firstFormat
}

type milliseconds int64

func toMilliseconds(t time.Duration) milliseconds {
	return milliseconds(t.Round(time.Millisecond).Milliseconds())
}

func (ms milliseconds) duration() time.Duration { return time.Duration(ms) * time.Millisecond }

type storedSpan struct {
	Start milliseconds `json:"start_ms"`
	End   milliseconds `json:"end_ms"`
}

func storeSpan(s ecg.Span) storedSpan {
	return storedSpan{toMilliseconds(s.Start), toMilliseconds(s.End)}
}

func (s storedSpan) span() ecg.Span {
	return ecg.Span{Start: s.Start.duration(), End: s.End.duration()}
}

type storedStretch struct {
	Lead ecg.Lead `json:"lead"`
	storedSpan
}

func (s storedStretch) stretch() ecg.Stretch { return ecg.Stretch{Lead: s.Lead, Span: s.span()} }

// storedShape is an episode without its review.
type storedShape struct {
	storedStretch
	Peak      milliseconds `json:"peak_ms"`
	Deviation *float64     `json:"peak_uv"`
	Class     ecg.Class    `json:"class"`
}

func storeShape(e ecg.Episode) storedShape {
	s := storedShape{storedStretch: storedStretch{e.Lead, storeSpan(e.Span)}, Class: e.Class}
	if !e.Contains(e.Peak) {
		e.Peak = e.Start + e.Length()/2
	}
	s.Peak, s.Deviation = toMilliseconds(e.Peak), storeMicrovolts(e.Deviation)
	if s.Class == "" {
		s.Class = ecg.Ischemic
	}
	return s
}

func storeMicrovolts(v ecg.Microvolts) *float64 {
	if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
		return nil
	}
	return new(math.Round(float64(v)))
}

func (s storedShape) episode() ecg.Episode {
	e := ecg.Episode{Lead: s.Lead, Span: s.span(), Peak: s.Peak.duration(), Deviation: ecg.Microvolts(math.NaN()), Class: s.Class}
	if s.Deviation != nil {
		e.Deviation = ecg.Microvolts(*s.Deviation)
	}
	return e
}

// deleted is the status of an episode that is kept only to hide the ones it replaces.
const deleted Status = "deleted"

type storedEpisode struct {
	ID ID `json:"id"`
	storedShape
	Status     Status       `json:"review"`
	Note       string       `json:"note,omitempty"`
	Edited     bool         `json:"edited,omitempty"`
	PeakPlaced bool         `json:"peak_placed,omitempty"`
	Possible   bool         `json:"possible,omitempty"`
	Replaces   []storedSpan `json:"replaces,omitempty"`
}

type storedPoints struct {
	Lead ecg.Lead     `json:"lead"`
	Iso  milliseconds `json:"iso_ms"`
	J    milliseconds `json:"j_ms"`
}

type storedReference struct {
	Lead  ecg.Lead     `json:"lead"`
	From  milliseconds `json:"from_ms"`
	Level *float64     `json:"level_uv"`
}

const checksumLength = len(`,"crc":"00000000"}`)

func checksum(body []byte) []byte {
	return fmt.Appendf(nil, `,"crc":"%08x"}`, crc32.ChecksumIEEE(body))
}

// encode writes one line, with the checksum as its last field.
func encode[T header | line](value T) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return nil, err
	}
	body := bytes.TrimSuffix(text.Bytes(), []byte("}\n"))
	return append(append(body, checksum(body)...), '\n'), nil
}

var formatField = regexp.MustCompile(`"format"\s*:\s*\d`)

// withFormat returns a sound header with another format, and the same length.
func withFormat(text []byte, format int) ([]byte, error) {
	at := formatField.FindIndex(text)
	if at == nil {
		return nil, errors.New("the journal's first line states no format")
	}
	body := slices.Clone(text[:len(text)-checksumLength])
	body[at[1]-1] = byte('0' + format)
	return append(body, checksum(body)...), nil
}

func decode[T header | line](text []byte) (value T, err error) {
	body := max(len(text)-checksumLength, 0)
	if !bytes.Equal(text[body:], checksum(text[:body])) {
		return value, errors.New("its checksum is wrong")
	}
	return value, json.Unmarshal(text, &value)
}
