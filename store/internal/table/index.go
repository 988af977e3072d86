package table

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"holterm/store/internal/record"
)

// maxFooterLines is how much text may follow the last row.
const maxFooterLines = 50

// indexer goes through a table once. It checks every row, follows the times and keeps the samples.
type indexer struct {
	*kept
	times *timing
	lines *lines
	// width is the number of cells in the last row.
	width int
	// stray is the first of the lines since the last row.
	stray  error
	strays int

	cells  [][]byte
	values []float64
}

// index passes over text after the last row with a warning, but text between
// rows is an error: a sample may be hidden in it.
func (k *kept) index(times *timing, rec *record.Record) error {
	x := &indexer{kept: k, times: times, lines: newLines(k.file, k.encoding, k.first.offset, k.first.number-1), values: make([]float64, len(k.columns))}
	plain := newPlainRows(k.shape)
	for {
		if plain != nil && x.stray == nil {
			x.takePlain(plain)
		}
		if !x.lines.scan() {
			break
		}
		if err := x.takeLine(); err != nil {
			return err
		}
	}
	k.flush()
	switch {
	case x.lines.err != nil:
		return x.lines.err
	case k.count < 2:
		return cmp.Or(x.stray, ErrNoTable)
	case x.stray != nil:
		rec.Warn("%s: %v; the table is taken to end above it", k.file.Path, x.stray)
	}
	return nil
}

// takePlain takes plain rows from the lines that are at hand, until it meets another.
func (x *indexer) takePlain(plain *plainRows) {
	for text := x.lines.whole(); len(text) > 0; {
		length, width := plain.read(text)
		if length == 0 {
			return
		}
		x.lines.skip(length)
		x.takeRow(plain.values, plain.timeCell)
		text, x.width = text[length:], width
	}
}

func (x *indexer) takeLine() error {
	if x.cells = split(x.cells[:0], x.lines.text, x.separator); len(x.cells) == 0 {
		return nil
	}
	err := x.parse(x.values, x.cells)
	if err == nil && !x.lines.ended && len(x.cells) < x.width {
		err = fmt.Errorf("the row is cut short after %d of its %d cells", len(x.cells), x.width)
	}
	switch {
	case err != nil && x.isAside(x.lines.text):
		return nil
	case err != nil && x.strays < maxFooterLines:
		x.stray, x.strays = cmp.Or(x.stray, fmt.Errorf("line %d: %w", x.lines.number, err)), x.strays+1
		return nil
	case x.stray != nil:
		return record.Advise(x.stray, "correct or remove that line")
	}
	var timeCell []byte
	if x.times != nil && x.times.index < len(x.cells) {
		timeCell = x.cells[x.times.index]
	}
	x.takeRow(x.values, timeCell)
	x.width = len(x.cells)
	return nil
}

func (x *indexer) takeRow(values []float64, timeCell []byte) {
	if x.filled == 0 {
		x.starts = append(x.starts, x.lines.offset)
	}
	if x.times != nil {
		x.times.add(x.count, values[x.times.index], timeCell, x.lines.number)
	}
	x.add(values)
	x.count++
}

// isAside reports whether a line that is no row may stand among them: a comment, or the header again.
func (r *rows) isAside(text []byte) bool {
	return text[0] == '#' || slices.ContainsFunc(r.preamble[max(len(r.preamble)-maxFooterLines, 0):], func(l line) bool { return bytes.Equal(l.text, text) })
}
