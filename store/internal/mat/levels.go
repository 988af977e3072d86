package mat

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
	"holterm/store/internal/spill"
	"holterm/store/internal/strip"
)

const (
	maxVariables = 100_000
	maxDepth     = 16
	// maxSmallBytes bounds all that is read whole: names, sizes and text.
	maxSmallBytes = 1 << 16
)

// variable is a real matrix of numbers or characters, stored column by column. A field of a
// struct is named as in MATLAB, and the cells of an array share the array's name.
type variable struct {
	name          string
	rows, columns int64
	isText        bool
	number        strip.Number
	file          *disk.File
	offset        int64
}

// workspace gathers a file's variables.
type workspace struct {
	file      *disk.File
	unpacked  spill.File
	bigEndian bool
	variables []variable
	seen      int
}

// Close implements [io.Closer].
func (w *workspace) Close() error { return errors.Join(w.file.Close(), w.unpacked.Close()) }

var errDamaged = errors.New("it is truncated or damaged")

func (w *workspace) count() error {
	if w.seen++; w.seen > maxVariables {
		return record.Refuse(saveAlone, "it has more than the limit of %d variables, fields and cells", maxVariables)
	}
	return nil
}

func orderOf(bigEndian bool) binary.ByteOrder {
	if bigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

const level4HeaderBytes = 20

var (
	level4Numbers = []strip.Number{{Bytes: 8, Float: true}, {Bytes: 4, Float: true}, {Bytes: 4, Signed: true}, {Bytes: 2, Signed: true}, {Bytes: 2}, {Bytes: 1}}
	identifier    = regexp.MustCompile(`^[A-Za-z]\w*\x00$`)
)

// parseLevel4 reads a matrix's header. Its first number has the digits byte order, 0, precision and kind.
func parseLevel4(head []byte) (v variable, isPlain bool, size int64, ok bool) {
	if len(head) < level4HeaderBytes {
		return v, false, 0, false
	}
	bigEndian := head[0] == 0 && head[3] != 0
	var fields [5]int64
	for i := range fields {
		fields[i] = int64(orderOf(bigEndian).Uint32(head[4*i:]))
	}
	kind, imaginary, end := fields[0], fields[3], level4HeaderBytes+fields[4]
	if bigEndian {
		kind -= 1000
	}
	if kind < 0 || kind/10 >= int64(len(level4Numbers)) || kind%10 > 2 || imaginary > 1 || float64(fields[1])*float64(fields[2]) > 1e12 ||
		end > int64(len(head)) || !identifier.Match(head[level4HeaderBytes:end]) {
		return v, false, 0, false
	}
	v = variable{name: record.CutText(head[level4HeaderBytes:end]), rows: fields[1], columns: fields[2], isText: kind%10 == 1, number: level4Numbers[kind/10], offset: end}
	v.number.BigEndian = bigEndian
	return v, imaginary == 0 && kind%10 < 2, end + v.rows*v.columns*v.number.Bytes*(1+imaginary), true
}

func (w *workspace) readLevel4() error {
	for at := int64(0); at < w.file.Size; {
		head := make([]byte, min(128, w.file.Size-at))
		if err := errors.Join(w.count(), w.file.Fill(head, at)); err != nil {
			return err
		}
		v, isPlain, size, ok := parseLevel4(head)
		if !ok || at+size > w.file.Size {
			return errDamaged
		}
		if v.file, v.offset = w.file, at+v.offset; isPlain {
			w.variables = append(w.variables, v)
		}
		at += size
	}
	return nil
}

const level5HeaderBytes = 128

// The types of level 5's elements that are no numbers, and the classes of its arrays.
const (
	typeMatrix     = 14
	typeCompressed = 15

	classCell   = 1
	classStruct = 2
	classText   = 4
	classDouble = 6
	classUint64 = 15
)

var level5Numbers = map[uint32]strip.Number{
	1: {Bytes: 1, Signed: true}, 2: {Bytes: 1}, 3: {Bytes: 2, Signed: true}, 4: {Bytes: 2}, 5: {Bytes: 4, Signed: true}, 6: {Bytes: 4},
	7: {Bytes: 4, Float: true}, 9: {Bytes: 8, Float: true}, 12: {Bytes: 8, Signed: true}, 13: {Bytes: 8},
	16: {Bytes: 1}, 17: {Bytes: 2}, 18: {Bytes: 4}, // UTF-8, 16 and 32
}

// element is a stretch of a file: the data of one element, or the elements left to read.
type element struct {
	file       *disk.File
	kind       uint32
	start, end int64
}

// next takes the first element from rest.
func (w *workspace) next(rest *element) (element, error) {
	var head [8]byte
	if rest.start+8 > rest.end || rest.file.Fill(head[:], rest.start) != nil {
		return element{}, errDamaged
	}
	order := orderOf(w.bigEndian)
	kind, size, start := order.Uint32(head[:]), int64(order.Uint32(head[4:])), rest.start+8
	switch small := int64(kind >> 16); {
	case small > 0: // up to four bytes lie in the header itself
		kind, size, start, rest.start = kind&0xffff, min(small, 4), start-4, start
	case kind == typeCompressed:
		rest.start = start + size
	default:
		rest.start = start + (size+7)/8*8
	}
	if start+size > rest.end {
		return element{}, errDamaged
	}
	return element{rest.file, kind, start, start + size}, nil
}

// nextBytes takes the first elements from rest, which are small, and reads them.
func (w *workspace) nextBytes(rest *element, count int) (values [][]byte, err error) {
	for range count {
		e, err := w.next(rest)
		if err != nil || e.end-e.start > maxSmallBytes {
			return nil, errDamaged
		}
		value := make([]byte, e.end-e.start)
		if err := e.file.Fill(value, e.start); err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	return values, nil
}

func (w *workspace) readLevel5(head []byte) error {
	w.bigEndian = head[level5HeaderBytes-2] == 'M'
	for rest := (element{file: w.file, start: level5HeaderBytes, end: w.file.Size}); rest.start+8 <= rest.end; {
		e, err := w.next(&rest)
		if err == nil && e.kind == typeCompressed {
			e, err = w.unpack(e)
		}
		if err == nil {
			err = w.readArray(e, "", 0)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *workspace) unpack(e element) (element, error) {
	source := &spill.Source{Reader: io.NewSectionReader(e.file, e.start, e.end-e.start)}
	inflated, err := zlib.NewReader(source)
	if err != nil {
		return e, fmt.Errorf("%w: %w", errDamaged, err)
	}
	content, err := w.unpacked.Unpack(inflated, source, w.file.Size)
	if err != nil {
		return e, err
	}
	return w.next(&element{file: &disk.File{ReaderAt: content, Path: w.file.Path, Size: content.Size()}, end: content.Size()})
}

// readArray passes over what cannot be samples or say anything of them: objects, and sparse or complex matrices.
func (w *workspace) readArray(e element, name string, depth int) error {
	if depth > maxDepth {
		return record.Refuse(saveAlone, "its structs and cells are nested deeper than the limit of %d", maxDepth)
	}
	if err := w.count(); err != nil || e.kind != typeMatrix || e.start == e.end {
		return err
	}
	parts, err := w.nextBytes(&e, 3) // flags, sizes and name
	if err != nil || len(parts[0]) < 4 {
		return errDamaged
	}
	const complexFlag = 0x800
	order := orderOf(w.bigEndian)
	flags, sizes := order.Uint32(parts[0]), parts[1]
	if depth == 0 {
		name = string(parts[2])
	}
	switch class := flags & 0xff; {
	case class == classCell || class == classStruct:
		return w.readMembers(e, name, class == classStruct, depth)
	case class != classText && (class < classDouble || class > classUint64), flags&complexFlag != 0, len(sizes) != 8, name == "":
		return nil
	}
	data, err := w.next(&e)
	if err != nil {
		return err
	}
	v := variable{
		name: name, rows: int64(order.Uint32(sizes)), columns: int64(order.Uint32(sizes[4:])), isText: flags&0xff == classText,
		number: level5Numbers[data.kind], file: e.file, offset: data.start,
	}
	if v.number.BigEndian = w.bigEndian; v.number.Bytes == 0 || float64(v.rows)*float64(v.columns) > float64((data.end-data.start)/v.number.Bytes) {
		return errDamaged
	}
	if v.isText && v.rows == 1 { // UTF-8 has more bytes than characters
		v.columns = (data.end - data.start) / v.number.Bytes
	}
	w.variables = append(w.variables, v)
	return nil
}

func (w *workspace) readMembers(e element, name string, isStruct bool, depth int) error {
	names := []string{name}
	if isStruct {
		parts, err := w.nextBytes(&e, 2) // the room for a field's name, and the names
		if err != nil || len(parts[0]) != 4 {
			return errDamaged
		}
		names = nil
		for field := range slices.Chunk(parts[1], int(min(max(orderOf(w.bigEndian).Uint32(parts[0]), 1), maxSmallBytes))) {
			if err := w.count(); err != nil {
				return err
			}
			names = append(names, fmt.Sprintf("%.100s.%.63s", name, record.CutText(field)))
		}
	}
	for i := 0; len(names) > 0 && e.start+8 <= e.end; i++ {
		member, err := w.next(&e)
		if err == nil {
			err = w.readArray(member, names[i%len(names)], depth+1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// values reads a small variable, and gives nothing of a large one.
func (v variable) values() []float64 {
	if v.rows*v.columns > maxSmallBytes || v.rows*v.columns == 0 {
		return nil
	}
	values := make([]float64, v.rows*v.columns)
	if (strip.Stored{File: v.file, Number: v.number, Offset: v.offset, StrideBytes: v.number.Bytes}).Read(values, 0) != nil {
		return nil
	}
	return values
}

// lines reads text, which has a row for each line.
func (v variable) lines() (lines []string) {
	values := v.values()
	for row := range min(v.rows, int64(len(values)), record.MaxSignals+1) {
		var line bytes.Buffer
		for i := row; i < int64(len(values)); i += v.rows {
			if v.number.Bytes == 1 {
				line.WriteByte(byte(values[i]))
			} else {
				line.WriteRune(rune(values[i]))
			}
		}
		lines = append(lines, record.CutText(line.Bytes()))
	}
	return lines
}
