package dicom

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
)

const (
	maxDepth = 16
	// maxElements has room for a few annotations on each beat of a day.
	maxElements = 1 << 20
	// maxValueBytes bounds every value that is read but the samples.
	maxValueBytes   = 1 << 12
	undefinedLength = 0xffffffff
)

// tag is a group and an element's number in it.
type tag uint32

const (
	tagItem        tag = 0xfffee000
	tagItemEnd     tag = 0xfffee00d
	tagSequenceEnd tag = 0xfffee0dd
)

// element says where a value lies. Of sequences, only those that are wanted have their items.
type element struct {
	tag          tag
	offset, size int64
	items        []dataset
}

type dataset []element

func (d dataset) find(t tag) element {
	if i := slices.IndexFunc(d, func(e element) bool { return e.tag == t }); i >= 0 {
		return d[i]
	}
	return element{}
}

// first is the first item of a sequence, and empty if there is none.
func (d dataset) first(t tag) dataset {
	if items := d.find(t).items; len(items) > 0 {
		return items[0]
	}
	return nil
}

// parser walks the elements of PS3.5, section 7, and leaves their values in the file.
type parser struct {
	file      *disk.File
	at        int64
	bigEndian bool
	elements  int
	charset   string

	window      []byte
	windowStart int64
}

var errCut = errors.New("truncated")

func (p *parser) order() binary.ByteOrder {
	if p.bigEndian {
		return binary.BigEndian
	}
	return binary.LittleEndian
}

// peek returns the n bytes at the current place.
func (p *parser) peek(n int64) ([]byte, error) {
	if p.at+n > p.file.Size {
		return nil, errCut
	}
	if p.at < p.windowStart || p.at+n > p.windowStart+int64(len(p.window)) {
		size := int(min(8<<10, p.file.Size-p.at))
		p.window, p.windowStart = slices.Grow(p.window[:0], size)[:size], p.at
		if err := p.file.Fill(p.window, p.at); err != nil {
			return nil, err
		}
	}
	return p.window[p.at-p.windowStart:][:n], nil
}

// isExplicit tells by the next element whether types are stated, since some files misname their syntax.
func (p *parser) isExplicit() bool {
	head, err := p.peek(6)
	return err == nil && min(head[4], head[5]) >= 'A' && max(head[4], head[5]) <= 'Z'
}

// header reads up to an element's value. kind is its value representation, where that is stated.
func (p *parser) header(explicit bool) (e element, kind string, err error) {
	if p.elements++; p.elements > maxElements {
		return e, "", record.Refuse(record.ExportPlain, "it has more than the limit of %d elements", maxElements)
	}
	head, err := p.peek(8)
	if err != nil {
		return e, "", err
	}
	order := p.order()
	e.tag, e.size = tag(order.Uint16(head))<<16|tag(order.Uint16(head[2:])), int64(order.Uint32(head[4:]))
	if p.at += 8; explicit && e.tag>>16 != tagItem>>16 {
		kind, e.size = string(head[4:6]), int64(order.Uint16(head[6:]))
		if slices.Contains([]string{"OB", "OD", "OF", "OL", "OV", "OW", "SQ", "SV", "UC", "UN", "UR", "UT", "UV"}, kind) {
			if head, err = p.peek(4); err != nil {
				return e, "", err
			}
			e.size, p.at = int64(order.Uint32(head)), p.at+4
		}
	}
	e.offset = p.at
	return e, kind, nil
}

// dataset reads elements up to an offset or an item's end. With errCut it returns those before the cut.
func (p *parser) dataset(end int64, explicit bool, depth int) (d dataset, err error) {
	for p.at < end {
		e, kind, err := p.header(explicit)
		if err != nil || e.tag == tagItemEnd {
			return d, err
		}
		if wanted := slices.Contains(sequences, e.tag); wanted || e.size == undefinedLength {
			// A sequence of unknown type has implicit types inside.
			e.items, err = p.sequence(e, explicit && kind != "UN", wanted, depth+1)
		} else if p.at += e.size; p.at > p.file.Size {
			e.size, err = p.file.Size-e.offset, errCut
		}
		if isPrivate := e.tag>>16&1 == 1; !isPrivate && e.size > 0 {
			d = append(d, e)
		}
		if err != nil {
			return d, err
		}
	}
	return d, nil
}

func (e element) end() int64 {
	if e.size == undefinedLength {
		return 1 << 62
	}
	return e.offset + e.size
}

func (p *parser) sequence(e element, explicit, wanted bool, depth int) (items []dataset, err error) {
	if depth > maxDepth {
		return nil, record.Refuse(record.ExportPlain, "its sequences are nested deeper than the limit of %d", maxDepth)
	}
	for p.at < e.end() {
		item, _, err := p.header(false)
		switch {
		case err != nil, item.tag == tagSequenceEnd:
			return items, err
		case item.tag != tagItem:
			return nil, fmt.Errorf("it is damaged: a sequence has no item at byte %d", p.at-8)
		case !wanted && item.size != undefinedLength:
			p.at = item.end()
			continue
		}
		content, err := p.dataset(item.end(), explicit, depth)
		if wanted {
			items = append(items, content)
		}
		if err != nil {
			return items, err
		}
	}
	return items, nil
}

// value is empty where there is none, or it cannot be read.
func (p *parser) value(d dataset, t tag) []byte {
	e := d.find(t)
	value := make([]byte, min(e.size, maxValueBytes))
	if n, _ := io.ReadFull(p.file.From(e.offset), value); n < len(value) {
		return nil
	}
	return value
}

func (p *parser) text(d dataset, t tag) string {
	return strings.Trim(record.DecodeCharset(p.value(d, t), p.charset), " \x00")
}

// decimal reads the first of a value's decimal strings, or gives 0 for none. What is no number is NaN.
func (p *parser) decimal(d dataset, t tag) float64 {
	text, _, _ := strings.Cut(p.text(d, t), `\`)
	if n, ok := record.ParseNumber(text); ok {
		return n
	} else if text != "" {
		return math.NaN()
	}
	return 0
}

// unsigned reads the first of a value's binary numbers, each of 2 or 4 bytes, or gives 0.
func (p *parser) unsigned(d dataset, t tag, bytes int) int64 {
	switch value := p.value(d, t); {
	case len(value) < 2:
		return 0
	case bytes == 2 || len(value) < 4:
		return int64(p.order().Uint16(value))
	default:
		return int64(p.order().Uint32(value))
	}
}
