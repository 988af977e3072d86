package wfdb

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/mewkiz/flac/frame"

	"holterm/store/internal/disk"
)

const (
	// flacWindow is how far ahead a frame is looked for, and how close a search must get.
	flacWindow = 1 << 15
	// flacTail is how much of a file's end may be damaged or hold no frame.
	flacTail = 4 << 20
	// flacAttempts bounds the false frame starts that one search tries.
	flacAttempts = 64
)

// flacStream decodes formats 508, 516 and 524. Each FLAC frame states its place
// and has a checksum, so a sample is found by bisection, with no index.
type flacStream struct {
	audio              int64 // offset of the first frame
	channels, perFrame int
	bits               uint8
	rateCode           byte  // as the first frame gives it
	blockSize          int64 // samples in each frame but the last, where they are all alike
	skipped            int64 // samples before the record begins

	mu   sync.Mutex
	last flacBlock // reads mostly follow one another
}

// flacBlock is a decoded FLAC frame.
type flacBlock struct {
	*frame.Frame
	first, end int64 // its samples
	next       int64 // offset of the frame after it
}

func openFLAC(file *disk.File, signals []Signal) (*flacStream, int64, error) {
	// In these formats the header's offset counts samples.
	f := &flacStream{channels: len(signals), perFrame: signals[0].PerFrame, skipped: signals[0].Offset}
	for _, s := range signals {
		if s.PerFrame != f.perFrame {
			return nil, 0, errors.New("the signals of one FLAC file must share one rate")
		}
	}
	if err := f.readMetadata(file); err != nil {
		return nil, 0, err
	}
	if int(f.bits) > signals[0].Format.bits() {
		return nil, 0, fmt.Errorf("it holds %d-bit samples, too wide for format %d", f.bits, signals[0].Format)
	}
	return f, max(f.length(file)-f.skipped, 0) / int64(f.perFrame), nil
}

// readMetadata reads STREAMINFO and steps over the other blocks (RFC 9639, section 8).
func (f *flacStream) readMetadata(file *disk.File) error {
	var head [22]byte
	if file.Fill(head[:], 0) != nil || string(head[:4]) != "fLaC" {
		return errors.New("not a FLAC file, although the header says so")
	}
	f.blockSize = int64(head[10])<<8 | int64(head[11])
	f.bits = (head[20]&1<<4 | head[21]>>4) + 1
	if channels := int(head[20]>>1&7) + 1; channels != f.channels {
		return fmt.Errorf("it holds %d signals, but the header gives it %d", channels, f.channels)
	}
	f.audio = 4
	for range 1000 {
		if file.Fill(head[:4], f.audio) != nil {
			break
		}
		f.audio += 4 + (int64(head[1])<<16 | int64(head[2])<<8 | int64(head[3]))
		if isLast := head[0]&0x80 != 0; isLast {
			_ = file.Fill(head[:4], f.audio) // with no frame there, the length is 0
			f.rateCode = head[2] & 0x0f
			return nil
		}
	}
	return errors.New("its FLAC metadata does not end")
}

// length is the number of samples up to the end of the last whole frame.
func (f *flacStream) length(file *disk.File) int64 {
	for back := int64(flacWindow / 8); back <= flacTail; back *= 4 {
		block, found := f.find(file, max(file.Size-back, f.audio), file.Size)
		for found {
			next, err := f.parse(file, block.next)
			if err != nil || next.first != block.end {
				return block.end
			}
			block = next
		}
		if file.Size-back <= f.audio {
			break
		}
	}
	return 0
}

// parse decodes the frame at an offset.
func (f *flacStream) parse(file *disk.File, offset int64) (block flacBlock, err error) {
	defer func() {
		if recover() != nil { // the decoder trusts some of a frame's fields
			err = errors.New("malformed frame")
		}
	}()
	section := file.From(offset)
	buffered := bufio.NewReader(section)
	if block.Frame, err = frame.New(buffered); err != nil {
		return block, err
	}
	if block.BitsPerSample == 0 {
		block.BitsPerSample = f.bits
	}
	if block.BitsPerSample != f.bits || block.Channels.Count() != f.channels {
		return block, errors.New("a frame does not match the stream")
	}
	if err := block.Parse(); err != nil {
		return block, err
	}
	for _, channel := range block.Subframes {
		if len(channel.Samples) != int(block.BlockSize) || block.BlockSize == 0 {
			return block, errors.New("a frame lacks samples")
		}
	}
	block.first = int64(block.Num)
	if block.HasFixedBlockSize {
		block.first *= f.blockSize
	}
	read, err := section.Seek(0, io.SeekCurrent)
	block.end, block.next = block.first+int64(block.BlockSize), offset+read-int64(buffered.Buffered())
	return block, err
}

// find returns the first whole frame that starts between two offsets.
func (f *flacStream) find(file *disk.File, from, to int64) (flacBlock, bool) {
	window := make([]byte, flacWindow+1)
	for attempts := 0; from < to; from += flacWindow {
		n, _ := file.ReadAt(window, from)
		for i := 0; i < n-1; i++ {
			step := bytes.IndexByte(window[i:n-1], 0xff)
			if i += step; step < 0 || from+int64(i) >= to {
				break
			}
			if window[i+1]&0xfe != 0xf8 || !f.startsFrame(window[i:n]) {
				continue
			}
			if block, err := f.parse(file, from+int64(i)); err == nil {
				return block, true
			}
			if attempts++; attempts == flacAttempts {
				return flacBlock{}, false
			}
		}
	}
	return flacBlock{}, false
}

// startsFrame rules out most chance sync codes by the rate, channel count and sample
// width that follow them. That also keeps from the decoder the rare rates that it logs about.
func (f *flacStream) startsFrame(head []byte) bool {
	if len(head) < 4 {
		return true
	}
	layout, width := frame.Channels(head[3]>>4), [8]uint8{f.bits, 8, 12, 0, 16, 20, 24, 32}[head[3]>>1&7]
	return head[2]&0x0f == f.rateCode && layout <= frame.ChannelsMidSide && layout.Count() == f.channels && width == f.bits
}

// seek returns the frame that holds a sample.
func (f *flacStream) seek(file *disk.File, block flacBlock, sample int64) (flacBlock, error) {
	if block.Frame == nil || sample < block.first {
		block = flacBlock{next: f.audio}
	}
	if sample >= block.end+f.blockSize {
		for high := file.Size; high-block.next > flacWindow/8; {
			middle := (block.next + high) / 2
			if found, ok := f.find(file, middle, high); ok && found.first <= sample {
				block = found
			} else {
				high = middle
			}
		}
	}
	for sample >= block.end {
		next, err := f.parse(file, block.next)
		if err == nil && next.first != block.end {
			err = errors.New("a frame is out of order")
		}
		if err != nil {
			return flacBlock{}, fmt.Errorf("%s: the FLAC data is damaged at byte %d: %w", file.Path, block.next, err)
		}
		block = next
	}
	return block, nil
}

func (f *flacStream) decode(file *disk.File, first, count int64, s *scratch) ([]int32, error) {
	f.mu.Lock()
	block := f.last
	f.mu.Unlock()

	perFrame, width := int64(f.perFrame), int64(f.perFrame*f.channels)
	samples := sized(&s.samples, count*width)
	start := f.skipped + first*perFrame
	for done := int64(0); done < count*perFrame; {
		var err error
		if block, err = f.seek(file, block, start+done); err != nil {
			return nil, err
		}
		n := min(block.end-start, count*perFrame) - done
		for c, channel := range block.Subframes {
			at, place := done/perFrame*width+int64(c)*perFrame, done%perFrame
			for _, v := range channel.Samples[start+done-block.first:][:n] {
				samples[at+place] = v
				if place++; place == perFrame {
					at, place = at+width, 0
				}
			}
		}
		done += n
	}

	f.mu.Lock()
	f.last = block
	f.mu.Unlock()
	return samples, nil
}
