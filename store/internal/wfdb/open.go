package wfdb

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
)

const maxHeaderBytes = 4 << 20

// ReadHeader reads a header file.
func ReadHeader(d disk.Disk, path string) (*Header, error) {
	text, err := d.ReadFile(path, maxHeaderBytes)
	if err != nil {
		return nil, err
	}
	h, err := ParseHeader(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return h, nil
}

// opener gathers a record from its header and the files that this names.
type opener struct {
	disk   disk.Disk
	path   string
	rec    *record.Record
	reader *samples
	// unreadable is the first signal file that gave no samples.
	unreadable error
}

// Open opens the record that a header, found at path, describes.
func Open(d disk.Disk, path string, h *Header) (*record.Record, error) {
	o := &opener{disk: d, path: path, reader: new(samples), rec: &record.Record{
		Start: h.Start, HasClock: h.HasClock, HasDate: h.HasDate,
		Comments: h.Comments, Patient: patientOf(h.Comments), Files: []string{path},
	}}
	open := o.single
	if len(h.Segments) > 0 {
		open = o.segmented
	}
	signals, frames, err := open(h)
	if err == nil {
		if err = record.CheckLength(float64(frames) / h.FrameRateHz); err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
	}
	if err != nil {
		_ = o.reader.Close()
		return nil, err
	}
	for i, s := range signals {
		o.reader.perFrame = append(o.reader.perFrame, int64(s.PerFrame))
		o.rec.Signals = append(o.rec.Signals, record.Signal{
			Name: cmp.Or(s.Name, "signal "+strconv.Itoa(i)), Unit: s.Unit,
			RateHz: h.FrameRateHz * float64(s.PerFrame), Samples: frames * int64(s.PerFrame),
		})
	}
	if len(o.reader.files) == 0 {
		o.rec.Missing = cmp.Or(o.unreadable, fmt.Errorf("%s: the header names no signal file", path))
		o.rec.Warnings = nil
	} else {
		o.rec.Samples = o.reader
	}
	return o.rec, nil
}

// single opens a record of one segment, which ends where its longest file does.
func (o *opener) single(h *Header) ([]Signal, int64, error) {
	columns, err := o.columns(o.path, h)
	if err != nil {
		return nil, 0, err
	}
	frames := h.Frames
	if len(o.reader.files) > 0 {
		frames = slices.MaxFunc(o.reader.files, func(a, b *signalFile) int { return cmp.Compare(a.frames, b.frames) }).frames
		if h.Frames > 0 {
			frames = min(frames, h.Frames)
		}
	}
	o.reader.segments = []segment{{frames: frames, columns: columns}}
	return h.Signals, frames, nil
}

// columns opens the signal files of a single-segment header. A file that is
// missing or empty is a warning, and its signals are invalid.
func (o *opener) columns(headerPath string, h *Header) ([]column, error) {
	columns := make([]column, len(h.Signals))
	for first, end := 0, 0; first < len(h.Signals); first = end {
		lead := h.Signals[first]
		for end = first; end < len(h.Signals) && h.Signals[end].File == lead.File; end++ {
			if h.Signals[end].Format != lead.Format {
				return nil, fmt.Errorf("%s: the signals in %s differ in their storage format", headerPath, lead.File)
			}
		}
		if lead.Format == formatNull || lead.File == absent {
			continue
		}
		if slices.ContainsFunc(h.Signals[:first], func(s Signal) bool { return s.File == lead.File }) {
			return nil, fmt.Errorf("%s: the signals in %s are not listed together", headerPath, lead.File)
		}
		file, err := o.signalFile(o.signalPath(headerPath, h, lead.File), h, h.Signals[first:end])
		if err != nil {
			return nil, err
		}
		place := int64(0)
		for i, s := range h.Signals[first:end] {
			columns[first+i] = column{
				file: file, place: place, skew: s.Skew, baseline: float64(s.Baseline), gain: s.gain(), stated: h.Frames,
			}
			place += int64(s.PerFrame)
		}
	}
	return columns, nil
}

// signalPath leaves out the folder that a header puts before both its own name and its file's.
func (o *opener) signalPath(headerPath string, h *Header, name string) string {
	path := filepath.Join(filepath.Dir(headerPath), name)
	if _, found := o.disk.AnyCase(path); !found && h.inFolder {
		return filepath.Join(filepath.Dir(headerPath), filepath.Base(name))
	}
	return path
}

// signalFile returns nil for a file that is missing or holds no sample.
func (o *opener) signalFile(path string, h *Header, signals []Signal) (*signalFile, error) {
	file, err := openSignalFile(o.disk, path, signals)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = fmt.Errorf("%w; the header %s needs it", err, filepath.Base(o.path))
	case err != nil:
		return nil, err
	case file.frames == 0:
		_ = file.kept.Close()
		err = fmt.Errorf("%s: the file holds no samples", file.path)
	}
	if err != nil {
		o.rec.Files = append(o.rec.Files, path)
		o.rec.Warn("%v", err)
		o.unreadable = cmp.Or(o.unreadable, err)
		return nil, nil
	}
	if file.frames < h.Frames {
		o.rec.Warn("%s", record.Truncated(file.path, float64(file.frames)/h.FrameRateHz, float64(h.Frames)/h.FrameRateHz))
	}
	if slices.ContainsFunc(signals, func(s Signal) bool { return s.Gain == 0 }) {
		o.rec.Warn("%s has an uncalibrated signal; WFDB's default of %d counts for each %s is assumed", file.path, defaultGain, defaultUnit)
	}
	const mostKeptOpen = 16
	if len(o.reader.files) >= mostKeptOpen {
		_ = file.kept.Close()
		file.kept = nil
	}
	o.reader.files = append(o.reader.files, file)
	o.rec.Files = append(o.rec.Files, file.path)
	extent := record.Extent{Path: file.path, Offset: signals[0].Offset}
	if signals[0].Format.isFLAC() {
		extent.Offset = 0
	}
	o.rec.Data = append(o.rec.Data, extent)
	return file, nil
}

var (
	ageComment = regexp.MustCompile(`(?i)\bage>?: *(\d{1,3})\b`)
	sexComment = regexp.MustCompile(`(?i)\bsex>?: *(\w+)`)
	// The MIT-BIH databases begin with a line such as "69 M 1085 1629 x1".
	mitComment = regexp.MustCompile(`^(\d{1,3}) ([MF])\b`)
)

func patientOf(comments []string) (p record.Patient) {
	text := strings.Join(comments[:min(len(comments), 20)], "\n")
	if m := mitComment.FindStringSubmatch(text); m != nil {
		p.Age, p.Sex = int(digits(m[1])), m[2]
	}
	if m := ageComment.FindStringSubmatch(text); m != nil {
		p.Age = int(digits(m[1]))
	}
	if m := sexComment.FindStringSubmatch(text); m != nil {
		p.Sex = record.ParseSex(m[1])
	}
	return p
}
