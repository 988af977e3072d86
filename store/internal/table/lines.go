package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf16"
	"unicode/utf8"

	"holterm/store/internal/disk"
)

const maxLineBytes = 1 << 20

// encoding tells UTF-16 from UTF-8 and Windows-1252. Numbers are alike in those two,
// so they are told apart only where text is read.
type encoding struct {
	wide, bigEndian bool
	markBytes       int64
}

func encodingOf(head []byte) encoding {
	switch {
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		return encoding{markBytes: 3}
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return encoding{wide: true, markBytes: 2}
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return encoding{wide: true, bigEndian: true, markBytes: 2}
	}
	// Without a mark, UTF-16 shows by the zero in each ASCII character.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	return encoding{wide: max(zeros[0], zeros[1]) > len(head)*2/5, bigEndian: zeros[0] > zeros[1]}
}

func (e encoding) unit(data []byte) rune {
	if e.bigEndian {
		return rune(data[0])<<8 | rune(data[1])
	}
	return rune(data[1])<<8 | rune(data[0])
}

// IsText reports whether the start of a file is text in an encoding that is read.
func IsText(head []byte) bool {
	e, controls, width := encodingOf(head), 0, 1
	if e.wide {
		width = 2
	}
	for i := 0; i+width <= len(head); i += width {
		r := rune(head[i])
		if e.wide {
			r = e.unit(head[i:])
		}
		if r < '\t' || r > '\r' && r < 0x1a {
			controls++
		}
	}
	return controls <= len(head)/100
}

// line is a line without its ending. UTF-16 has become UTF-8.
type line struct {
	text   []byte
	offset int64
	number int64
	ended  bool // false for a last line with no line break
}

// lines reads a file line by line. A line's text lasts until the next is read.
type lines struct {
	line
	encoding
	scanner *bufio.Scanner
	next    int64 // offset of the next line
	narrow  []byte
}

func newLines(file *disk.File, e encoding, offset, linesBefore int64) *lines {
	l := &lines{encoding: e, scanner: bufio.NewScanner(file.From(offset)), next: offset}
	l.number = linesBefore
	l.scanner.Buffer(make([]byte, min(32<<10, file.Size+1)), maxLineBytes)
	l.scanner.Split(l.split)
	return l
}

// split ends a line at LF, CR or CR LF.
func (l *lines) split(data []byte, atEnd bool) (advance int, token []byte, err error) {
	end, width := l.lineEnd(data)
	switch {
	case end+2*width > len(data) && !atEnd, len(data) == 0:
		return 0, nil, nil
	case end+width > len(data):
		advance, l.ended = len(data), false
	default:
		advance, l.ended = end+width, true
		if advance+width <= len(data) && l.at(data[end:]) == '\r' && l.at(data[advance:]) == '\n' {
			advance += width
		}
	}
	l.offset, l.next = l.next, l.next+int64(advance)
	return advance, data[:end], nil
}

func (l *lines) at(data []byte) rune {
	if l.wide {
		return l.unit(data)
	}
	return rune(data[0])
}

func (l *lines) lineEnd(data []byte) (end, width int) {
	if !l.wide {
		for end < len(data) && data[end] != '\n' && data[end] != '\r' {
			end++
		}
		return end, 1
	}
	for end+1 < len(data) && l.unit(data[end:]) != '\n' && l.unit(data[end:]) != '\r' {
		end += 2
	}
	return end, 2
}

func (l *lines) scan() bool {
	if !l.scanner.Scan() {
		return false
	}
	l.number++
	if l.text = l.scanner.Bytes(); !l.wide {
		return true
	}
	l.narrow = l.narrow[:0]
	for rest := l.text; len(rest) >= 2; rest = rest[2:] {
		r := l.unit(rest)
		if utf16.IsSurrogate(r) && len(rest) >= 4 {
			rest = rest[2:]
			r = utf16.DecodeRune(r, l.unit(rest))
		}
		l.narrow = utf8.AppendRune(l.narrow, r)
	}
	l.text = l.narrow
	return true
}

func (l *lines) err() error {
	err := l.scanner.Err()
	if errors.Is(err, bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than %d bytes; a table has a row for each sample", l.number+1, maxLineBytes)
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}
