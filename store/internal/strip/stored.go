package strip

import (
	"encoding/binary"
	"math"
	"sync"

	"holterm/store/internal/disk"
)

// Number is a way to store a number.
type Number struct {
	Bytes         int64
	Signed, Float bool
	BigEndian     bool
}

// Decode reads one number.
func (n Number) Decode(src []byte) float64 {
	var bits uint64
	for i := range n.Bytes {
		if !n.BigEndian {
			i = n.Bytes - 1 - i
		}
		bits = bits<<8 | uint64(src[i])
	}
	var v float64
	switch unused := 64 - 8*n.Bytes; {
	case n.Float && n.Bytes == 4:
		v = float64(math.Float32frombits(uint32(bits)))
	case n.Float:
		v = math.Float64frombits(bits)
	case n.Signed:
		return float64(int64(bits<<unused) >> unused)
	default:
		return float64(bits)
	}
	if math.Abs(v) > 1e30 {
		return math.NaN()
	}
	return v
}

// Stored are [Counts] that stay in a file, at even steps.
type Stored struct {
	File *disk.File
	Number
	Offset, StrideBytes, Count int64
	// Invalid, if HasInvalid, is the count that stands for no sample.
	Invalid    float64
	HasInvalid bool
}

// Len implements [Counts].
func (s Stored) Len() int64 { return s.Count }

const bufferBytes = 1 << 16

var buffers = sync.Pool{New: func() any { return new([bufferBytes]byte) }}

// Read implements [Counts].
func (s Stored) Read(dst []float64, from int64) error {
	buffer := buffers.Get().(*[bufferBytes]byte)
	defer buffers.Put(buffer)
	usual := s.Number == Number{Bytes: 2, Signed: true}
	for len(dst) > 0 {
		n := min(int64(len(dst)), max(bufferBytes/s.StrideBytes, 1))
		if err := s.File.Fill(buffer[:(n-1)*s.StrideBytes+s.Bytes], s.Offset+from*s.StrideBytes); err != nil {
			return err
		}
		for i := range n {
			if src := buffer[i*s.StrideBytes:]; usual {
				dst[i] = float64(int16(binary.LittleEndian.Uint16(src)))
			} else {
				dst[i] = s.Decode(src)
			}
			if s.HasInvalid && dst[i] == s.Invalid {
				dst[i] = math.NaN()
			}
		}
		dst, from = dst[n:], from+n
	}
	return nil
}

// OfInt16 holds signed 16-bit counts that have their low byte first.
func OfInt16(raw []byte) Held {
	counts := make(Held, len(raw)/2)
	for i := range counts {
		counts[i] = float32(int16(binary.LittleEndian.Uint16(raw[2*i:])))
	}
	return counts
}
