package wfdb

import "holterm/store/internal/record"

// readLeadsChunk is readChunk with a short cut for two leads in one file of
// format 212. Most Holter databases are stored so, and without it a third of
// their analysis is decoding.
func readLeadsChunk(part *segment, dst [][]float32, leads []record.Lead, c chunk, buffer *scratch) error {
	if len(dst) != 2 {
		return readChunk(part, dst, leads, c, buffer)
	}
	a, b := part.columns[leads[0].Signal], part.columns[leads[1].Signal]
	f := a.file
	if f == nil || f != b.file || f.kept == nil || f.width != 2 || a.place != 0 || b.place != 1 ||
		a.skew != 0 || b.skew != 0 || c.from+c.count > f.frames {
		return readChunk(part, dst, leads, c, buffer)
	}
	plain, isPacked := f.decoder.(packed)
	if !isPacked || plain.packing != packings[Format212] {
		return readChunk(part, dst, leads, c, buffer)
	}
	raw := sized(&buffer.bytes, 3*c.count)
	if err := f.kept.Fill(raw, plain.offset+3*c.from); err != nil {
		return err
	}
	scales := [2]scaling[float32]{
		{f.invalid, float32(a.baseline), float32(leads[0].Scale / a.gain)},
		{f.invalid, float32(b.baseline), float32(leads[1].Scale / b.gain)},
	}
	target := func(out []float32) []float32 {
		if len(out) == 0 { // decoding both leads and dropping one is still the fastest way
			return sized(&buffer.unwanted, c.count)
		}
		return out[c.to:][:c.count]
	}
	first, second := target(dst[0]), target(dst[1])
	done := scalePairsVector(first, second, raw, &scales)
	scalePairs(first[done:], second[done:], raw[3*done:], &scales)
	return nil
}

// scalePairs turns frames of two signals in format 212 into their values.
func scalePairs(first, second []float32, raw []byte, scales *[2]scaling[float32]) {
	for i := range first {
		a, b := pair212(raw[3*i:])
		first[i], second[i] = scales[0].value(a), scales[1].value(b)
	}
}
