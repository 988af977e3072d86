package wfdb

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"holterm/store/internal/record"
)

// samples reads the signals of a record of one or more segments.
type samples struct {
	perFrame []int64 // of each signal
	segments []segment
	files    []*signalFile
}

// segment is a stretch of a record, in frames.
type segment struct {
	start, frames int64
	columns       []column // for each signal of the record
}

// column is where a signal lies in a segment. Its file is nil where it is absent.
type column struct {
	file     *signalFile
	place    int64 // in a frame
	skew     int64
	baseline float64
	gain     float64
	// stated is the length in the segment's own header, which its checksum covers.
	stated int64
}

// Read implements [record.Samples].
func (s *samples) Read(dst []float64, signal int, from int64) error {
	return read(s, [][]float64{dst}, []record.Lead{{Signal: signal, Scale: 1}}, from)
}

// ReadLeads implements [record.Interleaved].
func (s *samples) ReadLeads(dst [][]float32, leads []record.Lead, from int64) error {
	return read(s, dst, leads, from)
}

// Close implements [record.Samples].
func (s *samples) Close() (err error) {
	for _, f := range s.files {
		if f.kept != nil {
			err = errors.Join(err, f.kept.Close())
		}
	}
	return err
}

// read fills dst from signals of one rate, a chunk at a time, so that signals
// which share a file are decoded once.
func read[T float32 | float64](s *samples, dst [][]T, leads []record.Lead, from int64) error {
	var count int64
	for _, out := range dst {
		count = max(count, int64(len(out)))
	}
	buffer := scratches.Get().(*scratch)
	defer scratches.Put(buffer)
	perFrame := s.perFrame[leads[0].Signal]
	for done := int64(0); done < count; {
		at, n := from+done, count-done
		i := sort.Search(len(s.segments), func(i int) bool {
			return at < (s.segments[i].start+s.segments[i].frames)*perFrame
		})
		if at >= 0 && i < len(s.segments) {
			part := &s.segments[i]
			at -= part.start * perFrame
			n = min(n, part.frames*perFrame-at, part.chunkFrames(leads)*perFrame)
			if err := readChunk(part, dst, leads, chunk{at, done, n, perFrame}, buffer); err != nil {
				return err
			}
		} else {
			if at < 0 {
				n = min(n, -at)
			}
			for _, out := range dst {
				if len(out) > 0 {
					record.Invalidate(out[done : done+n])
				}
			}
		}
		done += n
	}
	return nil
}

func (s *segment) chunkFrames(leads []record.Lead) int64 {
	frames := int64(chunkSamples)
	for _, lead := range leads {
		if file := s.columns[lead.Signal].file; file != nil {
			frames = min(frames, file.chunkFrames())
		}
	}
	return frames
}

// chunk is count samples from a place in a segment, bound for a place in dst.
type chunk struct{ from, to, count, perFrame int64 }

func readChunk[T float32 | float64](part *segment, dst [][]T, leads []record.Lead, c chunk, buffer *scratch) (err error) {
	var decoded column
	var counts []int32
	for i, out := range dst {
		if len(out) == 0 {
			continue
		}
		out = out[c.to : c.to+c.count]
		col := part.columns[leads[i].Signal]
		start, held := c.from+col.skew*c.perFrame, int64(0)
		if col.file != nil {
			held = min(max(col.file.frames*c.perFrame-start, 0), c.count)
		}
		record.Invalidate(out[held:])
		if held == 0 {
			continue
		}
		if col.file != decoded.file || col.skew != decoded.skew {
			first, end := start/c.perFrame, (start+held+c.perFrame-1)/c.perFrame
			if counts, err = col.file.read(first, end-first, buffer); err != nil {
				return err
			}
			decoded = col
		}
		// With several samples in a frame, each place in the frame is a stride of its own.
		phase := start % c.perFrame
		for k := range min(c.perFrame, held) {
			first := (phase+k)/c.perFrame*col.file.width + col.place + (phase+k)%c.perFrame
			calibrate(out[k:held], int(c.perFrame), counts[first:], int(col.file.width),
				col.file.invalid, T(col.baseline), T(leads[i].Scale/col.gain))
		}
	}
	return nil
}

// calibrate turns every srcStep-th count into every dstStep-th value.
func calibrate[T float32 | float64](dst []T, dstStep int, src []int32, srcStep int, invalid int32, baseline, scale T) {
	for i, j := uint(0), uint(0); i < uint(len(dst)) && j < uint(len(src)); i, j = i+uint(dstStep), j+uint(srcStep) {
		if count := src[j]; count != invalid {
			dst[i] = (T(count) - baseline) * scale
		} else {
			dst[i] = T(math.NaN())
		}
	}
}

// Verify implements [record.Checksummed]. A checksum is the sum of a signal's
// counts in 16 bits. It cannot be checked in a truncated file.
func (s *samples) Verify(ctx context.Context) (warnings []string, err error) {
	seen := map[*signalFile]bool{}
	for _, part := range s.segments {
		for _, col := range part.columns {
			if col.file == nil || seen[col.file] || col.stated == 0 || col.stated > col.file.frames {
				continue
			}
			seen[col.file] = true
			wrong, err := col.file.verify(ctx, col.stated)
			if err != nil {
				return warnings, err
			}
			warnings = append(warnings, wrong...)
		}
	}
	return warnings, nil
}

func (f *signalFile) verify(ctx context.Context, frames int64) (warnings []string, err error) {
	if !slices.ContainsFunc(f.signals, func(s Signal) bool { return s.HasChecksum }) {
		return nil, nil
	}
	buffer := scratches.Get().(*scratch)
	defer scratches.Put(buffer)
	sums := make([]int32, f.width)
	for first := int64(0); first < frames; first += f.chunkFrames() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		counts, err := f.read(first, min(f.chunkFrames(), frames-first), buffer)
		if err != nil {
			return nil, err
		}
		for place := range sums {
			var sum int32
			for i := uint(place); i < uint(len(counts)); i += uint(len(sums)) {
				sum += counts[i]
			}
			sums[place] += sum
		}
	}
	for _, s := range f.signals {
		var sum int32
		for _, part := range sums[:s.PerFrame] {
			sum += part
		}
		sums = sums[s.PerFrame:]
		if s.HasChecksum && uint16(sum) != s.Checksum {
			warnings = append(warnings, fmt.Sprintf("%s: the checksum of signal %q is %d, but the header says %d; the file may be damaged",
				f.path, s.Name, int16(sum), int16(s.Checksum)))
		}
	}
	return warnings, nil
}
