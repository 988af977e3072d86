package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
)

const (
	blockValues  = 1 << 14
	cachedBlocks = 128
)

// rows reads a table by range. It keeps where each block of rows starts, and the
// blocks last parsed, so memory does not grow with the samples.
type rows struct {
	*shape
	file      *disk.File
	signals   []int // their columns
	blockRows int64
	count     int64
	starts    []int64
	cache     [cachedBlocks]atomic.Pointer[block]
}

// block holds the values of its rows, row by row.
type block struct {
	index  int64
	values []float64
}

func newRows(file *disk.File, s *shape) *rows {
	r := &rows{shape: s, file: file}
	for i, c := range s.columns {
		if c.role == roleSignal {
			r.signals = append(r.signals, i)
		}
	}
	r.blockRows = int64(blockValues / len(r.signals))
	return r
}

// parse appends a row's samples to dst. The error is for a line that is no row.
func (r *rows) parse(dst []float64, cells [][]byte) ([]float64, error) {
	if len(cells) > len(r.columns) && slices.ContainsFunc(cells[len(r.columns):], isNumber) {
		return dst, fmt.Errorf("it has %d cells, but the rows before it have %d", len(cells), len(r.columns))
	}
	for i, c := range r.columns {
		var cell []byte
		if i < len(cells) {
			cell = cells[i]
		}
		v, ok := math.NaN(), true
		switch c.role {
		case roleSignal, roleTime:
			v, ok = parseNumber(cell, c.mark)
		case roleStamp:
			ok = bytes.IndexByte(cell, ':') > 0
		case roleCounter:
			_, ok = parseNumber(cell, c.mark)
		}
		if !ok && !isMissing(cell) {
			return dst, fmt.Errorf("%.30q in column %d is no number", record.DecodeText(cell), i+1)
		}
		if !ok {
			v = math.NaN()
		}
		if c.role == roleSignal {
			dst = append(dst, v)
		}
	}
	return dst, nil
}

// isAside reports whether a line that is no row may stand among them: a comment, or the header again.
func (r *rows) isAside(text []byte) bool {
	return text[0] == '#' || slices.ContainsFunc(r.preamble[max(len(r.preamble)-maxFooterLines, 0):], func(l line) bool { return bytes.Equal(l.text, text) })
}

// maxFooterLines is how much text may follow the last row.
const maxFooterLines = 50

// index checks every row. Text after the last is passed over with a warning, but
// text between rows is an error: a sample may be hidden in it.
func (r *rows) index(times *timing, rec *record.Record) error {
	lines := newLines(r.file, r.encoding, r.first.offset, r.first.number-1)
	var cells [][]byte
	var values []float64
	var stray error
	strays, width := 0, 0
	for lines.scan() {
		if cells = split(cells[:0], lines.text, r.separator); len(cells) == 0 {
			continue
		}
		var err error
		if values, err = r.parse(values[:0], cells); err == nil && !lines.ended && len(cells) < width {
			err = fmt.Errorf("the row is cut short after %d of its %d cells", len(cells), width)
		}
		switch {
		case err != nil && r.isAside(lines.text):
			continue
		case err != nil && strays < maxFooterLines:
			stray, strays = cmp.Or(stray, fmt.Errorf("line %d: %w", lines.number, err)), strays+1
			continue
		case stray != nil:
			return stray
		}
		if r.count%r.blockRows == 0 {
			r.starts = append(r.starts, lines.offset)
		}
		if times != nil && times.index < len(cells) {
			times.add(r.count, cells[times.index], lines.number)
		}
		r.count, width = r.count+1, len(cells)
	}
	switch {
	case lines.err() != nil:
		return lines.err()
	case r.count < 2:
		return cmp.Or(stray, ErrNoTable)
	case stray != nil:
		rec.Warn("%s: %v; the table is taken to end above it", r.file.Path, stray)
	}
	return nil
}

func (r *rows) block(index int64) (*block, error) {
	slot := &r.cache[index%cachedBlocks]
	if b := slot.Load(); b != nil && b.index == index {
		return b, nil
	}
	size := int(min(r.blockRows, r.count-index*r.blockRows)) * len(r.signals)
	b := &block{index: index, values: make([]float64, 0, size)}
	var cells [][]byte
	for lines := newLines(r.file, r.encoding, r.starts[index], 0); len(b.values) < size; {
		if !lines.scan() {
			return nil, fmt.Errorf("%s: %w", r.file.Path, cmp.Or(lines.err(), errChanged))
		}
		if cells = split(cells[:0], lines.text, r.separator); len(cells) == 0 {
			continue
		}
		if values, err := r.parse(b.values, cells); err == nil {
			b.values = values
		} else if !r.isAside(lines.text) {
			return nil, fmt.Errorf("%s: %w", r.file.Path, errChanged)
		}
	}
	slot.Store(b)
	return b, nil
}

var errChanged = errors.New("the file has changed since it was opened")

// Read implements [record.Samples].
func (r *rows) Read(dst []float64, signal int, from int64) error {
	for len(dst) > 0 {
		b, err := r.block(from / r.blockRows)
		if err != nil {
			return err
		}
		for i := int(from%r.blockRows)*len(r.signals) + signal; i < len(b.values) && len(dst) > 0; i += len(r.signals) {
			dst[0], dst, from = b.values[i], dst[1:], from+1
		}
	}
	return nil
}

// Close implements [record.Samples].
func (r *rows) Close() error { return r.file.Close() }
