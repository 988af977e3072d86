package table

import (
	"bytes"
	"unicode/utf16"
	"unicode/utf8"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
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
	file *disk.File
	// unread is the part of buffer from next on, which is the offset of the next line.
	buffer, unread []byte
	next           int64
	// lastLF is the offset after the last LF in the buffer.
	lastLF int64
	narrow []byte
	err    error
}

func newLines(file *disk.File, e encoding, offset, linesBefore int64) *lines {
	return &lines{line: line{number: linesBefore}, encoding: e, file: file, next: offset, buffer: make([]byte, min(64<<10, file.Size))}
}

// refill reads the buffer anew from the next line on, and enlarges it if that fills it.
func (l *lines) refill() bool {
	if len(l.unread) >= maxLineBytes {
		l.err = record.Refuse("save the table with a row for each sample", "line %d is longer than %d bytes", l.number+1, maxLineBytes)
		return false
	}
	if len(l.unread) == len(l.buffer) {
		l.buffer = make([]byte, 2*len(l.buffer))
	}
	l.unread = l.buffer[:min(int64(len(l.buffer)), l.file.Size-l.next)]
	if l.file.Fill(l.unread, l.next) != nil {
		l.err = errChanged
	}
	l.lastLF = l.next + int64(bytes.LastIndexByte(l.unread, '\n')+1)
	return l.err == nil
}

// whole is the text at hand up to its last LF, in a file that is not UTF-16.
func (l *lines) whole() []byte { return l.unread[:max(l.lastLF-l.next, 0)] }

// skip passes a line of a known length, with its ending.
func (l *lines) skip(length int) {
	l.offset, l.next, l.unread = l.next, l.next+int64(length), l.unread[length:]
	l.number++
}

// split takes the next line, which ends at LF, CR or CR LF.
func (l *lines) split() bool {
	end, width := l.lineEnd(l.unread)
	for end+2*width > len(l.unread) && l.next+int64(len(l.unread)) < l.file.Size {
		if !l.refill() {
			return false
		}
		end, width = l.lineEnd(l.unread)
	}
	data, length := l.unread, len(l.unread)
	if length == 0 {
		return false
	}
	if l.text, l.ended = data[:end], end+width <= len(data); l.ended {
		length = end + width
		if length+width <= len(data) && l.at(data[end:]) == '\r' && l.at(data[length:]) == '\n' {
			length += width
		}
	}
	l.skip(length)
	return true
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
	if !l.split() {
		return false
	}
	if !l.wide {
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
