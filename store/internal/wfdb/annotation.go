package wfdb

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Code is an annotation's type, from WFDB's ecgcodes.h.
type Code uint8

// The codes that are not beats and that carry meaning here.
const (
	CodeNone       Code = 0
	CodeNoise      Code = 14
	CodeST         Code = 18
	CodeNote       Code = 22
	CodePWave      Code = 24
	CodeTWave      Code = 27
	CodeRhythm     Code = 28
	CodeUWave      Code = 29
	CodeFlutter    Code = 31
	CodeFlutterOn  Code = 32
	CodeFlutterOff Code = 33
	CodeWaveOn     Code = 39
	CodeWaveOff    Code = 40
)

// In a file, these stand where a code would and modify an annotation.
const (
	lastCode = 49
	wordSkip = 59 + iota - 1
	wordNum
	wordSubtype
	wordChannel
	wordText
)

const (
	maxStep = 1<<10 - 1
	// MaxText is the most bytes of text that an annotation holds.
	MaxText = 255

	resolutionNote   = "## time resolution: "
	definitionsStart = "## annotation type definitions"
	definitionsEnd   = "## end of definitions"
)

// Annotation is one entry of an annotation file.
type Annotation struct {
	Tick    int64
	Text    string // as stored, with any NUL
	Code    Code
	Subtype int8
	Channel uint8
	Num     int8
}

// Annotations is an annotation file.
type Annotations struct {
	// TickRateHz is the file's own time resolution. With 0, ticks are the record's frames.
	TickRateHz float64
	// Definitions are the file's own labels, each "code mnemonic description".
	Definitions []string
	// Remarks are the other notes that stand before the annotations, which rdann does not list.
	Remarks []string
	List    []Annotation
}

// ParseAnnotations reads an annotation file in the MIT format.
func ParseAnnotations(data []byte) (*Annotations, error) {
	list := make([]Annotation, 0, len(data)/4)
	var state Annotation // time, channel and num carry over
	for len(data) > 0 {
		if len(data) < 2 {
			return nil, errCutShort
		}
		word := binary.LittleEndian.Uint16(data)
		kind, value := word>>10, word&maxStep
		data = data[2:]
		switch {
		case word == 0:
			if slices.ContainsFunc(data, func(b byte) bool { return b != 0 && b != 0x1a && b != 0xff }) { // any but padding
				return nil, errors.New("not a WFDB annotation file: data follows its end mark")
			}
			return takeDefinitions(list)
		case kind <= lastCode:
			state.Tick += int64(value)
			state.Code = Code(kind)
			list = append(list, state)
		case kind == wordSkip:
			if len(data) < 4 {
				return nil, errCutShort
			}
			state.Tick += int64(int16(binary.LittleEndian.Uint16(data)))<<16 | int64(binary.LittleEndian.Uint16(data[2:]))
			data = data[4:]
		case kind < wordSkip || len(list) == 0:
			return nil, fmt.Errorf("not a WFDB annotation file: it has the code %d out of place", kind)
		case kind == wordNum:
			state.Num, list[len(list)-1].Num = int8(value), int8(value)
		case kind == wordSubtype:
			list[len(list)-1].Subtype = int8(value)
		case kind == wordChannel:
			state.Channel, list[len(list)-1].Channel = uint8(value), uint8(value)
		default:
			length := int(value & MaxText)
			if len(data) < length+length%2 {
				return nil, errCutShort
			}
			list[len(list)-1].Text, data = string(data[:length]), data[length+length%2:]
		}
	}
	return nil, errCutShort
}

var errCutShort = errors.New("truncated, or not a WFDB annotation file: it has no end mark")

// takeDefinitions moves the notes at time 0 that describe the file out of its list.
func takeDefinitions(list []Annotation) (*Annotations, error) {
	file := &Annotations{List: list[:0]}
	describes, defining := true, false
	for _, a := range list {
		text := strings.TrimSpace(a.Words())
		ends := describes && a == Annotation{}
		describes = describes && a.couldDescribe()
		switch {
		case ends:
		case describes && strings.HasPrefix(text, resolutionNote):
			rate, err := strconv.ParseFloat(strings.TrimSpace(text[len(resolutionNote):]), 64)
			if err != nil || !(rate > 1e-6 && rate < 1e12) {
				return nil, fmt.Errorf("%.50q is no time resolution", text)
			}
			file.TickRateHz = rate
		case describes && (text == definitionsStart || text == definitionsEnd):
			defining = text == definitionsStart
		case describes && defining:
			file.Definitions = append(file.Definitions, a.Text)
		case describes:
			file.Remarks = append(file.Remarks, a.Text)
		default:
			file.List = append(file.List, a)
		}
	}
	return file, nil
}

func (a Annotation) couldDescribe() bool { return a.Tick == 0 && a.Code == CodeNote && a.Subtype == 0 }

// Words is the text up to its first NUL.
func (a Annotation) Words() string {
	text, _, _ := strings.Cut(a.Text, "\x00")
	return text
}

// Write writes the file in the MIT format.
func (f *Annotations) Write(w io.Writer) error {
	out := annotationWriter{Writer: bufio.NewWriter(w)}
	note := func(text string) { out.write(Annotation{Code: CodeNote, Text: text}) }
	if f.TickRateHz != 0 {
		note(resolutionNote + strconv.FormatFloat(f.TickRateHz, 'f', -1, 64))
	}
	if len(f.Definitions) > 0 {
		note(definitionsStart)
		for _, definition := range f.Definitions {
			note(definition)
		}
		note(definitionsEnd)
	}
	for _, remark := range f.Remarks {
		note(remark)
	}
	if len(f.List) > 0 && (f.List[0].couldDescribe() || f.List[0] == Annotation{}) {
		out.write(Annotation{}) // ends the description
	}
	for _, a := range f.List {
		out.write(a)
	}
	out.word(0, 0)
	return out.Flush()
}

// annotationWriter leaves errors to Flush, which reports the first.
type annotationWriter struct {
	*bufio.Writer
	last Annotation
}

func (w *annotationWriter) word(kind, value uint16) {
	_, _ = w.Write(binary.LittleEndian.AppendUint16(w.AvailableBuffer(), kind<<10|value))
}

func (w *annotationWriter) write(a Annotation) {
	step := a.Tick - w.last.Tick
	// A code of 0 with a step of 0 would be the end mark.
	var least int64
	if a.Code == CodeNone {
		least = 1
	}
	for step < least || step > maxStep {
		skip := max(min(step-least, math.MaxInt32), math.MinInt32)
		w.word(wordSkip, 0)
		w.word(0, uint16(skip>>16))
		w.word(0, uint16(skip))
		step -= skip
	}
	w.word(uint16(a.Code), uint16(step))
	if a.Subtype != 0 {
		w.word(wordSubtype, uint16(a.Subtype)&maxStep)
	}
	if a.Channel != w.last.Channel {
		w.word(wordChannel, uint16(a.Channel))
	}
	if a.Num != w.last.Num {
		w.word(wordNum, uint16(a.Num)&maxStep)
	}
	if text := a.Text[:min(len(a.Text), MaxText)]; text != "" {
		w.word(wordText, uint16(len(text)))
		_, _ = w.WriteString(text + "\x00"[:len(text)%2])
	}
	w.last = a
}

// IsAnnotations reports whether data is an annotation file, or the start of one if it is not whole.
func IsAnnotations(data []byte, whole bool) bool {
	_, err := ParseAnnotations(data)
	// Text can pass for a start, but has no zero bytes.
	return err == nil || !whole && errors.Is(err, errCutShort) && slices.ContainsFunc(data, func(b byte) bool { return b < '\t' })
}
