package table

import (
	"cmp"
	"fmt"
	"unsafe"

	"holterm/store/internal/lead"
	"holterm/store/internal/record"
	"holterm/store/internal/spill"
)

// kept has the samples that were parsed on opening, so that an analysis need not parse them
// again. They are 32-bit numbers, in blocks that hold blockRows of each signal in turn.
type kept struct {
	*rows
	// scales bring each signal to microvolts, as far as its unit is known.
	scales []float64
	block  []float32
	filled int // rows in the block
	spill  spill.File
	// failed says that there was no room, and the rows must be parsed again.
	failed bool
}

func newKept(r *rows, givenUnit string) *kept {
	k := &kept{rows: r, block: make([]float32, int(r.blockRows)*len(r.signals))}
	for _, i := range r.signals {
		k.scales = append(k.scales, cmp.Or(lead.Microvolts(givenUnit), lead.Microvolts(r.columns[i].unit), 1))
	}
	return k
}

func bytesOf(values []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 4*len(values))
}

// add takes the next row, as a value for each column.
func (k *kept) add(values []float64) {
	at := k.filled
	for i, column := range k.signals {
		k.block[at] = float32(values[column] * k.scales[i])
		at += int(k.blockRows)
	}
	if k.filled++; k.filled == int(k.blockRows) {
		k.flush()
	}
}

func (k *kept) flush() {
	if !k.failed && k.filled > 0 {
		_, err := k.spill.Write(bytesOf(k.block))
		k.failed = err != nil
	}
	k.filled = 0
}

// ReadLeads implements [record.Interleaved].
func (k *kept) ReadLeads(dst [][]float32, leads []record.Lead, from int64) error {
	for i, out := range dst {
		first := min(max(-from, 0), int64(len(out)))
		end := max(min(k.count-from, int64(len(out))), first)
		record.Invalidate(out[:first])
		record.Invalidate(out[end:])
		signal := leads[i].Signal
		for first < end {
			index, skipped := (from+first)/k.blockRows, (from+first)%k.blockRows
			part := out[first:min(end, first+k.blockRows-skipped)]
			if _, err := k.spill.ReadAt(bytesOf(part), 4*((index*int64(len(k.signals))+int64(signal))*k.blockRows+skipped)); err != nil {
				return fmt.Errorf("%s: %w", k.file.Path, err)
			}
			first += int64(len(part))
		}
		if factor := float32(leads[i].Scale / k.scales[signal]); factor != 1 {
			for j := range out {
				out[j] *= factor
			}
		}
	}
	return nil
}

// Close implements [record.Samples].
func (k *kept) Close() error { return cmp.Or(k.spill.Close(), k.rows.Close()) }
