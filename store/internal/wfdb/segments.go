package wfdb

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
)

const maxMissingSegments = 1000

// segmented opens a multi-segment record. In a fixed layout every segment has
// the same signals in the same order. In a variable layout the first segment has
// no length and lists the signals, which the others have by name.
func (o *opener) segmented(h *Header) (signals []Signal, frames int64, err error) {
	variable := h.Segments[0].Frames == 0
	opened := map[string][]column{}
	missing := 0
	for _, line := range h.Segments {
		line.Name = filepath.Clean(line.Name)
		columns, seen := opened[line.Name]
		if !seen && line.Name != absent {
			path, _ := o.disk.AnyCase(filepath.Join(filepath.Dir(o.path), line.Name+".hea"))
			part, err := o.segmentHeader(path, h)
			switch {
			case errors.Is(err, fs.ErrNotExist) && signals != nil:
				if missing++; missing > maxMissingSegments {
					return nil, 0, fmt.Errorf("%s: more than %d of its segments are missing, %s among them", o.path, maxMissingSegments, path)
				}
				o.rec.Warn("%v; that segment is left as a gap", err)
			case err != nil:
				return nil, 0, err
			default:
				if signals == nil {
					signals = part.Signals
				}
				if columns, err = o.arrange(path, part, signals, variable); err != nil {
					return nil, 0, err
				}
				if part.Frames != 0 && part.Frames != line.Frames {
					o.rec.Warn("%s has %d samples, but %s gives it %d", path, part.Frames, o.path, line.Frames)
				}
			}
			opened[line.Name] = columns
		}
		if line.Frames > 0 {
			o.reader.segments = append(o.reader.segments, segment{start: frames, frames: line.Frames, columns: columns})
			frames += line.Frames
		}
	}
	gap := make([]column, len(signals))
	for i := range o.reader.segments {
		if o.reader.segments[i].columns == nil {
			o.reader.segments[i].columns = gap
		}
	}
	if h.Frames != 0 && h.Frames != frames {
		o.rec.Warn("%s promises %d samples, but its segments add up to %d", o.path, h.Frames, frames)
	}
	return signals, frames - o.trimEnd(), nil
}

// trimEnd ends the record where the files of its last segment do, and returns the frames that this takes off.
func (o *opener) trimEnd() int64 {
	if len(o.reader.segments) == 0 {
		return 0
	}
	last := &o.reader.segments[len(o.reader.segments)-1]
	var held int64
	for _, col := range last.columns {
		if col.file != nil {
			held = max(held, col.file.frames)
		}
	}
	if held == 0 || held >= last.frames {
		return 0
	}
	lacking := last.frames - held
	last.frames = held
	return lacking
}

func (o *opener) segmentHeader(path string, whole *Header) (*Header, error) {
	part, err := ReadHeader(o.disk, path)
	switch {
	case err != nil:
		return nil, err
	case filepath.Clean(path) == filepath.Clean(o.path):
		return nil, fmt.Errorf("%s: the record lists itself as one of its segments", o.path)
	case len(part.Segments) > 0:
		return nil, fmt.Errorf("%s: its segment %s has segments of its own, which WFDB forbids, as they can refer to themselves", o.path, path)
	case part.FrameRateHz != whole.FrameRateHz:
		return nil, fmt.Errorf("%s: the segment is at %g Hz, but its record at %g Hz", path, part.FrameRateHz, whole.FrameRateHz)
	}
	o.rec.Files = append(o.rec.Files, path)
	return part, nil
}

// arrange opens a segment's files, and puts its signals in the order of the record's.
func (o *opener) arrange(path string, part *Header, signals []Signal, byName bool) ([]column, error) {
	own, err := o.columns(path, part)
	if err != nil {
		return nil, err
	}
	if !byName && len(part.Signals) != len(signals) {
		return nil, fmt.Errorf("%s: the segment has %d signals, but its record has %d", path, len(part.Signals), len(signals))
	}
	columns := make([]column, len(signals))
	unclaimed := slices.Clone(part.Signals)
	for i, want := range signals {
		j := i
		if byName {
			if j = slices.IndexFunc(unclaimed, func(s Signal) bool { return s.PerFrame > 0 && s.Name == want.Name }); j < 0 {
				continue
			}
			unclaimed[j] = Signal{}
		}
		switch has := part.Signals[j]; {
		case own[j].file == nil:
		case has.PerFrame != want.PerFrame:
			return nil, fmt.Errorf("%s: signal %q changes its rate between segments", path, want.Name)
		case !strings.EqualFold(has.Unit, want.Unit):
			o.rec.Warn("%s: signal %q is in %s, but in %s in its record; that segment of it is left as a gap", path, want.Name, has.Unit, want.Unit)
		default:
			columns[i] = own[j]
		}
	}
	return columns, nil
}
