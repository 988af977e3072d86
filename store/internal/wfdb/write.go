package wfdb

import (
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"holterm/analysis/ecg"
)

// WriteSignals streams a source into one signal file, in [Format212] at 5 µV a
// count, and returns the header of a record called name.
// Values beyond the format's range are clipped.
func WriteSignals(ctx context.Context, w io.Writer, src ecg.Source, name string) (*Header, error) {
	layout := src.Layout()
	h := &Header{Name: name, FrameRateHz: layout.RateHz, Frames: layout.Samples, SignalCount: len(layout.Channels)}
	const block = 1 << 15 // even, so that no pair of format 212 spans two blocks
	leads := make([][]float32, len(layout.Channels))
	for i, channel := range layout.Channels {
		leads[i] = make([]float32, block)
		h.Signals = append(h.Signals, Signal{
			File: name + ".dat", Format: Format212, PerFrame: 1, Gain: defaultGain, Unit: defaultUnit, HasChecksum: true, Name: channel.Name,
		})
	}
	invalid := Format212.invalid()
	counts, packed := make([]int32, block*len(leads)), []byte(nil)
	for from := int64(0); from < layout.Samples; from += block {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := src.Read(leads, from); err != nil {
			return nil, err
		}
		n := int(min(block, layout.Samples-from))
		for i, lead := range leads {
			signal := &h.Signals[i]
			for j, microvolts := range lead[:n] {
				count := quantize(float64(microvolts)*defaultGain/1000, invalid)
				counts[j*len(leads)+i] = count
				signal.Checksum += uint16(count)
			}
			if from == 0 {
				signal.Initial = counts[i]
			}
		}
		packed = pack(packed[:0], counts[:n*len(leads)])
		if _, err := w.Write(packed); err != nil {
			return nil, err
		}
	}
	return h, nil
}

func quantize(value float64, invalid int32) int32 {
	if math.IsNaN(value) {
		return invalid
	}
	highest := float64(-invalid - 1)
	return int32(math.RoundToEven(max(min(value, highest), -highest)))
}

func pack(dst []byte, counts []int32) []byte {
	for ; len(counts) >= 2; counts = counts[2:] {
		dst = append(dst, byte(counts[0]), byte(counts[0]>>8&0x0f|counts[1]>>4&0xf0), byte(counts[1]))
	}
	if len(counts) == 1 {
		dst = append(dst, byte(counts[0]), byte(counts[0]>>8&0x0f))
	}
	return dst
}

// Write writes a header that [WriteSignals] made.
func (h *Header) Write(w io.Writer) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%s %d %s %d\n", h.Name, len(h.Signals), strconv.FormatFloat(h.FrameRateHz, 'f', -1, 64), h.Frames)
	for _, s := range h.Signals {
		fmt.Fprintf(&text, "%s %d %g/%s %d 0 %d %d 0 %s\n",
			s.File, s.Format, s.Gain, s.Unit, s.Format.bits(), s.Initial, int16(s.Checksum), ecg.Printable(s.Name))
	}
	for _, comment := range h.Comments {
		fmt.Fprintf(&text, "# %s\n", ecg.Printable(comment))
	}
	_, err := io.WriteString(w, text.String())
	return err
}
