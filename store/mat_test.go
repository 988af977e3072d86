package store_test

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"holterm/store"
)

// level5 writes MATLAB's level 5 in a byte order.
type level5 struct{ binary.ByteOrder }

func (l level5) element(kind uint32, values ...any) []byte {
	data := packIn(l, values...)
	if len(data) > 0 && len(data) <= 4 {
		return packIn(l, uint32(len(data))<<16|kind, data, make([]byte, 4-len(data)))
	}
	return packIn(l, kind, uint32(len(data)), data, make([]byte, -len(data)&7))
}

func (l level5) array(name string, class uint32, rows, columns int, content ...[]byte) []byte {
	return l.element(14, l.element(6, class, uint32(0)), l.element(5, int32(rows), int32(columns)), l.element(1, name), slices.Concat(content...))
}

func (l level5) text(name, text string) []byte {
	return l.array(name, 4, 1, len(text), l.element(16, text))
}

func (l level5) compressed(array []byte) []byte {
	var packed bytes.Buffer
	w := zlib.NewWriter(&packed)
	_, _ = w.Write(array)
	_ = w.Close()
	return packIn(l, uint32(15), uint32(packed.Len()), packed.Bytes())
}

func (l level5) encode(arrays ...[]byte) []byte {
	return packIn(l, fmt.Sprintf("%-124s", "MATLAB 5.0 MAT-file"), uint16(0x100), uint16('M'<<8|'I'), slices.Concat(arrays...))
}

func inMillivolts(counts []int32) (values []float64) {
	for _, count := range counts {
		values = append(values, float64(count)/200)
	}
	return values
}

const matInfo = "Source: record x  Start: [10:00:00.000 02/03/2021]\r\nSampling frequency: 250 Hz  Sampling interval: 0.004 sec\r\n" +
	"Row\tSignal\tGain\tBase\tUnits\r\n1\tECG II\t200\t0\tmV\r\n2\tV5\t200\t0\tmV\r\n"

// everyMAT has wave(n, 0) as II and wave(n, 1) as V5, at 250 Hz and 5 µV a count.
func everyMAT(n int) map[string]files {
	one, two := wave(n, 0), wave(n, 1)
	little, big := level5{binary.LittleEndian}, level5{binary.BigEndian}
	described := func(l level5) []byte {
		return l.array("rec", 2, 1, 1, l.element(5, int32(8)), l.element(1, "data\x00\x00\x00\x00Fs\x00\x00\x00\x00\x00\x00labels\x00\x00units\x00\x00\x00"),
			l.array("", 6, n, 2, l.element(9, inMillivolts(one), inMillivolts(two))), l.array("", 6, 1, 1, l.element(2, byte(250))),
			l.array("", 1, 1, 2, l.text("", "II"), l.text("", "V5")), l.text("", "mV"))
	}
	times := make([]float64, n)
	for i := range times {
		times[i] = float64(i) / 250
	}
	vector := func(name string, values []float64) []byte {
		return little.array(name, 6, 1, n, little.element(9, values))
	}
	return map[string]files{
		"struct":     {"r.mat": little.encode(described(little))},
		"compressed": {"r.mat": big.encode(big.compressed(big.text("note", "x")), big.compressed(described(big)))},
		"vectors":    {"r.mat": little.encode(vector("t", times), vector("II", inMillivolts(one)), vector("V5", inMillivolts(two)), little.text("unit", "mV"))},
		"level 4":    {"r.mat": pack([]int32{30, 2, int32(n), 0, 4}, "val\x00", int16Bytes(interleave(one, two))), "r.info": []byte(matInfo)},
		"level 4, big": {
			"r.mat": packIn(binary.BigEndian, []int32{1020, int32(n), 2, 0, 4}, "val\x00", one, two), "r.INFO": []byte(strings.ReplaceAll(matInfo, "\t", "  ")),
		},
	}
}

func TestMATLABAsProgramsSaveIt(t *testing.T) {
	for name, all := range everyMAT(300) {
		t.Run(name, func(t *testing.T) {
			for path := range all {
				rec := openIn(t, all, path, store.Options{})
				if !strings.HasSuffix(outline(rec), ": II V5, 250 Hz, 300") || rec.Format != store.MATLAB || len(rec.Warnings) > 0 {
					t.Fatalf("got %s as %s, and %q", outline(rec), rec.Format, rec.Warnings)
				}
				for i, lead := range readAll(t, rec) {
					expectCounts(t, lead, wave(300, i), 5)
				}
			}
		})
	}
}

func TestMATLABThatCannotBeKnown(t *testing.T) {
	l, all := level5{binary.LittleEndian}, everyMAT(300)
	nested := l.text("", "x")
	for range 20 {
		nested = l.array("c", 1, 1, 1, nested)
	}
	expectRefusal(t, all["level 4"]["r.mat"], "--rate, and the unit with --unit")
	expectRefusal(t, all["struct"]["r.mat"][:1000], "truncated")
	expectRefusal(t, l.encode(l.array("x", 6, 1<<30, 1<<30, l.element(9, 1.0))), "damaged")
	expectRefusal(t, l.encode(l.array("x", 6, 300, 300, l.element(2, make([]byte, 90_000)))), "the limit is 256")
	expectRefusal(t, l.encode(nested), "limit of 16")
	expectRefusal(t, l.encode(l.text("x", "y")), "no matrix of samples")
	all["level 4"]["r.info"] = []byte(matInfo + "3\tV1\t200\t0\tmV\n")
	if _, err := store.OpenIn(all["level 4"], "r.mat", store.Options{}); err == nil || !strings.Contains(err.Error(), "each of the 2 signals") {
		t.Errorf("another record's .info gives %v", err)
	}
}

func FuzzMATLAB(f *testing.F) {
	for _, all := range everyMAT(16) {
		f.Add(all["r.mat"], slices.Concat(all["r.info"], all["r.INFO"]))
	}
	f.Fuzz(func(t *testing.T, data, info []byte) {
		if all := (files{"r.mat": data, "r.info": info}); len(info) > 0 {
			exercise(t, all, "r.mat", store.Options{})
		}
		exercise(t, files{"r.mat": data}, "r.mat", store.Options{RateHz: 300})
	})
}
