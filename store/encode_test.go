package store_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/mewkiz/flac"
	"github.com/mewkiz/flac/frame"
	"github.com/mewkiz/flac/meta"
)

// These write each format from its specification, sharing no code with the readers.

type files = map[string][]byte

// wave is n counts that differ from each neighbour and from other seeds, within ±100.
func wave(n, seed int) []int32 {
	counts := make([]int32, n)
	for i := range counts {
		counts[i] = int32((i*i/7+i*(3+2*seed)+31*seed)%201 - 100)
	}
	return counts
}

func interleave(signals ...[]int32) (frames []int32) {
	for i := range signals[0] {
		for _, s := range signals {
			frames = append(frames, s[i])
		}
	}
	return frames
}

// encodeWFDB stores signals in one file. For format 8 their initial values must be given as 0.
func encodeWFDB(t testing.TB, format int, signals ...[]int32) (data []byte) {
	if format > 500 {
		return encodeFLAC(t, format-500, signals)
	}
	le := binary.LittleEndian
	all := interleave(signals...)
	n := len(all)
	all = append(all, 0, 0)
	for i := 0; i < n; i++ {
		a, b, c := uint32(all[i]), uint32(all[i+1]), uint32(all[i+2])
		switch format {
		case 8:
			if i >= len(signals) {
				a -= uint32(all[i-len(signals)])
			}
			data = append(data, byte(a))
		case 16:
			data = le.AppendUint16(data, uint16(a))
		case 24:
			data = append(data, byte(a), byte(a>>8), byte(a>>16))
		case 32:
			data = le.AppendUint32(data, a)
		case 61:
			data = binary.BigEndian.AppendUint16(data, uint16(a))
		case 80:
			data = append(data, byte(a+128))
		case 160:
			data = le.AppendUint16(data, uint16(a+32768))
		case 212:
			data, i = append(data, byte(a), byte(a>>8&15|b>>8<<4), byte(b)), i+1
		case 310:
			data, i = le.AppendUint16(le.AppendUint16(data, uint16(a&1023<<1|c<<11)), uint16(b&1023<<1|c>>5<<11)), i+2
		case 311:
			data, i = le.AppendUint32(data, a&1023|b&1023<<10|c&1023<<20), i+2
		}
	}
	return data
}

func encodeFLAC(t testing.TB, bits int, signals [][]int32) []byte {
	const block = 256
	var out bytes.Buffer
	encoder, err := flac.NewEncoder(&out, &meta.StreamInfo{
		BlockSizeMin: block, BlockSizeMax: block, SampleRate: 96000, NChannels: uint8(len(signals)), BitsPerSample: uint8(bits),
	})
	if err != nil {
		t.Fatal(err)
	}
	for first := 0; first < len(signals[0]); first += block {
		n := min(block, len(signals[0])-first)
		f := &frame.Frame{Header: frame.Header{
			HasFixedBlockSize: true, BlockSize: uint16(n), SampleRate: 96000, Channels: frame.Channels(len(signals) - 1), BitsPerSample: uint8(bits),
		}}
		for _, s := range signals {
			f.Subframes = append(f.Subframes, &frame.Subframe{
				SubHeader: frame.SubHeader{Pred: frame.PredVerbatim}, Samples: append([]int32{}, s[first:first+n]...), NSamples: n,
			})
		}
		if err := encoder.WriteFrame(f); err != nil {
			t.Fatal(err)
		}
	}
	return out.Bytes()
}

// edfFile has records of one second, and 5 µV for each count.
type edfFile struct {
	bdf              bool
	variant, patient string
	names            []string
	rates            []int
	signals          [][]int32
	// lists gives each record's annotation lists. Without it there is no annotation signal.
	lists func(record int) string
}

func (e edfFile) encode() []byte {
	const listSamples = 30
	version, width, count := "0", 2, len(e.names)
	if e.bdf {
		version, width = "\xffBIOSEMI", 3
	}
	if e.lists != nil {
		count++
	}
	var out bytes.Buffer
	put := func(size int, value any) {
		text := fmt.Sprint(value)
		out.WriteString(text + strings.Repeat(" ", size-len(text)))
	}
	records := len(e.signals[0]) / e.rates[0]
	for i, value := range []any{version, e.patient, "Startdate 02-MAR-2021 X X X", "02.03.21", "23.59.30", 256 * (count + 1), e.variant, records, 1, count} {
		put([]int{8, 80, 80, 8, 8, 8, 44, 8, 8, 4}[i], value)
	}
	for field, size := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for i := range count {
			values := []any{"EDF Annotations", "", "", -1, 1, -32768, 32767, "", listSamples, ""}
			if i < len(e.names) {
				values = []any{e.names[i], "", "uV", -10235, 10235, -2047, 2047, "", e.rates[i], ""}
			}
			put(size, values[field])
		}
	}
	for record := range records {
		for i, s := range e.signals {
			for _, v := range s[record*e.rates[i]:][:e.rates[i]] {
				out.Write([]byte{byte(v), byte(v >> 8), byte(v >> 16)}[:width])
			}
		}
		if e.lists != nil {
			lists := make([]byte, listSamples*width)
			copy(lists, e.lists(record))
			out.Write(lists)
		}
	}
	return out.Bytes()
}

func onTime(record int) string { return fmt.Sprintf("+%d\x14\x14\x00", record) }

// encodeISHNE gives 5 µV for each count, the leads II, III and so on, and a CRC of 0.
func encodeISHNE(rateHz int, signals ...[]int32) []byte {
	le := binary.LittleEndian
	data := make([]byte, 522)
	copy(data, "ISHNE1.0")
	le.PutUint32(data[14:], uint32(len(signals[0])))
	le.PutUint32(data[18:], 522)
	le.PutUint32(data[22:], 522)
	copy(data[28:], "Zo\xeb")
	copy(data[68:], "Example")
	for i, v := range []int{2, 0, 3, 3, 1960, 2, 3, 2021, 2, 3, 2021, 23, 59, 30, len(signals)} {
		le.PutUint16(data[128+2*i:], uint16(v))
	}
	for i := range signals {
		le.PutUint16(data[158+2*i:], uint16(6+i))
		le.PutUint16(data[206+2*i:], 5000)
	}
	le.PutUint16(data[272:], uint16(rateHz))
	for _, v := range interleave(signals...) {
		data = le.AppendUint16(data, uint16(v))
	}
	return data
}

// ishneAnnotations puts the labelled beats 200 samples apart, from sample 50 on.
func ishneAnnotations(recording []byte, labels string) []byte {
	data := append([]byte("ANN  1.0"), recording[8:522]...)
	data = append(data, 50, 0, 0, 0)
	for _, label := range []byte(labels) {
		data = append(data, label, 0, 200, 0)
	}
	return data
}

func encodeUTF16(text string, order binary.AppendByteOrder) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}
