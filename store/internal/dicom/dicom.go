// Package dicom reads DICOM waveforms (PS3.3, C.10.9). It walks the file itself, since
// Go's DICOM libraries load each value whole, and a day's samples are one value.
package dicom

import (
	"bytes"
	"cmp"
	"compress/flate"
	"errors"
	"fmt"
	"strings"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
	"holterm/store/internal/spill"
	"holterm/store/internal/strip"
)

const (
	tagSyntax       tag = 0x00020010
	tagCharset      tag = 0x00080005
	tagStudyDate    tag = 0x00080020
	tagContentDate  tag = 0x00080023
	tagAcquired     tag = 0x0008002a
	tagStudyTime    tag = 0x00080030
	tagContentTime  tag = 0x00080033
	tagManufacturer tag = 0x00080070
	tagCode         tag = 0x00080100
	tagScheme       tag = 0x00080102
	tagMeaning      tag = 0x00080104
	tagModel        tag = 0x00081090
	tagName         tag = 0x00100010
	tagID           tag = 0x00100020
	tagBorn         tag = 0x00100030
	tagSex          tag = 0x00100040
	tagAge          tag = 0x00101010
)

// sequences are those that are read. With implicit types nothing else tells that they are sequences.
var sequences = []tag{tagGroups, tagChannels, tagSource, tagUnit, tagAnnotations, tagConcept, tagConceptValue}

const (
	preambleBytes = 132
	storageClass  = "1.2.840.10008.5.1.4.1.1."
	waveformClass = storageClass + "9."
	folderClass   = "1.2.840.10008.1.3.10"

	syntaxBigEndian = "1.2.840.10008.1.2.2"
	syntaxDeflated  = "1.2.840.10008.1.2.1.99"
)

// HasMark reports whether a file starts as DICOM does, whatever it holds.
func HasMark(head []byte) bool {
	return len(head) >= preambleBytes && string(head[preambleBytes-4:preambleBytes]) == "DICM"
}

// Is reports whether a file starts as DICOM does, and is of no class that lacks waveforms.
func Is(head []byte) bool {
	_, class, isStandard := bytes.Cut(head[:min(len(head), 1024)], []byte(storageClass))
	if isWaveform := bytes.HasPrefix(class, []byte(waveformClass[len(storageClass):])); isStandard || !HasMark(head) {
		// As sent over a network, it has no preamble.
		return isWaveform && (HasMark(head) || bytes.HasPrefix(head, []byte{2, 0}) || bytes.HasPrefix(head, []byte{8, 0}))
	}
	return !bytes.Contains(head, []byte(folderClass))
}

// Open opens a file. Its samples stay there, and are read by range.
func Open(d disk.Disk, path string) (*record.Record, error) {
	file, err := d.Open(path)
	if err != nil {
		return nil, err
	}
	p, rec := &parser{file: file}, &record.Record{Files: []string{path}}
	if err := p.read(rec); err != nil {
		_ = p.file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rec, nil
}

func (p *parser) read(rec *record.Record) error {
	if err := p.readSyntax(); err != nil {
		return err
	}
	top, err := p.dataset(p.file.Size, p.isExplicit(), 0)
	cut := errors.Is(err, errCut)
	if err != nil && !cut {
		return err
	}
	p.charset = charsetOf(p.text(top, tagCharset))
	p.describe(rec, top)
	groups := p.rhythmGroups(top)
	switch {
	case len(groups) == 0 && cut:
		return errors.New("truncated before its samples")
	case len(groups) == 0:
		return record.Refuse("export the ECG again as a DICOM waveform with its rhythm strips", "it has no waveform, or only a median beat")
	}
	var strips []strip.Strip
	for _, g := range groups {
		own, err := p.strips(rec, g)
		strips = append(strips, own...)
		if err := cmp.Or(err, strip.CheckCount(len(strips))); err != nil {
			return fmt.Errorf("waveform %d: %w", g.number, err)
		}
	}
	if cut && len(rec.Warnings) == 0 {
		rec.Warn("%s is truncated after the samples that are read, so more may be missing", rec.Files[0])
	}
	acquired := rec.Start
	if err := strip.AssembleECG(rec, strips, p.file); err != nil {
		return err
	}
	p.annotate(rec, top, groups, acquired)
	return nil
}

// readSyntax passes the file's own header, and makes ready for the syntax that this names.
func (p *parser) readSyntax() error {
	if head, _ := p.peek(preambleBytes); HasMark(head) {
		p.at = preambleBytes
	}
	var syntax string
	for {
		if head, _ := p.peek(2); !bytes.Equal(head, []byte{2, 0}) {
			break
		}
		e, _, err := p.header(p.isExplicit())
		if err != nil {
			return err
		}
		if p.at += e.size; e.tag == tagSyntax {
			syntax = p.text(dataset{e}, tagSyntax)
		}
	}
	if p.bigEndian = syntax == syntaxBigEndian; syntax != syntaxDeflated {
		return nil
	}
	packed, kept := p.file, new(spill.File)
	defer packed.Close() //nolint:errcheck // only read
	source := &spill.Source{Reader: packed.From(p.at)}
	_, err := kept.Unpack(flate.NewReader(source), source, packed.Size)
	*p = parser{file: &disk.File{ReaderAt: kept, Closer: kept, Path: packed.Path, Size: kept.Size()}}
	return err
}

// charsetOf gives the usual name of a character set of PS3.3, C.12.1.1.2.
func charsetOf(term string) string {
	names := map[string]string{
		"101": "iso-8859-2", "109": "iso-8859-3", "110": "iso-8859-4", "144": "iso-8859-5", "127": "iso-8859-6",
		"126": "iso-8859-7", "138": "iso-8859-8", "148": "iso-8859-9", "166": "tis-620", "13": "shift_jis",
	}
	return cmp.Or(names[term[strings.LastIndexByte(term, ' ')+1:]], term)
}

func (p *parser) describe(rec *record.Record, top dataset) {
	// A name is family^given^middle, and may come again after = in other scripts.
	name, _, _ := strings.Cut(strings.TrimLeft(p.text(top, tagName), "="), "=")
	parts := strings.Split(name+"^^", "^")
	rec.Patient = record.Patient{Name: record.JoinKnown(parts[1], parts[2], parts[0]), ID: p.text(top, tagID), Sex: record.ParseSex(p.text(top, tagSex))}
	rec.Patient.Born, _, _ = record.ParseTimestamp(p.text(top, tagBorn))
	if years, ok := strings.CutSuffix(p.text(top, tagAge), "Y"); ok {
		rec.Patient.Age = record.ParseAge(years)
	}
	for _, start := range []string{
		p.text(top, tagAcquired), p.text(top, tagContentDate) + p.text(top, tagContentTime), p.text(top, tagStudyDate) + p.text(top, tagStudyTime),
	} {
		if t, hasDate, hasClock := record.ParseTimestamp(start); !rec.HasClock && hasDate {
			rec.Start, rec.HasDate, rec.HasClock = t, hasDate, hasClock
		}
	}
	rec.Comment(record.JoinKnown(p.text(top, tagManufacturer), p.text(top, tagModel)))
}
