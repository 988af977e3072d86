// Package ishne reads the ISHNE 1.0 Holter format and its annotation file.
package ishne

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
	"holterm/store/internal/wfdb"
)

const (
	fixedBytes = 522
	// checkedFrom is where the bytes that the CRC covers begin.
	checkedFrom = 10
	// maxFreeBytes bounds the block of free text between the header and the samples.
	maxFreeBytes = 16 << 20
)

// header is the fixed block, as it lies in the file. Unused numbers hold -9.
type header struct {
	Magic                   [8]byte
	CRC                     uint16
	FreeBytes               uint32
	Samples                 uint32 // in each lead
	FreeOffset, DataOffset  uint32
	_                       int16 // version
	FirstName, LastName     [40]byte
	ID                      [20]byte
	Sex                     int16
	_                       int16    // race
	Born, Recorded, _       [3]int16 // day, month, year
	Clock                   [3]int16
	LeadCount               int16
	Leads, _, ResolutionsNV [12]int16
	_                       int16 // pacemaker
	Recorder                [40]byte
	RateHz                  uint16
}

// leadNames are the standard's codes, from 0. The first two say only that it is an ECG.
var leadNames = []string{"", "", "X", "Y", "Z", "I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6", "ES", "AS", "AI"}

// Is reports whether a file starts as an ISHNE recording does.
func Is(head []byte) bool { return bytes.HasPrefix(head, []byte("ISHNE1.0")) }

func parseHeader(data []byte) (*header, error) {
	h := new(header)
	if _, err := binary.Decode(data, binary.LittleEndian, h); err != nil || len(data) < fixedBytes {
		return nil, errors.New("truncated inside its header")
	}
	return h, record.CheckRate(float64(h.RateHz))
}

// Open opens a recording. Its samples lie as in WFDB's format 16, whose reader it uses.
func Open(d disk.Disk, path string) (*record.Record, error) {
	head, err := d.Head(path, fixedBytes)
	if err != nil {
		return nil, err
	}
	h, err := parseHeader(head)
	if err == nil {
		err = h.check()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if head, err = d.Head(path, int64(h.DataOffset)); err != nil {
		return nil, err
	}
	frames := h.frames(d, path)
	if err := record.CheckLength(float64(frames) / float64(h.RateHz)); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	rec, err := wfdb.Open(d, path, &wfdb.Header{FrameRateHz: float64(h.RateHz), Frames: frames, Signals: h.signals(filepath.Base(path))})
	if err != nil {
		return nil, err
	}
	if rec.Samples == nil {
		return nil, fmt.Errorf("%s: truncated: it holds no samples", path)
	}
	// Some recorders leave the CRC at 0.
	if sum := record.CRC(head[checkedFrom:]); h.CRC != 0 && h.CRC != sum {
		rec.Warn("%s: the header's checksum is %#04x, but should be %#04x; the file may be damaged", path, h.CRC, sum)
	}
	h.describe(rec)
	return rec, nil
}

func (h *header) check() error {
	switch {
	case h.LeadCount < 1 || int(h.LeadCount) > len(h.Leads):
		return fmt.Errorf("it claims %d leads; ISHNE has room for 1 to %d", h.LeadCount, len(h.Leads))
	case h.DataOffset < fixedBytes || h.DataOffset > fixedBytes+maxFreeBytes:
		return fmt.Errorf("the header is damaged: it puts the samples at byte %d", h.DataOffset)
	}
	return nil
}

// frames is the length of each lead. Some programs state the samples of all leads together.
func (h *header) frames(d disk.Disk, path string) int64 {
	if file, err := d.Open(path); err == nil {
		defer file.Close() //nolint:errcheck // only read
		// A count that is too long for one lead is of all, also when the file is cut short.
		tooLong := record.CheckLength(float64(h.Samples)/float64(h.RateHz)) != nil
		if (file.Size-int64(h.DataOffset) == 2*int64(h.Samples) || tooLong) && h.Samples%uint32(h.LeadCount) == 0 {
			return int64(h.Samples) / int64(h.LeadCount)
		}
	}
	return int64(h.Samples)
}

func (h *header) signals(file string) (signals []wfdb.Signal) {
	for i, code := range h.Leads[:h.LeadCount] {
		s := wfdb.Signal{File: file, Format: wfdb.Format16, PerFrame: 1, Offset: int64(h.DataOffset), Gain: 1}
		if nanovolts := h.ResolutionsNV[i]; nanovolts > 0 {
			s.Gain, s.Unit = 1e6/float64(nanovolts), "mV"
		}
		if s.Name = fmt.Sprintf("ECG %d", i+1); code > 1 && int(code) < len(leadNames) {
			s.Name = leadNames[code]
		}
		signals = append(signals, s)
	}
	return signals
}

func (h *header) describe(rec *record.Record) {
	rec.Patient = record.Patient{Name: strings.TrimSpace(record.CutText(h.FirstName[:]) + " " + record.CutText(h.LastName[:])), ID: record.CutText(h.ID[:])}
	if h.Sex == 1 || h.Sex == 2 {
		rec.Patient.Sex = "MF"[h.Sex-1 : h.Sex]
	}
	rec.Patient.Born, _ = date(h.Born)
	rec.Start, rec.HasDate = date(h.Recorded)
	hour, minute, second := time.Duration(h.Clock[0]), time.Duration(h.Clock[1]), time.Duration(h.Clock[2])
	if rec.HasClock = min(hour, minute, second) >= 0 && hour < 24 && max(minute, second) < 60; rec.HasClock {
		rec.Start = rec.Start.Add(hour*time.Hour + minute*time.Minute + second*time.Second)
	}
	if recorder := record.CutText(h.Recorder[:]); recorder != "" {
		rec.Comments = []string{recorder}
	}
}

func date(dayMonthYear [3]int16) (time.Time, bool) {
	t, err := time.Parse("2 1 2006", fmt.Sprint(dayMonthYear[0], dayMonthYear[1], dayMonthYear[2]))
	return t, err == nil
}
