// Package edf reads the European Data Format with its relatives EDF+C, EDF+D and BDF.
package edf

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"holterm/store/internal/disk"
	"holterm/store/internal/lead"
	"holterm/store/internal/record"
)

// blockBytes is the size of the fixed header, and of each signal's share of the rest.
const blockBytes = 256

// IsBDF reports whether a file starts as the 24-bit variant does.
func IsBDF(head []byte) bool { return bytes.HasPrefix(head, []byte("\xffBIOSEMI")) }

// IsEDF reports whether a file starts as EDF does. A table padded with spaces can
// start alike, but breaks its lines. Whatever its first bytes, a header that has its own size right counts too.
func IsEDF(head []byte) bool {
	if len(head) >= blockBytes && head[0] == '0' {
		size, _ := strconv.Atoi((&fields{rest: head[184:]}).text(8))
		if count, _ := strconv.Atoi((&fields{rest: head[252:]}).text(4)); count > 0 && size == blockBytes*(count+1) {
			return true
		}
	}
	if !bytes.HasPrefix(head, []byte("0       ")) {
		return false
	}
	const date = 168
	return !bytes.ContainsAny(head[:min(len(head), blockBytes)], "\r\n") || len(head) > date+16 &&
		head[date+2] == '.' && head[date+5] == '.' && head[date+10] == '.' && head[date+13] == '.'
}

type header struct {
	patient, recording string
	date, clock        string
	plus, gapped       bool  // EDF+, and EDF+D
	records            int64 // -1 while the recorder is still writing
	recordSeconds      float64
	signals            []signal

	sampleBytes, recordBytes, dataOffset int64
}

type signal struct {
	record.Signal
	perRecord int64
	offset    int64 // bytes into a data record
	// A count's value is lowest + (count-lowestCount)·step.
	lowest, lowestCount, step float64
	// paddingCount is that of Padding, or one that no sample has.
	paddingCount int32
}

// fields takes one fixed-width field after another, and keeps the first error.
type fields struct {
	rest []byte
	err  error
}

func (f *fields) text(width int) string {
	field := f.rest[:width]
	f.rest = f.rest[width:]
	return record.CutText(bytes.TrimLeft(field, " \x00"))
}

func (f *fields) number(width int, what string) float64 {
	text := f.text(width)
	n, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if (err != nil || !(math.Abs(n) < 1e15)) && f.err == nil {
		f.err = fmt.Errorf("the header has %q for %s, which is no number", text, what)
	}
	return n
}

var errHeaderCut = errors.New("truncated inside its header")

func readHeader(file *disk.File) (*header, error) {
	f := fields{rest: make([]byte, blockBytes)}
	if file.Fill(f.rest, 0) != nil {
		return nil, errHeaderCut
	}
	h := &header{sampleBytes: 2}
	if IsBDF(f.rest) {
		h.sampleBytes = 3
	}
	f.text(8)
	h.patient, h.recording, h.date, h.clock = f.text(80), f.text(80), f.text(8), f.text(8)
	h.dataOffset = int64(f.number(8, "its own size"))
	if variant := f.text(44); len(variant) >= 5 && variant[1:4] == "DF+" {
		h.plus, h.gapped = true, variant[4] == 'D'
	}
	h.records, h.recordSeconds = int64(f.number(8, "the count of records")), f.number(8, "a record's length")
	count := int64(f.number(4, "the count of signals"))
	if f.err != nil {
		return nil, f.err
	}
	if err := record.CheckSignals(count); err != nil {
		return nil, err
	}
	if size := blockBytes * (count + 1); count == 0 || h.dataOffset != size {
		return nil, fmt.Errorf("the header is damaged: it gives %d signals and its own size as %d bytes", count, h.dataOffset)
	}
	described := make([]byte, blockBytes*count)
	if file.Fill(described, blockBytes) != nil {
		return nil, errHeaderCut
	}
	for i := range int(count) {
		if err := h.addSignal(gather(described, i, int(count))); err != nil {
			return nil, fmt.Errorf("signal %d: %w", i, err)
		}
	}
	if h.recordBytes == 0 {
		return nil, errors.New("the header is damaged: it gives no signal any samples")
	}
	return h, nil
}

// gather collects one signal's fields: the file has each field for all signals in turn.
func gather(described []byte, signal, count int) *fields {
	f := new(fields)
	for _, width := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8} {
		f.rest = append(f.rest, described[signal*width:][:width]...)
		described = described[count*width:]
	}
	return f
}

func (h *header) addSignal(f *fields) error {
	s := signal{offset: h.recordBytes, paddingCount: math.MaxInt32}
	s.Name, s.Sensor, s.Unit = f.text(16), f.text(80), f.text(8)
	if lead.IsMisspeltMicrovolt(s.Unit) {
		s.Unit = "µV"
	}
	s.Text = s.Name == "EDF Annotations" || s.Name == "BDF Annotations"
	lowest, highest := f.number(8, "the physical minimum"), f.number(8, "the physical maximum")
	lowestCount, highestCount := f.number(8, "the digital minimum"), f.number(8, "the digital maximum")
	f.text(80)
	if s.Text {
		f.err, s.Unit = nil, ""
	}
	if s.perRecord = int64(f.number(8, "the samples in a record")); f.err != nil {
		return f.err
	}
	if s.perRecord < 0 || s.perRecord > 1e8 {
		return fmt.Errorf("it claims %d samples in a record", s.perRecord)
	}
	if !s.Text {
		s.RateHz = roundRate(float64(max(s.perRecord, 1)) / h.recordSeconds)
		if err := record.CheckRate(s.RateHz); err != nil {
			return err
		}
		s.lowest, s.lowestCount, s.step = lowest, lowestCount, (highest-lowest)/(highestCount-lowestCount)
		if highest == lowest || math.Abs(highestCount-lowestCount) < 1 { // uncalibrated: plain counts
			s.lowest, s.lowestCount, s.step, s.Unit = 0, 0, 1, ""
		} else if padding := int32(-1) << (8*h.sampleBytes - 1); float64(padding) < min(lowestCount, highestCount) {
			s.Padding, s.HasPadding, s.paddingCount = s.value(padding), true, padding
		}
	}
	h.recordBytes += s.perRecord * h.sampleBytes
	h.signals = append(h.signals, s)
	return nil
}

// roundRate drops the error of dividing by a length such as 0.1 s.
func roundRate(rateHz float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(rateHz, 'g', 14, 64), 64)
	return rounded
}

func (s *signal) value(count int32) float64 {
	return s.lowest + float64((float64(count)-s.lowestCount)*s.step)
}

// dotted puts points between the numbers of a date or time, whatever its writer put there.
func dotted(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r < '0' || r > '9' }), ".")
}

// describe fills in the start and the patient. EDF+ divides the two identifications
// into words, with X for what is unknown.
func (h *header) describe(rec *record.Record) {
	date, err := time.Parse("2.1.06", dotted(h.date))
	if rec.HasDate = err == nil; date.Year() < 1985 && rec.HasDate { // the years run from 1985 to 2084
		date = date.AddDate(100, 0, 0)
	}
	about := strings.Fields(h.recording)
	if h.plus && len(about) > 1 && about[0] == "Startdate" {
		// X says that the date is unknown, and the other field then holds a stand-in.
		if full, err := time.Parse("2-Jan-2006", about[1]); err == nil || about[1] == "X" {
			date, rec.HasDate = full, err == nil
		}
	}
	rec.Start = date
	if clock, err := time.Parse("15.4.5", dotted(h.clock)); err == nil {
		rec.HasClock = true
		rec.Start = time.Date(date.Year(), date.Month(), date.Day(), clock.Hour(), clock.Minute(), clock.Second(), 0, time.UTC)
	}
	if h.recording != "" {
		rec.Comments = []string{h.recording}
	}

	words := strings.Fields(h.patient)
	if !h.plus || len(words) < 4 {
		rec.Patient.ID = h.patient
		return
	}
	known := func(word string) string {
		if word == "X" {
			return ""
		}
		return strings.ReplaceAll(word, "_", " ")
	}
	rec.Patient = record.Patient{ID: known(words[0]), Sex: record.ParseSex(words[1]), Name: known(words[3])}
	rec.Patient.Born, _ = time.Parse("2-Jan-2006", words[2])
}
