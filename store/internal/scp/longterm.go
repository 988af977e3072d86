package scp

import (
	"fmt"

	"holterm/store/internal/disk"
	"holterm/store/internal/record"
	"holterm/store/internal/strip"
)

// longTerm reads the section that version 3 added, as BioSig writes it: the rate, the numbers of
// leads, samples and bytes in each; from byte 70 on each lead's code and step; and then the frames.
func longTerm(section []byte) (strips []strip.Strip, err error) {
	const headerBytes, leadBytes = 70, 4
	if len(section) < headerBytes {
		return nil, errSamplesCut
	}
	leads, count, size := int64(section[4]), int64(le.Uint32(section[5:])), int64(section[9])
	start := headerBytes + leadBytes*leads
	if spare := int64(len(section)) - start - leads*count*size; size < 2 || size > 4 || spare < 0 || spare > 1 {
		return nil, record.Refuse(record.ExportPlain, "its long-term section of SCP-ECG 3 is compressed or damaged, and is not read")
	}
	for i := range leads {
		entry := section[headerBytes+leadBytes*i:]
		if le.Uint16(entry[1:]) == 0 {
			return nil, fmt.Errorf("lead %d states no scale", i+1)
		}
		strips = append(strips, strip.Strip{
			Name: leadName(int(i), int(entry[0])), Unit: "uV", RateHz: float64(le.Uint32(section)), Step: float64(le.Uint16(entry[1:])) / 1000,
			Counts: strip.Stored{
				File: disk.InMemory("", section), Number: strip.Number{Bytes: size, Signed: true}, Offset: start + i*size, StrideBytes: leads * size, Count: count,
			},
		})
	}
	return strips, nil
}
