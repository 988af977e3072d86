package wfdb

import (
	"fmt"
	"io"
	"slices"
	"sync"

	"holterm/store/internal/disk"
)

// chunkSamples is how much is decoded at a time: little enough to stay in the cache.
const chunkSamples = 1 << 15

// scratch is the working memory of one read.
type scratch struct {
	bytes    []byte
	samples  []int32
	unwanted []float32
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func sized[T any](buffer *[]T, n int64) []T {
	*buffer = slices.Grow((*buffer)[:0], int(n))[:n]
	return *buffer
}

// decoder turns a range of frames into counts, in the order of an uncompressed file.
// The result lies in the scratch.
type decoder interface {
	decode(file *disk.File, first, count int64, s *scratch) ([]int32, error)
}

// signalFile is one file of signals, which lie in it frame by frame.
type signalFile struct {
	disk    disk.Disk
	path    string
	signals []Signal
	width   int64 // samples in a frame
	frames  int64 // whole frames that it holds
	invalid int32
	decoder decoder
	// kept is the open file, or nil when each read opens it anew: a record of
	// many segments would run out of descriptors.
	kept *disk.File
}

// openSignalFile measures a file, and leaves it open.
func openSignalFile(d disk.Disk, path string, signals []Signal) (*signalFile, error) {
	path, _ = d.AnyCase(path)
	file, err := d.Open(path)
	if err != nil {
		return nil, err
	}
	format, offset := signals[0].Format, signals[0].Offset
	f := &signalFile{disk: d, path: path, signals: signals, invalid: format.invalid(), kept: file}
	for _, s := range signals {
		f.width += int64(s.PerFrame)
	}
	if format.isFLAC() {
		if f.decoder, f.frames, err = openFLAC(file, signals); err != nil {
			_ = file.Close()
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		return f, nil
	}
	plain := packed{packing: packings[format], offset: offset, width: f.width}
	f.decoder, f.frames = plain, plain.held(max(file.Size-offset, 0))/f.width
	if format == formatDifferences {
		f.decoder = newDifferences(plain, signals)
	}
	return f, nil
}

// chunkFrames is the most frames to ask of read at once.
func (f *signalFile) chunkFrames() int64 { return max(chunkSamples/f.width, 1) }

func (f *signalFile) read(first, count int64, s *scratch) ([]int32, error) {
	if f.kept != nil {
		return f.decoder.decode(f.kept, first, count, s)
	}
	file, err := f.disk.Open(f.path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	return f.decoder.decode(file, first, count, s)
}

// packed decodes the formats in which a sample's place follows from its number.
type packed struct {
	*packing
	offset, width int64
}

func (p packed) decode(file *disk.File, first, count int64, s *scratch) ([]int32, error) {
	start, end := first*p.width, (first+count)*p.width
	firstGroup := start / p.samples
	groups := (end+p.samples-1)/p.samples - firstGroup
	raw := sized(&s.bytes, groups*p.bytes)
	at := p.offset + firstGroup*p.bytes
	// The file's last group may be cut short.
	held := min(int64(len(raw)), file.Size-at)
	if held <= int64(len(raw))-p.bytes {
		return nil, fmt.Errorf("%s: %w", file.Path, io.ErrUnexpectedEOF)
	}
	if err := file.Fill(raw[:held], at); err != nil {
		return nil, err
	}
	samples := sized(&s.samples, groups*p.samples)
	p.unpack(samples, raw)
	return samples[start-firstGroup*p.samples:][:end-start], nil
}

// differences decodes format 8, in which each byte is a step from the signal's
// last sample. It remembers the levels at even intervals to start from.
type differences struct {
	steps    packed
	owner    []int // the signal of each place in a frame
	interval int64 // frames between remembered levels

	mu     sync.Mutex
	levels [][]int32
}

func newDifferences(steps packed, signals []Signal) *differences {
	d := &differences{steps: steps, interval: max(chunkSamples/steps.width, 1), levels: make([][]int32, 1)}
	for i, s := range signals {
		d.levels[0] = append(d.levels[0], s.Initial)
		d.owner = append(d.owner, slices.Repeat([]int{i}, s.PerFrame)...)
	}
	return d
}

func (d *differences) decode(file *disk.File, first, count int64, s *scratch) ([]int32, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	mark := first / d.interval
	for known := int64(len(d.levels)) - 1; known < mark; known++ {
		_, levels, err := d.sum(file, known, d.interval, s)
		if err != nil {
			return nil, err
		}
		d.levels = append(d.levels, levels)
	}
	skipped := first - mark*d.interval
	samples, _, err := d.sum(file, mark, skipped+count, s)
	if err != nil {
		return nil, err
	}
	return samples[skipped*d.steps.width:], nil
}

// sum adds up count frames from a remembered level on, and returns the levels after them too.
func (d *differences) sum(file *disk.File, mark, count int64, s *scratch) (samples, levels []int32, err error) {
	if samples, err = d.steps.decode(file, mark*d.interval, count, s); err != nil {
		return nil, nil, err
	}
	levels = slices.Clone(d.levels[mark])
	for frame := range slices.Chunk(samples, len(d.owner)) {
		for i, signal := range d.owner {
			levels[signal] += frame[i]
			frame[i] = levels[signal]
		}
	}
	return samples, levels, nil
}
