package edf

import (
	"encoding/binary"
	"math"
	"slices"

	"holterm/store/internal/record"
)

// scaling turns a count into microvolts, as (count - zero)·step. A count that equals padding is invalid.
type scaling struct {
	zero, step float32
	padding    int32
}

func (s *signal) scaling(microvolts float64) scaling {
	return scaling{zero: float32(s.lowestCount - s.lowest/s.step), step: float32(s.step * microvolts), padding: s.paddingCount}
}

// reader16 reads EDF, whose counts have 16 bits, as fast as the analysis can take them.
type reader16 struct{ *reader }

// suitsReader16 also asks that a signal's zero is near enough to its counts for 32-bit arithmetic.
func (h *header) suitsReader16() bool {
	return h.sampleBytes == 2 && h.recordBytes <= bufferBytes && !slices.ContainsFunc(h.signals, func(s signal) bool {
		return !s.Text && (s.perRecord == 0 || !(math.Abs(float64(s.scaling(1).zero)) < 1<<20))
	})
}

// ReadLeads implements [record.Interleaved]. One read of the file serves all leads, for as many records as fit a buffer.
func (r reader16) ReadLeads(dst [][]float32, leads []record.Lead, from int64) error {
	buffer := buffers.Get().(*[bufferBytes]byte)
	defer buffers.Put(buffer)
	perRecord := r.signals[leads[0].Signal].perRecord
	var count int64
	lowest, highest := r.recordBytes, int64(0) // the offsets of the leads in a record
	for i, out := range dst {
		if len(out) > 0 {
			offset := r.signals[leads[i].Signal].offset
			count, lowest, highest = int64(len(out)), min(lowest, offset), max(highest, offset)
		}
	}
	first := min(max(-from, 0), count)
	end := max(min(r.held*perRecord-from, count), first)
	for _, out := range dst {
		if len(out) > 0 {
			record.Invalidate(out[:first])
			record.Invalidate(out[end:])
		}
	}
	for first < end {
		index, skipped := (from+first)/perRecord, (from+first)%perRecord
		n := min(end-first, bufferBytes/r.recordBytes*perRecord-skipped)
		raw := buffer[:(skipped+n-1)/perRecord*r.recordBytes+highest-lowest+2*perRecord]
		if err := r.file.Fill(raw, r.dataOffset+index*r.recordBytes+lowest); err != nil {
			return err
		}
		for i, out := range dst {
			if s := &r.signals[leads[i].Signal]; len(out) > 0 {
				r.scaleRecords(out[first:first+n], raw[s.offset-lowest:], skipped, perRecord, s.scaling(leads[i].Scale))
			}
		}
		first += n
	}
	return nil
}

// scaleRecords fills dst from one signal's share of each record in raw, less the first skipped samples.
func (r reader16) scaleRecords(dst []float32, raw []byte, skipped, perRecord int64, s scaling) {
	for at := int64(0); len(dst) > 0; at, skipped = at+r.recordBytes, 0 {
		n := min(int64(len(dst)), perRecord-skipped)
		if src := raw[at+2*skipped:][:2*n]; !scaleVector(dst[:n], src, &s) {
			scalePlain(dst[:n], src, &s)
		}
		dst = dst[n:]
	}
}

func scalePlain(dst []float32, src []byte, s *scaling) {
	for i := range dst {
		count := int32(int16(binary.LittleEndian.Uint16(src[2*i:])))
		if dst[i] = (float32(count) - s.zero) * s.step; count == s.padding {
			dst[i] = float32(math.NaN())
		}
	}
}
