package store_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"holterm/analysis/ecg"
	"holterm/store"
)

func save(t testing.TB, folder string, all files) string {
	t.Helper()
	for name, data := range all {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, data, 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func smallEDF(names ...string) []byte {
	e := edfFile{names: names}
	for i := range names {
		e.rates, e.signals = append(e.rates, 100), append(e.signals, wave(100, i))
	}
	return e.encode()
}

// mixedFolder has one recording of each kind, among files that are none.
func mixedFolder(t *testing.T) files {
	data, beats := encodeWFDB(t, 16, wave(100, 0)), []byte{5, 4, 0, 0}
	ishne := encodeISHNE(200, wave(100, 0))
	return files{
		"a.hea": []byte("a 2 250\na.dat 16\nother.xyz 16\n"), "a.dat": data, "other.xyz": data, "a.atr": beats, "a.mine": beats,
		"a.csv": []byte(sheet("time,II (mV)\n", "S,A\n")), "a.xws": []byte("-r a -a atr\n"),
		"card/B.HEA": []byte("b 1 250\nb.dat 16\n"), "card/B.DAT": data,
		"card/night": smallEDF("ECG"), "card/x.edf": smallEDF("ECG"), "card/x.edf.qrs": beats, "card/misnamed.txt": ishne,
		"m/all.hea": []byte("all/1 1 250\npart 100\n"), "m/part.hea": []byte("part 1 250 100\npart.dat 16\n"), "m/part.dat": data,
		"._a.hea": {0, 5, 22, 7}, "RECORDS": []byte("a\n"), "notes.txt": []byte("Seen on 3 March.\n"), "book.xlsx": []byte("PK\x03\x04\x00\x00\x00"),
		"labels.csv": []byte(sheet("record,patient,label\n", "rN,N,control\n")), "trend.csv": []byte(sheet("time_s,st_uv\n", "N,a\n")),
	}
}

func TestAnyOfItsFilesOpensARecording(t *testing.T) {
	folder := save(t, t.TempDir(), mixedFolder(t))
	for path, want := range map[string]string{
		"a": "a.hea WFDB", "a.hea": "a.hea WFDB", "a.dat": "a.hea WFDB", "other.xyz": "a.hea WFDB", "a.mine": "a.hea WFDB",
		"a.csv": "a.csv text", "card/B.DAT": "B.HEA WFDB", "card/night": "night EDF", "card/x": "x.edf EDF",
		"card/x.edf.qrs": "x.edf EDF", "card/misnamed.txt": "misnamed.txt ISHNE",
	} {
		if rec := open(t, filepath.Join(folder, path), store.Options{}); filepath.Base(rec.Path)+" "+string(rec.Format) != want {
			t.Errorf("%s opens %s as %s, want %s", path, rec.Path, rec.Format, want)
		}
	}
	for path, want := range map[string]string{"book.xlsx": "save the sheet as CSV", "notes.txt": "not a WFDB", "card": "is a folder"} {
		if _, err := store.Open(filepath.Join(folder, path), store.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", path, err, want)
		}
	}
	if _, err := store.Open(filepath.Join(folder, "lost"), store.Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
}

func TestFindAndFilesListWhatBelongs(t *testing.T) {
	root, err := os.OpenRoot(save(t, t.TempDir(), mixedFolder(t)))
	if err != nil {
		t.Fatal(err)
	}
	defer root.Close() //nolint:errcheck // only read
	found, err := store.Find(".", store.Options{Root: root})
	want := "a.csv a.hea card/B.HEA card/misnamed.txt card/night card/x.edf m/all.hea"
	if got := filepath.ToSlash(strings.Join(found, " ")); got != want || err != nil {
		t.Errorf("found %s, %v; want %s", got, err, want)
	}
	rec, err := store.Open("a", store.Options{Root: root})
	if err != nil {
		t.Fatal(err)
	}
	defer rec.Close() //nolint:errcheck // only read
	if got := strings.Join(slices.Concat(rec.Files(), rec.Annotators()), " "); got != "a.atr a.dat a.hea a.mine other.xyz atr mine" {
		t.Errorf("its files and annotators are %s", got)
	}
}

func TestNothingLeadsOutOfTheRoot(t *testing.T) {
	data, header := encodeWFDB(t, 16, wave(100, 0)), func(file string) []byte { return []byte("r 1 250 100\n" + file + " 16\n") }
	top := t.TempDir()
	save(t, top, files{
		"out.hea": header("out.dat"), "out.dat": data, "out.atr": {5, 4, 0, 0}, "out.edf": smallEDF("ECG"),
		"in/fine.hea": header("fine.dat"), "in/fine.dat": data,
		"in/dots.hea": header("../out.dat"), "in/linked.hea": header("link.dat"), "in/through.hea": header("up/out.dat"),
		"in/segment.hea": []byte("segment/1 1 250\n../out 100\n"), "in/absolute.hea": header(filepath.Join(top, "out.dat")),
	})
	for link, target := range map[string]string{"link.dat": "../out.dat", "link.edf": "../out.edf", "link.hea": "../out.hea", "up": "..", "fine.atr": "../out.atr"} {
		if err := os.Symlink(target, filepath.Join(top, "in", link)); err != nil {
			t.Skip("no symbolic links here:", err)
		}
	}
	root, err := os.OpenRoot(filepath.Join(top, "in"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = root.Close() })
	confined := store.Options{Root: root}
	for _, path := range []string{"../out", "../out.edf", "link.edf", "up/out", "dots", "linked", "through", "segment"} {
		open(t, filepath.Join(top, "in", path), store.Options{}) // so it is the root that refuses
		if _, err := store.Open(path, confined); err == nil {
			t.Errorf("%s opens", path)
		}
	}
	for _, path := range []string{filepath.Join(top, "out"), "absolute", "link.hea"} {
		if _, err := store.Open(path, confined); err == nil {
			t.Errorf("%s opens", path)
		}
	}
	rec := open(t, "fine", confined)
	for _, annotator := range []string{"", "atr", "../out.atr", "up/out.atr", filepath.Join(top, "out.atr")} {
		if _, err := rec.Labels(annotator); !errors.Is(err, store.ErrNoLabels) {
			t.Errorf("the annotator %q gives %v", annotator, err)
		}
	}
	found, _ := store.Find(".", confined)
	if slices.ContainsFunc(found, func(path string) bool { return strings.HasPrefix(path, "link.") || strings.HasPrefix(path, "up") }) {
		t.Errorf("found %q", found)
	}
	if _, err := store.Find("up", confined); err == nil {
		t.Error("the folder above is listed")
	}
}

func TestChoosingLeads(t *testing.T) {
	for _, c := range []struct{ signals, flag, want string }{
		{"EEG Fp1,ECG ECG1,EMG chin,Resp", "", "ECG ECG1"},
		{"ecg avr,Lead III,ECG_V1,V2-Ref,Ableitung I,MLII,Lead off,CM5", "", "aVR III V1 V2 I MLII CM5"},
		{"ch1,ch2,Accelerometer X", "", "ch1 ch2"},
		{"C3,C4,Cz", "", "choose with --leads from 0 (C3), 1 (C4), 2 (Cz)"},
		{"C3,C4,Cz", "c4", "C4"},
		{"ECG I,ECG II,ECG V5,Pleth", "lead v5,3,i,I", "I V5 Pleth"},
		{"ECG I,ECG II", "V9", `no signal "V9"`},
	} {
		var o store.Options
		if c.flag != "" {
			o.Leads = strings.Split(c.flag, ",")
		}
		rec, err := store.OpenIn(files{"r": smallEDF(strings.Split(c.signals, ",")...)}, "r", o)
		if err != nil && !strings.Contains(err.Error(), c.want) || err == nil && (leadNames(rec) != c.want) {
			t.Errorf("%s with --leads %s gives %+v, %v; want %s", c.signals, c.flag, rec, err, c.want)
		}
	}
}

func TestARecordingWithoutECGStillDescribesItself(t *testing.T) {
	all := files{"r.hea": []byte("r 1 250 100\nr.dat 16 10/mmHg 16 0 0 0 0 ABP\n"), "r.dat": encodeWFDB(t, 16, wave(100, 1))}
	rec := openIn(t, all, "r", store.Options{WithoutECG: true})
	var value [1]float64
	if err := rec.ReadSignal(value[:], 0, 0); err != nil || value[0] != -6.9 || rec.CheckECG() == nil || rec.Read(nil, 0) == nil {
		t.Errorf("got %v, %v and %v", value, err, rec.CheckECG())
	}
	delete(all, "r.dat")
	rec = openIn(t, all, "r", store.Options{WithoutECG: true})
	if err := rec.ReadSignal(value[:], 0, 0); !errors.Is(err, fs.ErrNotExist) || rec.Signals[0].Samples != 100 {
		t.Errorf("with no signal file: %v and %+v", err, rec.Signals)
	}
}

func TestControlCharactersStayOutOfText(t *testing.T) {
	const name = "r\x1b[2J"
	rec := openIn(t, files{
		name + ".hea": []byte("r 1 250 200\nr.dat 16 200/mV 16 0 0 0 0 II\x1b]0;x\a\n# \x9b31m\n"), "r.dat": make([]byte, 200),
	}, name, store.Options{})
	for _, text := range []string{rec.Name, rec.Signals[0].Name, leadNames(rec), rec.Comments[0], rec.Warnings[0]} {
		if text != ecg.Printable(text) {
			t.Errorf("%q is not safe to print", text)
		}
	}
}

func TestFingerprintFollowsTheSamples(t *testing.T) {
	a, b := wave(3000, 0), wave(3000, 1)
	fingerprint := func(name, comment string, o store.Options) string {
		header := "x 2 250\n" + strings.Repeat(name+".dat 16\n", 2) + comment
		text, err := openIn(t, files{name + ".hea": []byte(header), name + ".dat": encodeWFDB(t, 16, a, b)}, name, o).Fingerprint()
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	const stored = "91007e610b20597ae425d8708d9af972" // in reviews, so it must never change
	if first, renamed := fingerprint("r", "", store.Options{}), fingerprint("s", "# Age: 7", store.Options{Leads: []string{"1"}}); first != stored || renamed != stored {
		t.Errorf("got %s and %s, want %s", first, renamed, stored)
	}
	b[1234]++
	if fingerprint("r", "", store.Options{}) == stored {
		t.Error("another sample gives the same fingerprint")
	}
}
