// Package scp reads SCP-ECG, as EN 1064 lays it down.
package scp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
	"holterm/store/internal/strip"
)

const (
	maxFileBytes = 64 << 20
	// The file begins with its checksum and size, and each section with a header.
	prefixBytes, sectionHeaderBytes = 6, 16
)

// The sections that are read.
const (
	sectionPatient    = 1
	sectionTables     = 2
	sectionLeads      = 3
	sectionComplexes  = 4
	sectionReference  = 5
	sectionRhythm     = 6
	sectionStatements = 8
	sectionLongTerm   = 12
)

var le = binary.LittleEndian

// Is reports whether a file starts with SCP-ECG's section of pointers. Before
// version 1.3 that has no mark, but its first pointer is to itself.
func Is(head []byte) bool {
	const first = prefixBytes + sectionHeaderBytes
	return len(head) >= first+10 && le.Uint16(head[8:]) == 0 && (string(head[16:22]) == "SCPECG" ||
		le.Uint16(head[first:]) == 0 && le.Uint32(head[first+2:]) == le.Uint32(head[10:]) && le.Uint32(head[10:]) >= 8*10 && le.Uint32(head[first+6:]) == prefixBytes+1)
}

type file struct {
	// version is ten times that of the standard.
	version  byte
	sections [sectionLongTerm + 1][]byte // without their headers
}

// Open reads a file whole.
func Open(d disk.Disk, path string) (*record.Record, error) {
	data, err := d.ReadFile(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	rec := &record.Record{Files: []string{path}}
	if err := read(rec, data); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rec, nil
}

func read(rec *record.Record, data []byte) error {
	f, err := split(data)
	if err != nil {
		return err
	}
	size := min(max(int64(le.Uint32(data[2:])), 2), int64(len(data)))
	if stated, sum := le.Uint16(data), record.CRC(data[2:size]); stated != sum {
		rec.Warn("%s: its checksum is %#04x, but should be %#04x; the file may be damaged", rec.Files[0], stated, sum)
	}
	f.describe(rec)
	strips, err := f.rhythm(rec)
	if err != nil {
		return err
	}
	return strip.AssembleECG(rec, strips, nil)
}

// split finds the sections by their pointers.
func split(data []byte) (*file, error) {
	if !Is(data) {
		return nil, errors.New("truncated inside its header")
	}
	f := &file{version: data[15]}
	end := min(prefixBytes+int64(le.Uint32(data[10:])), int64(len(data)))
	for at := int64(prefixBytes + sectionHeaderBytes); at+10 <= end; at += 10 {
		id, size, start := int(le.Uint16(data[at:])), int64(le.Uint32(data[at+2:])), int64(le.Uint32(data[at+6:]))-1
		switch {
		case id >= len(f.sections) || size <= sectionHeaderBytes || start < 0:
		case start+size <= int64(len(data)) && int(le.Uint16(data[start+2:])) == id:
			f.sections[id] = data[start+sectionHeaderBytes : start+size]
		case id <= sectionRhythm || id == sectionLongTerm:
			return nil, fmt.Errorf("truncated or damaged: section %d is not where its pointer says", id)
		}
	}
	return f, nil
}

// The tags of the patient's section.
const (
	tagLastName  = 0
	tagFirstName = 1
	tagID        = 2
	tagAge       = 4
	tagBorn      = 5
	tagSex       = 8
	tagDevice    = 14
	tagDate      = 25
	tagClock     = 26
	tagFreeText  = 30
	tagEnd       = 255
)

func (f *file) describe(rec *record.Record) {
	var tags [256][]byte
	for rest := f.sections[sectionPatient]; len(rest) >= 3 && rest[0] != tagEnd; {
		end := min(3+int(le.Uint16(rest[1:])), len(rest))
		tags[rest[0]], rest = rest[3:end], rest[end:]
	}
	date := func(field []byte) string {
		if len(field) < 4 {
			return ""
		}
		return fmt.Sprint(le.Uint16(field), field[2], field[3])
	}
	rec.Patient = record.Patient{Name: record.JoinKnown(record.CutText(tags[tagFirstName]), record.CutText(tags[tagLastName])), ID: record.CutText(tags[tagID])}
	rec.Patient.Born, _ = time.Parse("2006 1 2", date(tags[tagBorn]))
	const inYears = 1
	if age := tags[tagAge]; len(age) >= 3 && age[2] == inYears {
		rec.Patient.Age = record.ParseAge(fmt.Sprint(le.Uint16(age)))
	}
	if sex := tags[tagSex]; len(sex) > 0 && (sex[0] == 1 || sex[0] == 2) {
		rec.Patient.Sex = "MF"[sex[0]-1 : sex[0]]
	}
	var clock string
	if field := tags[tagClock]; len(field) >= 3 {
		clock = fmt.Sprintf("%d:%d:%d", field[0], field[1], field[2])
	}
	rec.SetStart("2006 1 2", date(tags[tagDate]), clock)
	if device := tags[tagDevice]; len(device) >= 14 {
		rec.Comment(record.CutText(device[8:14]))
	}
	rec.Comment(record.CutText(tags[tagFreeText]))

	// Statements follow their confirmation, date and count; each has a number and a length.
	if statements := f.sections[sectionStatements]; len(statements) > 9 {
		for count, rest := statements[8], statements[9:]; count > 0 && len(rest) >= 3; count-- {
			end := min(3+int(le.Uint16(rest[1:])), len(rest))
			rec.Comment(record.CutText(rest[3:end]))
			rest = rest[end:]
		}
	}
}
