package wfdb

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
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
	return read(s, [][]float64{dst}, []record.Lead{{Signal: signal, Scale: 1}}, from, readChunk)
}

// ReadLeads implements [record.Interleaved].
func (s *samples) ReadLeads(dst [][]float32, leads []record.Lead, from int64) error {
	return read(s, dst, leads, from, readLeadsChunk)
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
func read[T float32 | float64](s *samples, dst [][]T, leads []record.Lead, from int64,
	readChunk func(*segment, [][]T, []record.Lead, chunk, *scratch) error,
) error {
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
		scaling := scaling[T]{col.file.invalid, T(col.baseline), T(leads[i].Scale / col.gain)}
		if c.perFrame == 1 {
			scaling.column(out[:held], counts[col.place:], int(col.file.width))
			continue
		}
		// Several samples in a frame lie side by side.
		frame, place := col.place, start%c.perFrame
		for j := range out[:held] {
			out[j] = scaling.value(counts[frame+place])
			if place++; place == c.perFrame {
				frame, place = frame+col.file.width, 0
			}
		}
	}
	return nil
}

// scaling turns counts into values.
type scaling[T float32 | float64] struct {
	invalid        int32
	baseline, step T
}

func (s scaling[T]) value(count int32) T {
	if count == s.invalid {
		return T(math.NaN())
	}
	return (T(count) - s.baseline) * s.step
}

// column converts every width-th count. It is the inner loop of reading, and so
// takes four at a time while none is invalid.
func (s scaling[T]) column(dst []T, counts []int32, width int) {
	if out, ok := any(dst).([]float32); ok && width == 1 {
		done := scaleVector(out, counts, scaling[float32]{s.invalid, float32(s.baseline), float32(s.step)})
		dst, counts = dst[done:], counts[done:]
	}
	invalid, baseline, step := s.invalid, s.baseline, s.step
	for i, j := 0, 0; i < len(dst); i, j = i+1, j+width {
		for ; i+4 < len(dst); i, j = i+4, j+4*width {
			a, b, c, d := counts[j], counts[j+width], counts[j+2*width], counts[j+3*width]
			if a == invalid || b == invalid || c == invalid || d == invalid {
				break
			}
			four := dst[i : i+4 : i+4]
			four[0], four[1], four[2], four[3] = (T(a)-baseline)*step, (T(b)-baseline)*step, (T(c)-baseline)*step, (T(d)-baseline)*step
		}
		dst[i] = s.value(counts[j])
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
		addFrames(sums, counts)
		runtime.Gosched() // beside an analysis, this fills the moments in which that leaves a core idle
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

// lanes is how many counts a vector holds.
const lanes = 8

// addFrames adds to each of sums the counts at its place in every frame.
func addFrames(sums, counts []int32) {
	if lanes%len(sums) == 0 {
		var row [lanes]int32
		counts = counts[addRowsVector(&row, counts):]
		for k, sum := range row {
			sums[k%len(sums)] += sum
		}
	}
	for place := range min(len(sums), len(counts)) {
		sums[place] += sumEvery(counts[place:], len(sums))
	}
}

func sumEvery(counts []int32, width int) (sum int32) {
	i := 0
	for ; i+3*width < len(counts); i += 4 * width {
		sum += counts[i] + counts[i+width] + counts[i+2*width] + counts[i+3*width]
	}
	for ; i < len(counts); i += width {
		sum += counts[i]
	}
	return sum
}
