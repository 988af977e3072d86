package philips

import (
	"encoding/binary"
	"errors"
	"fmt"

	"holterm/store/internal/strip"
)

// expandXLI gives count samples of each lead in turn. A lead is a chunk of LZW codes, which
// spell the high bytes of 16-bit words and then the low ones. The first two words are samples,
// and the others, less 64 and one place late, the errors of a straight-line prediction.
func expandXLI(data []byte, leads, count int) (all strip.Held, err error) {
	const headerBytes, bias = 8, 64
	for i := range leads {
		if len(data) < headerBytes || int64(binary.LittleEndian.Uint32(data)) > int64(len(data)-headerBytes) {
			return nil, fmt.Errorf("its samples are cut short in lead %d", i+1)
		}
		end, miss := headerBytes+int(binary.LittleEndian.Uint32(data)), int16(binary.LittleEndian.Uint16(data[6:]))
		halves, err := expandLZW(data[headerBytes:end], 2*count)
		if len(halves) == 2*count-1 { // a last zero is left out
			halves = append(halves, 0)
		}
		if err == nil && len(halves) != 2*count {
			err = fmt.Errorf("it does not unpack to the %d samples that are stated", count)
		}
		if err != nil {
			return nil, fmt.Errorf("lead %d: %w", i+1, err)
		}
		var before, last int16
		for n := range count {
			sample := int16(halves[n])<<8 | int16(halves[count+n])
			if n >= 2 {
				sample, miss = 2*last-before-miss, sample-bias
			}
			before, last, all = last, sample, append(all, float32(sample))
		}
		data = data[end:]
	}
	return all, nil
}

// expandLZW reads codes of ten bits, highest first, and stops once it has more than limit
// bytes. Package compress/lzw cannot, as its codes grow and two of them are reserved.
func expandLZW(data []byte, limit int) (out []byte, err error) {
	const codeBits, endCode, literals = 10, 1023, 256
	// A phrase is a place in the output: what one code gave, and the byte after it.
	type phrase struct{ start, end int }
	var phrases []phrase
	var bits, held int
	for _, b := range data {
		if bits, held = bits<<8&0xffffff|int(b), held+8; held < codeBits {
			continue
		}
		held -= codeBits
		code, start := bits>>held&endCode, len(out)
		switch {
		case code == endCode || start > limit:
			return out, nil
		case code < literals:
			out = append(out, byte(code))
		case code-literals >= len(phrases):
			return nil, errors.New("its compressed samples are damaged")
		default:
			for i := phrases[code-literals].start; i < phrases[code-literals].end; i++ { // the last may be one just written
				out = append(out, out[i])
			}
		}
		if literals+len(phrases) < endCode {
			phrases = append(phrases, phrase{start, len(out) + 1})
		}
	}
	return out, nil
}
