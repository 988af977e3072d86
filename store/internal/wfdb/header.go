// Package wfdb reads and writes PhysioNet's WFDB format, as its manual pages
// header(5), signal(5) and annot(5) lay it down.
package wfdb

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"holterm/store/internal/record"
)

// The defaults of header(5).
const (
	defaultRateHz = 250
	defaultGain   = 200
	defaultUnit   = "mV"
)

const (
	maxSegments  = 100_000
	maxLineBytes = 1 << 14
	// maxFrameSamples bounds the samples of all signals in one frame.
	maxFrameSamples = 1 << 16
	// absent names a gap in place of a segment, and a signal that has no file.
	absent = "~"
)

// Header is the content of a .hea file.
type Header struct {
	Name        string
	FrameRateHz float64
	Frames      int64 // 0 when not stated
	SignalCount int
	// inFolder says that the name had a slash.
	inFolder bool
	// A header has either Signals or Segments.
	Signals  []Signal
	Segments []Segment

	Start             time.Time
	HasClock, HasDate bool
	Comments          []string
}

// Segment is one line of a multi-segment header.
type Segment struct {
	Name   string
	Frames int64
}

// Signal is one signal's line in a header.
type Signal struct {
	File     string
	Format   Format
	PerFrame int   // samples in each frame
	Skew     int64 // frames by which it lags in the file
	Offset   int64 // bytes before the file's first sample
	Gain     float64
	Baseline int64
	Unit     string
	Initial  int32
	Checksum uint16
	// HasChecksum tells a checksum of 0 from none.
	HasChecksum bool
	Name        string
}

// ErrNoHeader means that a text does not begin as a header does.
var ErrNoHeader = errors.New("not a WFDB header")

// ParseHeader reads a header.
func ParseHeader(text []byte) (*Header, error) {
	h := new(Header)
	segments, number := 0, 0
	for line := range strings.FieldsFuncSeq(record.DecodeText(bytes.TrimRight(text, "\x00\x1a")), isLineEnd) {
		line = strings.TrimSpace(line)
		var err error
		switch {
		case len(line) > maxLineBytes:
			return nil, fmt.Errorf("%w: it has a line of %d bytes", ErrNoHeader, len(line))
		case line == "":
			continue
		case line[0] == '#':
			h.Comments = append(h.Comments, strings.TrimSpace(line[1:]))
			continue
		case number == 0:
			if segments, err = h.parseRecordLine(strings.Fields(line)); err != nil {
				return nil, err
			}
		case number == 1 && segments > 0 && len(strings.Fields(line)) > 4: // a signal, so the record's name is a number
			segments, err = 0, h.parseSignalLine(line)
		case len(h.Segments) < segments:
			err = h.parseSegmentLine(strings.Fields(line))
		case segments == 0 && len(h.Signals) < h.SignalCount:
			err = h.parseSignalLine(line)
		}
		if err != nil {
			return nil, fmt.Errorf("the line %.60q: %w", line, err)
		}
		number++
	}
	switch {
	case number == 0:
		return nil, fmt.Errorf("%w: it has no record line", ErrNoHeader)
	case len(h.Segments) < segments:
		return nil, fmt.Errorf("the header promises %d segments but lists %d", segments, len(h.Segments))
	case segments == 0 && len(h.Signals) < h.SignalCount:
		return nil, fmt.Errorf("the header promises %d signals but describes %d", h.SignalCount, len(h.Signals))
	}
	return h, h.checkLimits()
}

func isLineEnd(r rune) bool { return r == '\n' || r == '\r' }

func (h *Header) checkLimits() error {
	frameSamples := 0
	for _, s := range h.Signals {
		if err := record.CheckRate(h.FrameRateHz * float64(s.PerFrame)); err != nil {
			return err
		}
		frameSamples += s.PerFrame
	}
	if frameSamples > maxFrameSamples {
		return fmt.Errorf("it claims %d samples in a frame; the limit is %d", frameSamples, maxFrameSamples)
	}
	frames := 0.0
	for _, s := range h.Segments {
		frames += float64(s.Frames)
	}
	return record.CheckLength(max(frames, float64(h.Frames)) / h.FrameRateHz)
}

// parseRecordLine reads "name[/segments] signals [rate[/counter] [frames [time [date]]]]".
func (h *Header) parseRecordLine(fields []string) (segments int, err error) {
	if len(fields) < 2 {
		return 0, fmt.Errorf("%w: its first line has no count of signals", ErrNoHeader)
	}
	signals, err := strconv.ParseInt(fields[1], 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%w: %.20q is no count of signals", ErrNoHeader, fields[1])
	}
	if err := record.CheckSignals(signals); err != nil {
		return 0, err
	}
	// Some programs put the record's folder before its name, where a number would count segments.
	slash := strings.LastIndexByte(fields[0], '/')
	name, count := fields[0][:max(slash, 0)], fields[0][slash+1:]
	segmented := slash >= 0 && strings.Trim(count, "0123456789") == ""
	if !segmented {
		name = count
	}
	h.Name, h.SignalCount, h.FrameRateHz = name, int(signals), defaultRateHz
	if h.inFolder = slash >= 0; segmented {
		if segments, err = strconv.Atoi(count); err != nil || segments < 1 || segments > maxSegments {
			return 0, fmt.Errorf("it claims %.20q segments; the limit is %d", count, maxSegments)
		}
	}
	if len(fields) > 2 {
		rate, _, _ := strings.Cut(fields[2], "/")
		if h.FrameRateHz, err = strconv.ParseFloat(rate, 64); err != nil {
			return 0, fmt.Errorf("%w: %.20q is no sampling rate", ErrNoHeader, rate)
		}
		if err := record.CheckRate(h.FrameRateHz); err != nil {
			return 0, err
		}
	}
	if len(fields) > 3 {
		if h.Frames, err = strconv.ParseInt(fields[3], 10, 64); err != nil || h.Frames < 0 {
			return 0, fmt.Errorf("%.30q is no count of samples within the limit of %d days", fields[3], record.MaxDays)
		}
		h.parseStart(fields[4:min(len(fields), 7)])
	}
	return segments, nil
}

// parseStart takes a time and a date in either order, and passes over what is neither.
func (h *Header) parseStart(fields []string) {
	var date time.Time
	var clock time.Duration
	for _, field := range fields {
		for _, layout := range []string{"15:4:5", "4:5"} {
			if t, err := time.Parse(layout, field); err == nil {
				clock, h.HasClock = t.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)), true
			}
		}
		for _, layout := range []string{"2/1/2006", "2-Jan-2006", "2006-1-2", "2.1.2006", "2/1/06"} {
			if t, err := time.Parse(layout, field); err == nil {
				date, h.HasDate = t, true
			}
		}
	}
	h.Start = date.Add(clock)
}

func (h *Header) parseSegmentLine(fields []string) error {
	if len(fields) < 2 {
		return errors.New("a segment needs a name and a length")
	}
	frames, err := strconv.ParseInt(fields[1], 10, 64)
	if err != nil || frames < 0 {
		return errors.New("the segment's length is no count of samples")
	}
	h.Segments = append(h.Segments, Segment{Name: fields[0], Frames: frames})
	return nil
}

var (
	formatField = regexp.MustCompile(`^(\d{1,4})(?:x(\d{1,6}))?(?::(\d{1,12}))?(?:\+(\d{1,15}))?$`)
	gainField   = regexp.MustCompile(`^([^(/]+)(?:\(([-+]?\d{1,12})(?:\.0*)?\))?(?:/(.*))?$`)
)

// parseSignalLine reads "file format[xN][:skew][+offset] gain[(baseline)][/unit]
// bits zero initial checksum blocksize description", of which the first two must be there.
func (h *Header) parseSignalLine(line string) error {
	next := func() string {
		end := strings.IndexAny(line+" ", " \t")
		field := line[:end]
		line = strings.TrimLeft(line[end:], " \t")
		return field
	}
	s := Signal{File: next(), Unit: defaultUnit}
	format := formatField.FindStringSubmatch(next())
	if format == nil {
		return errors.New("it names no storage format")
	}
	s.Format, s.PerFrame = Format(digits(format[1])), max(int(digits(format[2])), 1)
	s.Skew, s.Offset = digits(format[3]), digits(format[4])
	if !s.Format.known() {
		return fmt.Errorf("WFDB has no storage format %d", s.Format)
	}

	baseline, err := s.parseGain(next())
	if err != nil {
		return err
	}
	var numbers []int64 // bits, zero, initial value, checksum, block size
	for len(numbers) < 5 {
		rest := line
		n, err := strconv.ParseFloat(next(), 64)
		if err != nil || !(math.Abs(n) < 1<<53) {
			line = rest
			break
		}
		numbers = append(numbers, int64(n))
	}
	if len(numbers) > 1 {
		s.Baseline, s.Initial = numbers[1], int32(numbers[1])
	}
	if len(numbers) > 2 {
		s.Initial = int32(numbers[2])
	}
	if len(numbers) > 3 {
		s.Checksum, s.HasChecksum = uint16(numbers[3]), true
	}
	if baseline != "" {
		s.Baseline = digits(baseline)
	}
	s.Name = line
	h.Signals = append(h.Signals, s)
	return nil
}

// parseGain sets the gain and unit, and returns the baseline if the field has one.
func (s *Signal) parseGain(field string) (baseline string, err error) {
	if field == "" {
		return "", nil
	}
	parts := gainField.FindStringSubmatch(field)
	if parts != nil {
		s.Gain, err = strconv.ParseFloat(parts[1], 64)
	}
	if size := math.Abs(s.Gain); parts == nil || err != nil || !(size == 0 || size > 1e-15 && size < 1e18) {
		return "", fmt.Errorf("%.30q is no gain", field)
	}
	if parts[3] != "" {
		s.Unit = parts[3]
	}
	return parts[2], nil
}

// gain is the counts for each unit. An uncalibrated signal has the default.
func (s *Signal) gain() float64 {
	if s.Gain == 0 {
		return defaultGain
	}
	return s.Gain
}

// digits converts what a pattern has matched as a number. It is 0 for "".
func digits(text string) int64 {
	n, _ := strconv.ParseInt(text, 10, 64)
	return n
}
