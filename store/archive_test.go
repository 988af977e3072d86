package store_test

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"holterm/store"
)

func zipOf(t testing.TB, all files) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		header := &zip.FileHeader{Name: name, Method: zip.Deflate}
		if strings.HasPrefix(name, "link") {
			header.SetMode(fs.ModeSymlink)
		}
		member, err := w.CreateHeader(header)
		if err != nil {
			t.Fatal(err)
		}
		_, _ = member.Write(all[name])
	}
	_ = w.Close()
	return out.Bytes()
}

func gzipOf(data []byte) []byte {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

func TestPackedRecordingsOpenAndAreFound(t *testing.T) {
	counts := wave(tableRows, 0)
	header, data := []byte("w 1 360\nw.dat 16 200 16 0 0 0 0 II\n"), encodeWFDB(t, 16, counts)
	edf := edfOf("II", counts)["r"]
	root, err := os.OpenRoot(save(t, t.TempDir(), files{
		"e.edf.gz": gzipOf(edf), "t.csv.GZ": gzipOf([]byte(sheet("time,II (uV)\n", "S,a\n"))), "bare": gzipOf(edf),
		"w.hea.gz": gzipOf(header), "w.dat.gz": gzipOf(data), "w.atr.gz": gzipOf([]byte{5, 4, 0, 0}),
		"one.zip":  zipOf(t, files{"x/w.hea": header, "x/w.dat": data, "x/w.atr": {5, 4, 0, 0}, "README": []byte("Hello\n"), "__MACOSX/x/._w.hea": {0, 5}}),
		"many.zip": zipOf(t, files{"a.edf": edf, "b/c.edf.gz": gzipOf(edf), "inner.zip": zipOf(t, files{"d.edf": edf})}),
	}))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = root.Close() })
	o := store.Options{Root: root}
	found, err := store.Find(".", o)
	if got := filepath.ToSlash(strings.Join(found, " ")); got != "bare e.edf.gz many.zip/a.edf many.zip/b/c.edf.gz one.zip/x/w.hea t.csv.GZ w.hea.gz" || err != nil {
		t.Errorf("found %s, %v", got, err)
	}
	for _, path := range append(found, "one.zip", "one.zip/x/w", "w", "w.dat.gz", "e") {
		rec := open(t, path, o)
		lead := readAll(t, rec)[0]
		expectCounts(t, lead, counts, float64(lead[0])/float64(counts[0]))
		if labels, err := rec.Labels(""); rec.Format == store.WFDB && (err != nil || len(labels.Beats) != 1) || len(rec.Name) > 1 && rec.Name != "bare" {
			t.Errorf("%s is %s and has %v, %v", path, rec.Name, labels, err)
		}
		for _, file := range rec.Files() {
			if _, err := root.Stat(file); err != nil || store.Folder(rec.Path, o) != "." {
				t.Errorf("%s has the file %s in %s: %v", path, file, store.Folder(rec.Path, o), err)
			}
		}
	}
	for path, want := range map[string]string{"many.zip": "holds 2 recordings; name one", "many.zip/inner.zip": "inside an archive", "many.zip/lost": "check the name"} {
		if _, err := store.Open(path, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", path, err, want)
		}
	}
}

func TestNoMemberReachesOutOfItsArchive(t *testing.T) {
	data := encodeWFDB(t, 16, wave(100, 0))
	folder := save(t, t.TempDir(), files{
		"out.dat":     data,
		"dots.zip":    zipOf(t, files{"r.hea": []byte("r 1 250\n../out.dat 16\n"), "../out.dat": data}),
		"link.zip":    zipOf(t, files{"r.hea": []byte("r 1 250\nlink.dat 16\n"), "link.dat": []byte("../out.dat")}),
		"segment.zip": zipOf(t, files{"r.hea": []byte("r/1 1 250\n../out 100\n")}),
		"out.hea":     []byte("out 1 250 100\nout.dat 16\n"),
	})
	for _, name := range []string{"dots.zip", "link.zip", "segment.zip"} {
		if _, err := store.Open(filepath.Join(folder, name), store.Options{}); err == nil {
			t.Errorf("%s opens", name)
		}
	}
}

func TestUnpackedSamplesLeaveNothingBehind(t *testing.T) {
	skipIfShort(t)
	folder, temporary := t.TempDir(), t.TempDir()
	t.Setenv("TMPDIR", temporary)
	t.Setenv("TMP", temporary)
	counts := wave(1<<16, 0)
	const copies = 70 // more than is kept in memory
	packed := bytes.Repeat(gzipOf(encodeWFDB(t, 16, counts)), copies)
	rec := open(t, filepath.Join(save(t, folder, files{"r.hea": []byte("r 1 250\nr.dat 16\n"), "r.dat.gz": packed}), "r"), store.Options{})
	last := buffers(rec.Layout(), 1<<16)
	if err := rec.Read(last, (copies-1)<<16); err != nil {
		t.Fatal(err)
	}
	expectCounts(t, last[0], counts, 5)
	if runtime.GOOS == "windows" { // where an open file keeps its name
		_ = rec.Close()
	}
	if left, err := os.ReadDir(temporary); len(left) > 0 || err != nil {
		t.Errorf("the temporary folder holds %v, %v", left, err)
	}
}

func TestDamagedAndSwollenArchivesAreRefused(t *testing.T) {
	skipIfShort(t)
	edf := edfOf("II", wave(30_000, 0))["r"]
	packed := gzipOf(edf)
	claiming := zipOf(t, files{"r.edf": edf})
	copy(claiming[bytes.LastIndex(claiming, []byte("PK\x01\x02"))+24:], "\x00\x00\x00\xf0")
	locked := zipOf(t, files{"r.edf": edf})
	locked[bytes.LastIndex(locked, []byte("PK\x01\x02"))+8] |= 1
	for want, data := range map[string][]byte{
		"truncated":                 packed[:len(packed)-20],
		"invalid checksum":          slices.Concat(packed[:len(packed)-8], make([]byte, 8)),
		"past the limit of 200":     slices.Concat(packed, bytes.Repeat(gzipOf(make([]byte, 1<<20)), 1000)),
		"unpacks past the limit of": claiming,
		"encrypted":                 locked,
		"not a valid zip file":      claiming[:100],
	} {
		if _, err := store.OpenIn(files{"r": data}, "r", store.Options{}); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "; ") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzArchive(f *testing.F) {
	f.Add(gzipOf(smallEDF("ECG")))
	f.Add(zipOf(f, files{"a/r.hea": []byte("r 1 250\nr.dat 16\n"), "a/r.dat.gz": gzipOf(make([]byte, 100))}))
	f.Fuzz(func(t *testing.T, data []byte) { exercise(t, files{"r": data}, "r", store.Options{}) })
}
