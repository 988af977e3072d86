package ishne

import (
	"bytes"
	"encoding/binary"

	"holterm/analysis/ecg"
	"holterm/store/internal/record"
)

// IsAnnotations reports whether a file starts as an ISHNE annotation file does.
func IsAnnotations(head []byte) bool { return bytes.HasPrefix(head, []byte("ANN  1.0")) }

// ParseAnnotations reads an annotation file: a recording's header, the sample to
// count from, and for each beat a letter, a spare byte and the samples since the last.
func ParseAnnotations(data []byte) (*ecg.Labels, error) {
	h, err := parseHeader(data)
	if err != nil {
		return nil, record.Advise(err, "copy the annotation file again")
	}
	start := fixedBytes + int64(h.FreeBytes)
	if rest := int64(len(data)) - start; rest < 4 || rest%4 != 0 {
		return nil, record.Refuse("copy the annotation file again", "truncated inside an annotation")
	}
	labels := new(ecg.Labels)
	sample := int64(binary.LittleEndian.Uint32(data[start:]))
	for data = data[start+4:]; len(data) > 0; data = data[4:] {
		sample += int64(binary.LittleEndian.Uint16(data[2:]))
		at := record.Seconds(float64(sample) / float64(h.RateHz))
		beat := ecg.Beat{Peak: at}
		switch data[0] {
		case 'N', 'B': // B is bundle branch block
			beat.Class = ecg.ClassN
		case 'V':
			beat.Kind, beat.Class = ecg.Ectopic, ecg.ClassV
		case 'S':
			beat.Kind, beat.Class = ecg.Ectopic, ecg.ClassS
		case 'P':
			beat.Kind, beat.Class = ecg.Paced, ecg.ClassP
		case 'C':
			labels.Notes = append(labels.Notes, ecg.Note{Span: ecg.Span{Start: at, End: at}, Text: "calibration pulse"})
			continue
		case 'X', '!': // an artefact, and the filler of an interval too long for 16 bits
			continue
		default:
			beat.Kind, beat.Class = ecg.Noisy, ecg.ClassQ
		}
		labels.Beats = append(labels.Beats, beat)
	}
	return labels, nil
}
