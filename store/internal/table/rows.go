package table

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
)

const (
	blockValues  = 1 << 14
	cachedBlocks = 32
)

// rows reads a table's exact values by range. It keeps where each block of rows starts, and the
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

// parse gives each column's number, and NaN where it has none. The error is for a line that is no row.
func (r *rows) parse(values []float64, cells [][]byte) error {
	if len(cells) > len(r.columns) && slices.ContainsFunc(cells[len(r.columns):], isNumber) {
		return fmt.Errorf("it has %d cells, but the rows before it have %d", len(cells), len(r.columns))
	}
	for i, c := range r.columns {
		var cell []byte
		if i < len(cells) {
			cell = cells[i]
		}
		v, ok := math.NaN(), true
		switch c.role {
		case roleSignal, roleTime, roleCounter:
			v, ok = parseNumber(cell, c.mark)
		case roleStamp:
			ok = bytes.IndexByte(cell, ':') > 0
		}
		if !ok && !isMissing(cell) {
			return fmt.Errorf("%.30q in column %d is no number", record.DecodeText(cell), i+1)
		}
		if values[i] = v; !ok {
			values[i] = math.NaN()
		}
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
	row := make([]float64, len(r.columns))
	for lines := newLines(r.file, r.encoding, r.starts[index], 0); len(b.values) < size; {
		if !lines.scan() {
			return nil, fmt.Errorf("%s: %w", r.file.Path, cmp.Or(lines.err, errChanged))
		}
		if cells = split(cells[:0], lines.text, r.separator); len(cells) == 0 {
			continue
		}
		if err := r.parse(row, cells); err == nil {
			for _, column := range r.signals {
				b.values = append(b.values, row[column])
			}
		} else if !r.isAside(lines.text) {
			return nil, fmt.Errorf("%s: %w", r.file.Path, errChanged)
		}
	}
	slot.Store(b)
	return b, nil
}

var errChanged = record.Refuse("open it again", "the file has changed since it was opened")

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
