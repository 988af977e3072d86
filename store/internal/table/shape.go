package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
)

const (
	// headBytes is how much of a file its shape is judged from.
	headBytes = 256 << 10
	// judgedRows is how many lines, from the end of that, decide the separator.
	judgedRows       = 200
	maxPreambleLines = 2000
	// maxColumns leaves room for times, counters and text beside the signals.
	maxColumns = record.MaxSignals + 16
)

// ErrNoTable means that a text holds no rows of numbers.
var ErrNoTable = errors.New("no table of samples")

type role int

const (
	roleIgnored role = iota // text
	roleCounter
	roleSignal
	roleTime  // a number
	roleStamp // a time with colons
)

type column struct {
	name, unit, sensor string
	role               role
	mark               byte // the decimal mark
}

// shape is how a file lays out its table.
type shape struct {
	encoding
	separator byte
	columns   []column
	preamble  []line
	first     line // of the rows
	// rows are the cells of the rows in the head of the file.
	rows  [][][]byte
	about metadata
}

func readShape(file *disk.File, headBytes int64) (*shape, error) {
	start := make([]byte, min(file.Size, 1024))
	if err := file.Fill(start, 0); err != nil {
		return nil, err
	}
	s := &shape{encoding: encodingOf(start)}
	var head []line
	lines := newLines(file, s.encoding, s.markBytes, 0)
	for lines.next < headBytes && lines.scan() {
		if len(bytes.Trim(lines.text, " \t,;|\"\x00\x1a")) > 0 {
			l := lines.line
			l.text = bytes.Clone(l.text)
			head = append(head, l)
		}
	}
	if lines.err != nil {
		return nil, lines.err
	}
	head = s.about.takeBiopac(head)
	// The later half is clear of the lines above the table.
	judged := head[max(len(head)-judgedRows, len(head)/2):]
	var err error
	if s.separator, err = separatorOf(head, judged); err != nil {
		return nil, err
	}
	if err := s.findColumns(judged); err != nil {
		return nil, err
	}
	if err := s.findRows(head); err != nil {
		return nil, err
	}
	if err := s.readPreamble(); err != nil {
		return nil, err
	}
	return s, s.assignRoles()
}

func isStamp(cell []byte) bool { _, ok := parseStamp(cell); return ok }

// findColumns tells columns of numbers and of times from those of text.
func (s *shape) findColumns(judged []line) error {
	var numbers, stamps, texts [maxColumns]int
	var widths []int
	for _, l := range judged {
		cells := split(nil, l.text, s.separator)
		if len(cells) > maxColumns {
			return record.Refuse("save the table with a row for each sample", "line %d has %d columns; the limit is %d signals", l.number, len(cells), record.MaxSignals)
		}
		for i, cell := range cells {
			switch {
			case isNumber(cell):
				numbers[i]++
			case isStamp(cell):
				stamps[i]++
			case !isMissing(cell):
				texts[i]++
			}
		}
		widths = append(widths, len(cells))
	}
	slices.Sort(widths)
	for i := range widths[len(widths)*3/4] {
		c := column{role: roleSignal}
		if stamps[i] > numbers[i]+texts[i] {
			c.role = roleStamp
		} else if texts[i] > numbers[i] {
			c.role = roleIgnored
		}
		s.columns = append(s.columns, c)
	}
	return nil
}

// fits counts a line's numbers and times, and is -1 when it is no row of the table.
func (s *shape) fits(cells [][]byte) (values int) {
	for i, cell := range cells[:min(len(cells), len(s.columns))] {
		switch role := s.columns[i].role; {
		case role == roleIgnored, isMissing(cell):
		case role == roleSignal && isNumber(cell), role == roleStamp && isStamp(cell):
			values++
		default:
			return -1
		}
	}
	return values
}

// findRows finds where the rows begin: at the first that is filled, or at the
// rows of invalid samples just above it.
func (s *shape) findRows(head []line) error {
	filled := 0
	for _, c := range s.columns {
		if c.role != roleIgnored {
			filled++
		}
	}
	fits := func(l line) int { return s.fits(split(nil, l.text, s.separator)) }
	start := slices.IndexFunc(head, func(l line) bool { return fits(l) >= max(min(filled, 2), 1) })
	if start < 0 {
		start = slices.IndexFunc(head, func(l line) bool { return fits(l) > 0 })
	}
	if start < 0 {
		return ErrNoTable
	}
	for start > 0 && (fits(head[start-1]) >= 0 && !isRule(head[start-1].text) || s.isDamagedRow(head[start-1])) {
		start--
	}
	if start+1 < len(head) && s.numbersItsColumns(head[start], head[start+1]) {
		head = slices.Delete(head, start, start+1)
	}
	if start > maxPreambleLines {
		return record.Refuse("remove them", "%d lines of text stand above its samples; the limit is %d", start, maxPreambleLines)
	}
	s.preamble, s.first = head[:start], head[start]
	for _, l := range head[start:] {
		if cells := split(nil, l.text, s.separator); s.fits(cells) >= 0 {
			s.rows = append(s.rows, cells)
		}
	}
	if len(s.rows) == 0 {
		return ErrNoTable
	}
	return nil
}

// isDamagedRow keeps a first row with a bad cell from being taken for the names.
func (s *shape) isDamagedRow(l line) bool {
	cells := split(nil, l.text, s.separator)
	if len(cells) != len(s.columns) || s.fits(cells) >= 0 || isSetting(string(cells[0])) {
		return false
	}
	fractions := 0
	for _, cell := range cells {
		if isNumber(cell) && bytes.ContainsAny(cell, ".,") {
			fractions++
		}
	}
	return s.fits(cells[:1]) > 0 || 2*fractions > len(cells)
}

// isRule reports whether a line has no digit and so, above the rows, is no invalid sample
// but a ruled line or a title in a column of text.
func isRule(text []byte) bool {
	return !bytes.ContainsAny(text, "0123456789") && !bytes.Contains(bytes.ToLower(text), []byte("nan")) && !isMissing(text)
}

// numbersItsColumns recognises the header 0,1,2 that pandas gives columns with no name.
func (s *shape) numbersItsColumns(first, second line) bool {
	names, next := split(nil, first.text, s.separator), split(nil, second.text, s.separator)
	indexed := len(names) > 1 && len(names[0]) == 0
	if indexed {
		names = names[1:]
	}
	for i, name := range names {
		if string(name) != fmt.Sprint(i) {
			return false
		}
	}
	return indexed || len(names) > 1 && len(next) > 1 && bytes.ContainsAny(next[len(next)-1], ".,")
}

// cells is a column's cells in the head of the file.
func (s *shape) cells(column int) (cells [][]byte) {
	for _, row := range s.rows {
		if column < len(row) && !isMissing(row[column]) {
			cells = append(cells, row[column])
		}
	}
	return cells
}

// findMarks gives a column with no sign of its decimal mark that of the others.
func (s *shape) findMarks() {
	var usual byte
	for i := range s.columns {
		s.columns[i].mark = decimalMark(s.cells(i))
		usual = cmp.Or(usual, s.columns[i].mark)
	}
	for i := range s.columns {
		s.columns[i].mark = cmp.Or(s.columns[i].mark, usual, '.')
	}
}
