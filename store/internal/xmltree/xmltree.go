// Package xmltree reads an XML file into a tree, within limits. It never reads a
// DTD and expands no entity but XML's own five, so nothing reaches outside the file.
package xmltree

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
	"holterm/store/internal/strip"
)

// A resting ECG has under 1 MiB and 10,000 tags, 20 deep.
const (
	maxFileBytes = 64 << 20
	maxMarks     = 1 << 20 // tags and attributes
	maxDepth     = 100
)

// Node is an element. Names have no namespace, and match in any case. The methods take a nil Node as empty.
type Node struct {
	name       string
	attributes []xml.Attr
	children   []*Node
	text       []byte
}

// prolog is what may stand before the first element.
var prolog = regexp.MustCompile(`(?s)^[^\x00-\x7f]{0,2}(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>)*<(?:[\w.-]+:)?([\w.-]+)`)

// Root is the name of the first element in the start of a file, or "" if that is no XML.
func Root(head []byte) string {
	if !bytes.Contains(head[:min(len(head), 64)], []byte("<")) {
		return ""
	}
	if parts := prolog.FindSubmatch(bytes.ReplaceAll(head, []byte{0}, nil)); parts != nil { // which narrows UTF-16 well enough
		return string(parts[1])
	}
	return ""
}

// Open hands a file's tree to read, to fill a record from.
func Open(d disk.Disk, path string, read func(*record.Record, *Node) error) (*record.Record, error) {
	data, err := d.ReadFile(path, maxFileBytes)
	if err != nil {
		return nil, err
	}
	rec := &record.Record{Files: []string{path}}
	root, err := parse(data)
	if err == nil {
		err = read(rec, root)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rec, nil
}

var (
	declaredCharset  = regexp.MustCompile(`^<\?xml[^>]*encoding\s*=\s*["']([\w-]+)`)
	controlReference = regexp.MustCompile(`&#(x0*1?[[:xdigit:]]|0*([12]?\d|3[01]));`)
)

// toUTF8 goes by the bytes first, since editors change the encoding and leave its declaration.
func toUTF8(data []byte) []byte {
	if zero := bytes.IndexByte(data[:min(len(data), 4)], 0); zero >= 0 {
		order := unicode.Endianness(zero%2 == 1)
		data, _ = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data) // it replaces what it cannot decode
	} else if !utf8.Valid(data) {
		var charset string
		if parts := declaredCharset.FindSubmatch(data); parts != nil {
			charset = string(parts[1])
		}
		data = []byte(record.DecodeCharset(data, charset))
	}
	for i, b := range data {
		if b < ' ' && b != '\n' { // XML forbids most of them, but carts write them into text
			data[i] = ' '
		}
	}
	if bytes.Contains(data, []byte("&#")) {
		data = controlReference.ReplaceAllLiteral(data, []byte(" "))
	}
	return data
}

func parse(data []byte) (*Node, error) {
	if bytes.Count(data, []byte("<"))+bytes.Count(data, []byte("=")) > maxMarks {
		return nil, record.Refuse(record.ExportPlain, "it has more than the limit of %d tags and attributes", maxMarks)
	}
	decoder := xml.NewDecoder(bytes.NewReader(toUTF8(data)))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, converted io.Reader) (io.Reader, error) { return converted, nil }
	var open []*Node
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		if err != nil {
			return nil, fmt.Errorf("it is truncated or damaged: %w", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			node := &Node{name: token.Name.Local, attributes: token.Attr}
			if len(open) > 0 {
				open[len(open)-1].children = append(open[len(open)-1].children, node)
			}
			if open = append(open, node); len(open) > maxDepth {
				return nil, record.Refuse(record.ExportPlain, "its elements are nested deeper than the limit of %d", maxDepth)
			}
		case xml.CharData:
			if len(open) > 0 {
				open[len(open)-1].text = append(open[len(open)-1].text, token...)
			}
		case xml.EndElement:
			if len(open) == 1 {
				return open[0], nil
			}
			open = open[:len(open)-1]
		}
	}
}

// All are the elements that a path of names leads to.
func (n *Node) All(path ...string) (found []*Node) {
	if n == nil {
		return nil
	}
	if len(path) == 0 {
		return []*Node{n}
	}
	for _, child := range n.children {
		if strings.EqualFold(child.name, path[0]) {
			found = append(found, child.All(path[1:]...)...)
		}
	}
	return found
}

// At is the first element that a path of names leads to.
func (n *Node) At(path ...string) *Node {
	if found := n.All(path...); len(found) > 0 {
		return found[0]
	}
	return nil
}

// Find is the first element of a name at any depth.
func (n *Node) Find(name string) *Node {
	if n == nil || strings.EqualFold(n.name, name) {
		return n
	}
	for _, child := range n.children {
		if found := child.Find(name); found != nil {
			return found
		}
	}
	return nil
}

// Attribute is an attribute's value, or "".
func (n *Node) Attribute(name string) string {
	if n == nil {
		return ""
	}
	for _, a := range n.attributes {
		if strings.EqualFold(a.Name.Local, name) {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// Text is the text of the element at a path, without that of the elements in it.
func (n *Node) Text(path ...string) string {
	if n = n.At(path...); n == nil {
		return ""
	}
	return string(bytes.TrimSpace(n.text))
}

// Base64 decodes the element's text.
func (n *Node) Base64() ([]byte, error) {
	data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.ReplaceAll(n.Text(), " ", ""), "=\n"))
	if err != nil {
		return nil, fmt.Errorf("its samples are damaged: %w", err)
	}
	return data, nil
}

// Numbers reads the element's text as a list.
func (n *Node) Numbers() (numbers strip.Held, err error) {
	if n == nil {
		return nil, nil
	}
	count := 0
	for range bytes.FieldsSeq(n.text) {
		count++
	}
	numbers = make(strip.Held, 0, count)
	for word := range bytes.FieldsSeq(n.text) {
		number, err := strconv.ParseFloat(string(word), 32)
		if err != nil || math.IsInf(number, 0) {
			return nil, fmt.Errorf("%.20q among its samples is no number", word)
		}
		numbers = append(numbers, float32(number))
	}
	return numbers, nil
}
