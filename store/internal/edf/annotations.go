package edf

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"

	"holterm/analysis/ecg"
	"holterm/store/internal/record"
)

// An annotation list is "+onset[\x15duration]\x14text\x14text\x14\x00".
const (
	beforeDuration = "\x15"
	afterText      = "\x14"
	afterList      = "\x00"
)

// maxListBytes bounds the annotation signal's share of one record.
const maxListBytes = 16 << 20

// timekeeper is the first annotation signal, whose first list dates each record.
func (r *reader) timekeeper() *signal {
	if i := slices.IndexFunc(r.signals, func(s signal) bool { return s.Text && s.perRecord > 0 }); i >= 0 {
		return &r.signals[i]
	}
	return nil
}

// parseTimes reads a list's onset and duration in seconds, and returns its texts.
func parseTimes(list []byte) (onset, duration float64, texts []byte, ok bool) {
	times, texts, ok := bytes.Cut(list, []byte(afterText))
	start, length, lasts := bytes.Cut(times, []byte(beforeDuration))
	onset, err := strconv.ParseFloat(string(start), 64)
	if lasts && err == nil && len(length) > 0 {
		duration, err = strconv.ParseFloat(string(length), 64)
	}
	if !ok || err != nil || !(math.Abs(onset) < 2e9 && duration >= 0 && duration < 2e9) {
		return 0, 0, nil, false
	}
	return onset, duration, texts, true
}

// onset is when a record starts, in seconds after the header's start time.
func (r *reader) onset(index int64) (float64, error) {
	s := r.timekeeper()
	var buffer [64]byte
	list := buffer[:min(int64(len(buffer)), s.perRecord*r.sampleBytes)]
	if err := r.file.Fill(list, r.dataOffset+index*r.recordBytes+s.offset); err != nil {
		return 0, err
	}
	onset, _, _, ok := parseTimes(list)
	if !ok {
		return 0, fmt.Errorf("record %d does not say when it starts, as EDF+D requires", index)
	}
	return onset, nil
}

// runs finds the gaps of EDF+D by halving: records never overlap, so a stretch whose
// last record is on time holds no gap.
func (r *reader) runs() ([]record.Run, error) {
	fastestHz := 1 / r.recordSeconds
	for _, s := range r.signals {
		fastestHz = max(fastestHz, s.RateHz)
	}
	var runs []record.Run
	for first, start := int64(0), r.origin; first < r.held; {
		// Records before onTime follow the first without a gap, and the one at late does not.
		onTime, late, lateOnset := first+1, r.held, 0.0
		for stride := int64(1); onTime < late; stride = min(2*stride, r.held) {
			probe := onTime + min(stride, (late-onTime+1)/2) - 1
			onset, err := r.onset(probe)
			if err != nil {
				return nil, err
			}
			if delay := onset - start - float64(probe-first)*r.recordSeconds; delay > 0.5/fastestHz {
				late, lateOnset = probe, onset
			} else if delay < -r.recordSeconds/2 {
				return nil, fmt.Errorf("record %d starts before the one ahead of it ends", probe)
			} else {
				onTime = probe + 1
			}
		}
		length := float64(late-first) * r.recordSeconds
		if err := record.CheckLength(start - r.origin + length); err != nil {
			return nil, err
		}
		runs = append(runs, record.Run{
			Start: record.Seconds(start - r.origin), Stored: record.Seconds(float64(first) * r.recordSeconds), Length: record.Seconds(length),
		})
		first, start = late, lateOnset
	}
	if len(runs) == 1 {
		return nil, nil
	}
	return runs, nil
}

// notes reads every annotation, in the file's order, with times from the first sample.
func (r *reader) notes() (notes []ecg.Note, err error) {
	var lists []byte
	for index := range r.held {
		for _, s := range r.signals {
			if !s.Text {
				continue
			}
			size := int(min(s.perRecord*r.sampleBytes, maxListBytes))
			lists = slices.Grow(lists[:0], size)[:size]
			if err := r.file.Fill(lists, r.dataOffset+index*r.recordBytes+s.offset); err != nil {
				return nil, err
			}
			for list := range bytes.SplitSeq(bytes.TrimRight(lists, afterList), []byte(afterList)) {
				onset, duration, texts, ok := parseTimes(list)
				if !ok && len(list) > 0 {
					return nil, record.Refuse(record.CopyAgain, "%s: the annotation %.40q in record %d is damaged", r.file.Path, list, index)
				}
				start := record.Seconds(onset - r.origin)
				for text := range bytes.SplitSeq(texts, []byte(afterText)) {
					if len(text) > 0 {
						span := ecg.Span{Start: start, End: start + record.Seconds(duration)}
						notes = append(notes, ecg.Note{Span: span, Text: record.DecodeText(text)})
					}
				}
			}
		}
	}
	return notes, nil
}
