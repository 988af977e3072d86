package edf

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"strconv"
	"sync"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
)

// reader reads the data records of a file.
type reader struct {
	*header
	file *disk.File
	held int64 // whole records
	// origin is the first record's onset, in seconds after the header's start time.
	origin float64
}

// Open opens an EDF or BDF file.
func Open(d disk.Disk, path string) (*record.Record, error) {
	file, err := d.Open(path)
	if err != nil {
		return nil, err
	}
	rec, err := open(file)
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rec, nil
}

func open(file *disk.File) (*record.Record, error) {
	h, err := readHeader(file)
	if err != nil {
		return nil, err
	}
	r := &reader{header: h, file: file, held: (file.Size - h.dataOffset) / h.recordBytes}
	surplus, surplusWarning := r.checkSurplus()
	if err := record.CheckLength(float64(max(r.held, h.records)) * h.recordSeconds); err != nil {
		return nil, err
	}
	if r.held == 0 {
		return nil, fmt.Errorf("truncated: it holds %d bytes of samples, less than one record of %d", file.Size-h.dataOffset, h.recordBytes)
	}
	rec := &record.Record{Samples: r, Files: []string{file.Path}, Data: []record.Extent{{Path: file.Path, Offset: h.dataOffset}}}
	if r.held < h.records && h.recordSeconds > 0 {
		rec.Warn("%s", record.Truncated(file.Path, float64(r.held)*h.recordSeconds, float64(h.records)*h.recordSeconds))
	}
	if surplusWarning != "" {
		rec.Warn("%s", surplusWarning)
	}
	if h.suitsReader16() {
		rec.Samples = reader16{r}
	}
	h.describe(rec)
	for i, s := range h.signals {
		if s.Name = cmp.Or(s.Name, "signal "+strconv.Itoa(i)); !s.Text {
			s.Samples, s.Unclaimed = r.held*s.perRecord, surplus*s.perRecord
		}
		rec.Signals = append(rec.Signals, s.Signal)
	}
	if r.timekeeper() == nil {
		if h.gapped {
			rec.Warn("%s is EDF+D but has no annotation signal, so its gaps cannot be placed", file.Path)
		}
		return rec, nil
	}
	rec.Notes = sync.OnceValues(r.notes)
	if r.origin, err = r.onset(0); err != nil && h.gapped {
		return nil, err
	}
	rec.Start = rec.Start.Add(record.Seconds(r.origin))
	if h.gapped && h.recordSeconds > 0 {
		rec.Runs, err = r.runs()
		return rec, err
	}
	return rec, nil
}

// checkSurplus keeps the records past the header's count, which a recorder that lost power leaves
// behind. It drops them where EDF+ shows them to be none, and returns how many it kept.
func (r *reader) checkSurplus() (kept int64, warning string) {
	if r.records <= 0 || r.held <= r.records {
		return 0, ""
	}
	warning = fmt.Sprintf("%s holds %d records of %g s, but its header counts %d", r.file.Path, r.held, r.recordSeconds, r.records)
	if r.timekeeper() != nil {
		if _, err := r.onset(r.held - 1); err != nil {
			r.held = r.records
			return 0, warning + "; the rest have no times, and are left out"
		}
	}
	return r.held - r.records, warning + "; all are read"
}

// Close implements [record.Samples].
func (r *reader) Close() error { return r.file.Close() }

const bufferBytes = 1 << 18

var buffers = sync.Pool{New: func() any { return new([bufferBytes]byte) }}

// Read implements [record.Samples]. One read of the file covers as many records as fit a buffer.
func (r *reader) Read(dst []float64, index int, from int64) error {
	buffer := buffers.Get().(*[bufferBytes]byte)
	defer buffers.Put(buffer)
	s := &r.signals[index]
	place := func(sample int64) int64 {
		return r.dataOffset + sample/s.perRecord*r.recordBytes + s.offset + sample%s.perRecord*r.sampleBytes
	}
	for len(dst) > 0 {
		records := max(bufferBytes/r.recordBytes, 1)
		end := min(from+int64(len(dst)), (from/s.perRecord+records)*s.perRecord, from+bufferBytes/r.sampleBytes)
		start := place(from)
		if err := r.file.Fill(buffer[:place(end-1)+r.sampleBytes-start], start); err != nil {
			return err
		}
		for from < end {
			n := min(end-from, s.perRecord-from%s.perRecord)
			r.decode(dst[:n], buffer[place(from)-start:], s)
			dst, from = dst[n:], from+n
		}
	}
	return nil
}

func (r *reader) decode(dst []float64, src []byte, s *signal) {
	if r.sampleBytes == 2 {
		for i := range dst {
			dst[i] = s.value(int32(int16(binary.LittleEndian.Uint16(src[2*i:]))))
		}
		return
	}
	for i := range dst {
		dst[i] = s.value(int32(src[3*i]) | int32(src[3*i+1])<<8 | int32(int8(src[3*i+2]))<<16)
	}
}
