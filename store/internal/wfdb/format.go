package wfdb

import (
	"encoding/binary"
	"math"
)

// Format is a storage format of signal(5).
type Format int

// The formats that need more than a [packing].
const (
	formatNull        Format = 0
	formatDifferences Format = 8
	// Format16 is also how ISHNE stores samples, and Format212 is the one written.
	Format16  Format = 16
	Format212 Format = 212
)

// packing is how a format lays a group of samples into a group of bytes.
type packing struct {
	samples, bytes int64
	// partial[n] is the samples that the first n bytes of a group hold whole.
	partial [4]int64
	bits    int
	// unpack decodes whole groups until dst is full.
	unpack func(dst []int32, src []byte)
}

var packings = map[Format]*packing{
	8:   {samples: 1, bytes: 1, bits: 32, unpack: unpack8},
	16:  {samples: 1, bytes: 2, bits: 16, unpack: unpack16},
	24:  {samples: 1, bytes: 3, bits: 24, unpack: unpack24},
	32:  {samples: 1, bytes: 4, bits: 32, unpack: unpack32},
	61:  {samples: 1, bytes: 2, bits: 16, unpack: unpack61},
	80:  {samples: 1, bytes: 1, bits: 8, unpack: unpack80},
	160: {samples: 1, bytes: 2, bits: 16, unpack: unpack160},
	212: {samples: 2, bytes: 3, partial: [4]int64{2: 1}, bits: 12, unpack: unpack212},
	310: {samples: 3, bytes: 4, partial: [4]int64{2: 1, 3: 1}, bits: 10, unpack: unpack310},
	311: {samples: 3, bytes: 4, partial: [4]int64{2: 1, 3: 2}, bits: 10, unpack: unpack311},
}

func (f Format) known() bool { return f == formatNull || f.isFLAC() || packings[f] != nil }

func (f Format) isFLAC() bool { return f == 508 || f == 516 || f == 524 }

func (f Format) bits() int {
	if f.isFLAC() {
		return int(f - 500)
	}
	return packings[f].bits
}

// invalid is the value that marks an invalid sample: the lowest of the format.
func (f Format) invalid() int32 { return math.MinInt32 >> (32 - f.bits()) }

// held is the number of samples in so many bytes.
func (p *packing) held(bytes int64) int64 { return bytes/p.bytes*p.samples + p.partial[bytes%p.bytes] }

func unpack8(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(int8(src[i]))
	}
}

func unpack80(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(src[i]) - 1<<7
	}
}

func unpack16(dst []int32, src []byte) {
	i := 0
	for ; i+4 <= len(dst); i += 4 {
		d, w := dst[i:i+4:i+4], binary.LittleEndian.Uint64(src[2*i:2*i+8:2*i+8])
		d[0], d[1], d[2], d[3] = int32(int16(w)), int32(int16(w>>16)), int32(int16(w>>32)), int32(int16(w>>48))
	}
	for ; i < len(dst); i++ {
		dst[i] = int32(int16(binary.LittleEndian.Uint16(src[2*i:])))
	}
}

func unpack61(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(int16(binary.BigEndian.Uint16(src[2*i:])))
	}
}

func unpack160(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(binary.LittleEndian.Uint16(src[2*i:])) - 1<<15
	}
}

func unpack24(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(src[3*i]) | int32(src[3*i+1])<<8 | int32(int8(src[3*i+2]))<<16
	}
}

func unpack32(dst []int32, src []byte) {
	for i := range dst {
		dst[i] = int32(binary.LittleEndian.Uint32(src[4*i:]))
	}
}

// unpack212 reads two 12-bit samples from three bytes. The middle byte has the
// high bits of the first sample in its low half and those of the second in its high half.
func unpack212(dst []int32, src []byte) {
	i := unpack212Vector(dst, src)
	j := i / 2 * 3
	for ; i+8 <= len(dst); i, j = i+8, j+12 {
		d, s := (*[8]int32)(dst[i:i+8:i+8]), (*[12]byte)(src[j:j+12:j+12])
		d[0], d[1] = pair212(s[0:])
		d[2], d[3] = pair212(s[3:])
		d[4], d[5] = pair212(s[6:])
		d[6], d[7] = pair212(s[9:])
	}
	for ; i < len(dst); i, j = i+2, j+3 {
		dst[i], dst[i+1] = pair212(src[j:])
	}
}

func pair212(src []byte) (first, second int32) {
	word := int32(int16(binary.LittleEndian.Uint16(src)))
	return word << 20 >> 20, word>>12<<8 | int32(src[2])
}

// unpack310 reads bits 1 to 10 of two words, and a third sample from their top five bits.
func unpack310(dst []int32, src []byte) {
	for ; len(dst) >= 3; dst, src = dst[3:], src[4:] {
		a, b := int32(binary.LittleEndian.Uint16(src)), int32(binary.LittleEndian.Uint16(src[2:]))
		dst[0], dst[1], dst[2] = a<<21>>22, b<<21>>22, (a>>11|b>>11<<5)<<22>>22
	}
}

// unpack311 reads three 10-bit samples from the low 30 bits of four bytes.
func unpack311(dst []int32, src []byte) {
	for ; len(dst) >= 3; dst, src = dst[3:], src[4:] {
		w := int32(binary.LittleEndian.Uint32(src))
		dst[0], dst[1], dst[2] = w<<22>>22, w<<12>>22, w<<2>>22
	}
}
