package store_test

import (
	"path/filepath"
	"strings"
	"testing"

	"holterm/store"
)

// BenchmarkRead reads two leads in blocks, as an analysis does.
func BenchmarkRead(b *testing.B) {
	const n, block = 1 << 21, 1 << 15
	one, two := wave(n, 0), wave(n, 1)
	wfdb := func(name string, format int) files {
		return files{"r.hea": []byte("r 2 256 2097152\n" + strings.Repeat("r "+name+" 200 12 0 0 0\n", 2)), "r": encodeWFDB(b, format, one, two)}
	}
	for _, c := range []struct {
		name string
		all  files
	}{
		{"212", wfdb("212", 212)}, {"16", wfdb("16", 16)}, {"FLAC", wfdb("516", 516)},
		{"EDF", files{"r": edfFile{names: []string{"I", "II"}, rates: []int{256, 256}, signals: [][]int32{one, two}}.encode()}},
		{"text", files{"r": []byte("fs=256\nI (mV),II (mV)\n" + strings.Repeat(sheet("", "A,B\n"), n/tableRows+1))}},
	} {
		path := filepath.Join(save(b, b.TempDir(), c.all), "r")
		rec := open(b, path, store.Options{})
		dst := buffers(rec.Layout(), block)
		measure := func(name string, work func() error) {
			b.Run(c.name+"/"+name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if err := work(); err != nil {
						b.Fatal(err)
					}
				}
				if name != "open" {
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/(2*n), "ns/sample")
				}
			})
		}
		measure("open", func() error {
			rec, err := store.Open(path, store.Options{})
			if err != nil {
				return err
			}
			return rec.Close()
		})
		measure("read", func() (err error) {
			for from := int64(0); from < n && err == nil; from += block {
				err = rec.Read(dst, from)
			}
			return err
		})
		if rec.Format == store.WFDB {
			measure("verify", func() error { _, err := rec.Verify(b.Context()); return err })
		}
	}
}
