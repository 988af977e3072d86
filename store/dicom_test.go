package store_test

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/store"
)

// dicomFile is a way to write a file, from PS3.5.
type dicomFile struct{ implicit, bigEndian, deflated, undefinedLengths, bare bool }

func (f dicomFile) pack(values ...any) []byte {
	if f.bigEndian {
		return packIn(binary.BigEndian, values...)
	}
	return pack(values...)
}

func (f dicomFile) header(tag uint32, kind string, size int) []byte {
	switch group, number := uint16(tag>>16), uint16(tag); {
	case f.implicit || kind == "":
		return f.pack(group, number, uint32(size))
	case kind == "SQ" || kind == "OW":
		return f.pack(group, number, kind, uint16(0), uint32(size))
	default:
		return f.pack(group, number, kind, uint16(size))
	}
}

func (f dicomFile) element(tag uint32, kind string, values ...any) []byte {
	value := f.pack(values...)
	value = append(value, "\x00"[:len(value)%2]...)
	return append(f.header(tag, kind, len(value)), value...)
}

func (f dicomFile) sequence(tag uint32, items ...[]byte) []byte {
	wrap := func(tag, end uint32, kind string, content []byte) []byte {
		if f.undefinedLengths {
			return slices.Concat(f.header(tag, kind, -1), content, f.header(end, "", 0))
		}
		return append(f.header(tag, kind, len(content)), content...)
	}
	var all []byte
	for _, item := range items {
		all = append(all, wrap(0xfffee000, 0xfffee00d, "", item)...)
	}
	return wrap(tag, 0xfffee0dd, "SQ", all)
}

// group has 250 Hz, and values of 5 µV a count plus 10 µV.
func (f dicomFile) group(label string, offsetMS int, codes []string, signals ...[]int32) []byte {
	var channels [][]byte
	for _, code := range codes {
		channels = append(channels, slices.Concat(
			f.sequence(0x003a0208, f.element(0x00080100, "SH", code)), f.element(0x003a0210, "DS", "0.0025"),
			f.sequence(0x003a0211, f.element(0x00080100, "SH", "mV")), f.element(0x003a0212, "DS", "2"), f.element(0x003a0213, "DS", "0.01")))
	}
	var counts []int16
	for _, count := range interleave(signals...) {
		counts = append(counts, int16(max(count-2, -32768)))
	}
	return slices.Concat(f.element(0x00181068, "DS", fmt.Sprint(offsetMS)), f.element(0x003a0005, "US", uint16(len(codes))),
		f.element(0x003a0010, "UL", uint32(len(signals[0]))), f.element(0x003a001a, "DS", "250"), f.element(0x003a0020, "SH", label),
		f.sequence(0x003a0200, channels...), f.element(0x54001004, "US", uint16(16)), f.element(0x54001006, "CS", "SS"),
		f.element(0x5400100a, "OW", int16(-32768)), f.element(0x54001010, "OW", counts))
}

func (f dicomFile) encode(groups ...[]byte) []byte {
	const ambulatory = "1.2.840.10008.5.1.4.1.1.9.1.3"
	body := slices.Concat(f.element(0x00080005, "CS", "ISO_IR 144"), f.element(0x00080016, "UI", ambulatory), f.element(0x0008002a, "DT", "20210302235930.5+0100"),
		f.sequence(0x00091001, f.element(0x00100010, "PN", "Nested^Other")), f.element(0x00100010, "PN", "\xb8\xd2\xd0\xdd^Zoe"),
		f.sequence(0x0040b020, slices.Concat(f.element(0x0040a0b0, "US", uint16(2), uint16(0)), f.element(0x0040a130, "CS", "SEGMENT"),
			f.element(0x0040a132, "UL", uint32(126), uint32(251)), f.element(0x00700006, "ST", "chest pain"))),
		f.sequence(0x54000100, groups...))
	if f.bare {
		return body
	}
	syntax := "1.2.840.10008.1.2" + map[dicomFile]string{{}: ".1", {bigEndian: true}: ".2", {deflated: true}: ".1.99"}[dicomFile{implicit: f.implicit, bigEndian: f.bigEndian, deflated: f.deflated}]
	if f.deflated {
		var packed bytes.Buffer
		w, _ := flate.NewWriter(&packed, flate.BestSpeed)
		_, _ = w.Write(body)
		_ = w.Close()
		body = packed.Bytes()
	}
	return pack(make([]byte, 128), "DICM", dicomFile{}.element(0x00020002, "UI", ambulatory), dicomFile{}.element(0x00020010, "UI", syntax), body)
}

var dicomFiles = []dicomFile{
	{}, {implicit: true}, {undefinedLengths: true}, {implicit: true, undefinedLengths: true}, {bigEndian: true}, {deflated: true}, {implicit: true, bare: true},
}

// inPieces has a median beat, and two pieces of rhythm of n samples with a second between them.
func (f dicomFile) inPieces(one, two []int32) []byte {
	codes, n := []string{"5.6.3-9-2", "2:65"}, len(one)/2
	return f.encode(f.group("MEDIAN BEAT", 0, codes, wave(9, 3), wave(9, 4)), f.group("RHYTHM", 0, codes, one[:n], two[:n]), f.group("RHYTHM", 4*n+1000, codes, one[n:], two[n:]))
}

func TestDICOMInEverySyntax(t *testing.T) {
	const n = 20_000 // more than one read of the file
	one, two := wave(2*n, 0), wave(2*n, 1)
	two[2*n-1] = -32768
	for _, f := range dicomFiles {
		t.Run(fmt.Sprintf("%+v", f), func(t *testing.T) {
			rec := openIn(t, files{"r": f.inPieces(one, two)}, "r", store.Options{})
			if outline(rec) != "II/mV -aVR/mV: II aVR, 250 Hz, 40250" || rec.Patient.Name != "Zoe Иван" || rec.Start.Format(time.StampMilli) != "Mar  2 23:59:30.500" {
				t.Fatalf("got %s of %s, starting %v", outline(rec), rec.Patient.Name, rec.Start)
			}
			leads := readAll(t, rec)
			expectCounts(t, slices.Concat(leads[0][:n], leads[0][n+250:]), one, 5)
			expectCounts(t, leads[1][:n], two[:n], -5)
			if slices.ContainsFunc(leads[0][n:n+250], isValid) || isValid(leads[1][2*n+249]) {
				t.Error("the gap or the padding holds samples")
			}
			notes, err := rec.Notes()
			if want := (ecg.Note{Span: ecg.Span{Start: time.Second / 2, End: time.Second}, Text: "chest pain"}); err != nil || !slices.Equal(notes, []ecg.Note{want}) {
				t.Errorf("got %v, %v", notes, err)
			}
			expectWarning(t, rec.Warnings, "")
		})
	}
}

func TestDICOMThatIsCutOrPastTheLimits(t *testing.T) {
	f := dicomFile{undefinedLengths: true}
	rhythm := f.group("", 0, []string{"2:1"}, wave(1000, 0))
	whole := f.encode(rhythm)
	rec := openIn(t, files{"r": whole[:len(whole)-16-1000]}, "r", store.Options{})
	expectCounts(t, readAll(t, rec)[0], wave(500, 0), 5)
	expectWarning(t, rec.Warnings, "holds 2s of the 4s")
	expectWarning(t, openIn(t, files{"r": f.encode(rhythm, rhythm)}, "r", store.Options{}).Warnings, "left out")

	expectRefusal(t, whole[:300], "truncated before its samples")
	expectRefusal(t, f.encode(f.group("Median", 0, []string{"2:1"}, wave(300, 0))), "only a median beat")
	expectRefusal(t, bytes.Replace(whole, []byte("\x00SS"), []byte("\x00MB"), 1), `"MB" of 16 bits`)
	expectRefusal(t, bytes.Replace(whole, pack(uint32(1000)), pack(uint32(4e9)), 1), "the limit is 31 days")
	expectRefusal(t, f.encode([]byte(strings.Repeat(string(f.header(0x00091001, "SQ", -1))+string(f.header(0xfffee000, "", -1)), 100))), "limit of 16")
}

func FuzzDICOM(f *testing.F) {
	var seeds [][]byte
	for _, file := range dicomFiles {
		seeds = append(seeds, file.inPieces(wave(20, 0), wave(20, 1)))
	}
	fuzzFile(f, seeds...)
}
