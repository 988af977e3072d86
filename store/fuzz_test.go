package store_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/internal/wfdb"
)

// exercise does all that can be done with a recording, and checks what must hold for any.
func exercise(t *testing.T, all files, path string, o store.Options) {
	o.WithoutECG = true
	rec, err := store.OpenIn(all, path, o)
	if err != nil {
		return
	}
	defer rec.Close() //nolint:errcheck // in memory
	texts := slices.Concat(rec.Comments, rec.Warnings, rec.Annotators(), []string{rec.Name, rec.Patient.Name, rec.Patient.ID})
	if d := rec.Duration(); d < 0 || d > 32*24*time.Hour || len(rec.Signals) > 256 {
		t.Fatalf("%d signals of %v are past the limits", len(rec.Signals), d)
	}
	values := make([]float64, 40)
	for i, s := range rec.Signals {
		texts = append(texts, s.Name, s.Unit)
		for _, from := range []int64{-3, s.Samples / 2, s.Samples - 39} {
			if rec.ReadSignal(values, ecg.Lead(i), from) == nil && from+39 >= s.Samples && !math.IsNaN(values[39]) {
				t.Fatalf("signal %d has %v past its end", i, values[39])
			}
		}
	}
	layout := rec.Layout()
	whole, part := buffers(layout, 300), buffers(layout, 100)
	for _, from := range []int64{-7, layout.Samples / 2, layout.Samples - 250} {
		if rec.Read(whole, from) != nil || rec.Read(part, from+101) != nil {
			continue
		}
		for i := range whole {
			if !same(whole[i][101:201], part[i]) {
				t.Fatalf("lead %d depends on the range that is read, near sample %d", i, from)
			}
		}
	}
	if rec.Format == store.Text && rec.CheckECG() == nil && len(rec.Gaps()) == 0 {
		expectOneParse(t, rec)
	}
	if _, err := rec.Fingerprint(); err != nil {
		t.Fatal(err)
	}
	if layout.Samples < 1e5 {
		_, _ = rec.Verify(t.Context())
	}
	if labels, err := rec.Labels(""); err == nil {
		for _, note := range labels.Notes {
			texts = append(texts, note.Text)
		}
		for _, e := range labels.Episodes {
			if !e.Contains(e.Peak) {
				t.Fatalf("the episode %+v does not hold its extremum", e)
			}
		}
		if !slices.IsSortedFunc(labels.Beats, func(a, b ecg.Beat) int { return int(a.Peak - b.Peak) }) {
			t.Fatal("the beats are out of order")
		}
	}
	for _, text := range texts {
		if text != ecg.Printable(text) {
			t.Fatalf("%q is not safe to print", text)
		}
	}
}

// expectOneParse holds what the quick pass over a table kept to what the careful one reads.
func expectOneParse(t *testing.T, rec *store.Recording) {
	exact := make([]float64, rec.Layout().Samples)
	for i, kept := range readAll(t, rec) {
		if err := rec.ReadSignal(exact, rec.Layout().Channels[i].Lead, 0); err != nil {
			t.Fatal(err)
		}
		var scale float64
		for n, v := range exact {
			if size := math.Abs(v); size > 1e-20 && size < 1e20 {
				scale = cmp.Or(scale, float64(kept[n])/v)
			} else if v != 0 && !math.IsNaN(v) {
				continue
			}
			if math.IsNaN(v) != isNaN(kept[n]) || math.Abs(float64(kept[n])-v*scale) > 1e-5*math.Abs(v*scale) {
				t.Fatalf("sample %d of lead %d is %v, but %v was kept", n, i, v, kept[n])
			}
		}
	}
}

func buffers(layout ecg.Layout, n int64) [][]float32 {
	dst := make([][]float32, len(layout.Channels))
	for i := range dst {
		dst[i] = make([]float32, n)
	}
	return dst
}

func same(a, b []float32) bool {
	return slices.EqualFunc(a, b, func(x, y float32) bool { return x == y || x != x && y != y })
}

func FuzzWFDB(f *testing.F) {
	const segment = "s 2 250 20\nr.dat 212 200 12 0 0 0 0 V5\nr.dat 212 200 12 0 0 0 0 II\n"
	for _, format := range []int{8, 16, 24, 32, 61, 80, 160, 212, 310, 311, 508, 516, 524} {
		header := fmt.Sprintf("r 2 250 40 10:00:00 1/2/2003\nr.dat %d 200(3)/mV 12 0 0 7 0 II\nr.dat %[1]d:2 100/uV 12 0 0 0 0 V5\n#Age: 5\n", format)
		f.Add(header, "", encodeWFDB(f, format, wave(40, 0), wave(40, 1)))
	}
	data := encodeWFDB(f, 212, wave(40, 0), wave(40, 1))
	f.Add("r 2 125/3\nr.dat 212x3+3 0 12 0 0 0 0 II\nr.dat 212 200 12 0 0 0 0 V5\n", "", data)
	f.Add("r/3 2 250 50\ns 20\n~ 10\ns 20\n", segment, data)
	f.Add("r/2 2 250\ns 0\ns 20\n", segment, data)
	f.Add("r/1 2 250\ns 20\n", "s/1 2 250\nr 20\n", data)
	f.Fuzz(func(t *testing.T, header, segment string, data []byte) {
		exercise(t, files{"r.hea": []byte(header), "s.hea": []byte(segment), "r.dat": data}, "r.hea", store.Options{})
	})
}

func FuzzWFDBAnnotations(f *testing.F) {
	var written bytes.Buffer
	if err := store.WriteLabels(&written, everyKindOfLabel(), 500); err != nil {
		f.Fatal(err)
	}
	f.Add(written.Bytes())
	f.Add(annotationFile(f, &wfdb.Annotations{Definitions: []string{"42 z zero"}, List: []wfdb.Annotation{
		{Tick: 3, Code: 42}, {Tick: 5, Code: 14, Subtype: 0x11}, {Tick: 9, Code: 18, Text: "artst1-90\x00", Channel: 1}, {Tick: 1 << 33, Code: 18, Text: "sst0"},
	}}))
	f.Fuzz(func(t *testing.T, data []byte) {
		exercise(t, files{"r.hea": []byte("r 2 250 1000\n~ 0\n~ 0\n"), "r.atr": data}, "r.hea", store.Options{})
		first, err := wfdb.ParseAnnotations(data)
		if err != nil {
			return
		}
		second, err := wfdb.ParseAnnotations(annotationFile(t, first))
		if err != nil || !reflect.DeepEqual(first, second) {
			t.Fatalf("rewriting %+v gives %+v, %v", first, second, err)
		}
	})
}

func annotationFile(t testing.TB, file *wfdb.Annotations) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := file.Write(&out); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func everyKindOfLabel() *ecg.Labels {
	const ms, s = time.Millisecond, time.Second
	return &ecg.Labels{
		Beats: []ecg.Beat{
			{Onset: 460 * ms, Peak: 500 * ms, Offset: 548 * ms, TPeak: 760 * ms, TEnd: 880 * ms},
			{Peak: 1200 * ms, TEnd: 1600 * ms, Kind: ecg.Ectopic}, {Peak: 2 * s, Kind: ecg.Paced}, {Peak: 30 * s, Kind: ecg.Noisy},
		},
		Episodes: []ecg.Episode{
			{Lead: 1, Span: ecg.Span{Start: 0, End: 9 * s}, Peak: 4 * s, Deviation: 205, Class: ecg.Ischemic},
			{Lead: 11, Span: ecg.Span{Start: 2 * s, End: 20 * s}, Peak: 2 * s, Deviation: -110, Class: ecg.RateRelated},
			{Lead: 1, Span: ecg.Span{Start: 9 * s, End: 12 * s}, Peak: 12 * s, Deviation: -150, Class: ecg.Ischemic},
		},
		Shifts:     []ecg.Shift{{Lead: 0, Time: 15 * s, Step: -120}},
		Unreadable: []ecg.Stretch{{Lead: 1, Span: ecg.Span{Start: 21 * s, End: 25 * s}}},
		Flutter:    []ecg.Span{{Start: 26 * s, End: 28 * s}},
		Notes: []ecg.Note{
			{Text: "## time resolution: 1"}, {Span: ecg.Span{Start: s, End: s}, Text: "(st0+"}, {Span: ecg.Span{Start: 3 * s, End: 3 * s}, Text: "Übelkeit"},
		},
	}
}

func FuzzEDF(f *testing.F) {
	e := edfFile{names: []string{"ECG II", "V5"}, rates: []int{30, 20}, signals: [][]int32{wave(90, 0), wave(60, 1)}}
	f.Add(e.encode())
	e.variant, e.patient, e.lists = "EDF+C", "7 F 03-MAR-1960 A_B", func(r int) string { return onTime(r) + "+1.5\x152\x14pain\x14\x00" }
	f.Add(e.encode())
	e.bdf, e.variant, e.lists = true, "BDF+D", func(r int) string { return onTime(r * r) }
	f.Add(e.encode())
	f.Fuzz(func(t *testing.T, data []byte) { exercise(t, files{"r.edf": data}, "r.edf", store.Options{}) })
}

func FuzzISHNE(f *testing.F) {
	recording := encodeISHNE(200, wave(30, 0), wave(30, 1))
	f.Add(recording, ishneAnnotations(recording, "NVSPBCX!U"))
	f.Fuzz(func(t *testing.T, data, annotations []byte) {
		exercise(t, files{"r.ecg": data, "r.ann": annotations}, "r.ecg", store.Options{})
	})
}

func FuzzTable(f *testing.F) {
	for _, text := range []string{
		"time (s),II (mV),V5 [uV]\n0,0.1,5\n0.004,-0.2,\n0.008,nan,7\n0.012,1e-2,8\n0.5,1,1\n0.504,2,2\n",
		"\uFEFFName;A\r\nMessrate;512,5 Hertz\r\n\r\nAbleitung;I\r\nEinheit;µV\r\n57,092\r\n-0,5\r\n1.234,5\r\n",
		"Title\n'Elapsed time' 'II'\n(hh:mm:ss) (mV)\n[23:59:59.996] 1\n[00:00:00.000] -\n[00:00:00.004] 3\n[00:00:00.008] 3\nend",
		"5\r6",
		",0,1\n0,\"1,5\",2\n1,\"2,5\",3\n2,\"0,5\",1\n",
		"# {\"d\": {\"sensor\": [\"ECG\"], \"column\": [\"nSeq\", \"A2\"], \"sampling rate\": 100, \"time\": \"7:3:47.2\"}}\n1\t496\t\n2\t497\t\n",
		"stamp|t [ns]|ecg_uV\n2021-03-02T10:00:00.000+01:00|0|1\n2021-03-02T10:00:00.008+01:00|8000000|2\n2021-03-02T10:00:00.016+01:00|16000000|1\n",
	} {
		f.Add([]byte(text), false)
		f.Add(encodeUTF16(text, binary.LittleEndian), true)
	}
	f.Fuzz(func(t *testing.T, data []byte, withFlags bool) {
		var o store.Options
		if withFlags {
			o = store.Options{RateHz: 250, Unit: store.Millivolt}
		}
		exercise(t, files{"r.csv": data}, "r.csv", o)
	})
}
