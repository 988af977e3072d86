package store_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/store"
)

func isNaN(v float32) bool   { return math.IsNaN(float64(v)) }
func isValid(v float32) bool { return !isNaN(v) }

func sum(counts []int32) (total int16) {
	for _, count := range counts {
		total += int16(count)
	}
	return total
}

func TestEveryStorageFormatReadsByRange(t *testing.T) {
	const n = 25_001 // several chunks, and no whole number of groups
	signals := [][]int32{wave(n, 0), wave(n, 1), wave(n, 2)}
	for _, counts := range signals {
		for i := range counts {
			counts[i] /= 2 // each step must fit a byte in format 8
		}
	}
	for _, format := range []int{8, 16, 24, 32, 61, 80, 160, 212, 310, 311, 508, 516, 524} {
		if testing.Short() && format != 8 && format != 212 && format != 508 {
			continue
		}
		t.Run(fmt.Sprint(format), func(t *testing.T) {
			header := fmt.Sprintf("r 3 250 %d\n", n)
			for i, name := range []string{"RESP", "ECG II", "v5"} {
				header += fmt.Sprintf("r.dat %d 200 12 0 0 %d 0 %s\n", format, sum(signals[i]), name)
			}
			rec := openIn(t, files{"r.hea": []byte(header), "r.dat": encodeWFDB(t, format, signals...)}, "r", store.Options{})
			if want := []ecg.Channel{{Lead: 1, Name: "II"}, {Lead: 2, Name: "V5"}}; !slices.Equal(rec.Layout().Channels, want) {
				t.Fatalf("got %v, want %v", rec.Layout().Channels, want)
			}
			starts := []int64{n - 11_990, 7, -10, 9001}
			got, errs := make([][][]float32, len(starts)), make([]error, len(starts))
			var readers sync.WaitGroup
			for i, from := range starts {
				got[i] = buffers(rec.Layout(), 12_000)
				readers.Go(func() { errs[i] = rec.Read(got[i], from) })
			}
			readers.Wait()
			for i, from := range starts {
				for lead, samples := range got[i] {
					first, end := max(-from, 0), min(n-from, 12_000)
					expectCounts(t, samples[first:end], signals[lead+1][from+first:from+end], 5)
					if errs[i] != nil || slices.ContainsFunc(slices.Concat(samples[:first], samples[end:]), isValid) {
						t.Errorf("from %d: %v, or samples outside the recording", from, errs[i])
					}
				}
			}
			if warnings, err := rec.Verify(t.Context()); len(warnings)+len(rec.Warnings) > 0 || err != nil {
				t.Errorf("a whole file gives %q, %q and %v", warnings, rec.Warnings, err)
			}
		})
	}
}

func TestInvalidSamplesAndSkippedLeads(t *testing.T) {
	for format, invalid := range map[int]int32{16: -32768, 80: -128, 212: -2048, 310: -512, 24: -1 << 23, 32: math.MinInt32, 516: -32768} {
		counts := wave(30, 0)
		counts[4] = invalid
		header := fmt.Sprintf("r 2 250\nr.dat %d 200\nr.dat %[1]d 200\n", format)
		rec := openIn(t, files{"r.hea": []byte(header), "r.dat": encodeWFDB(t, format, wave(30, 1), counts)}, "r.dat", store.Options{})
		dst := [][]float32{nil, make([]float32, 30)}
		if err := rec.Read(dst, 0); err != nil || slices.IndexFunc(dst[1], isNaN) != 4 || slices.ContainsFunc(dst[1][5:], isNaN) {
			t.Errorf("format %d gives %v, %v", format, dst[1], err)
		}
	}
}

func TestLeadsOfDifferentRatesShareTheHighest(t *testing.T) {
	ramp := func(n int, step int32) (counts []int32) {
		for i := range int32(n) {
			counts = append(counts, i*step)
		}
		return counts
	}
	edf := edfFile{names: []string{"I", "II"}, rates: []int{100, 250}, signals: [][]int32{ramp(200, 5), ramp(500, 2)}}
	rec := openIn(t, files{"r": edf.encode()}, "r", store.Options{})
	leads := readAll(t, rec)
	expectCounts(t, leads[0][:498], ramp(498, 2), 5)
	expectCounts(t, leads[1], ramp(500, 2), 5)

	slow, fast := ramp(50, 2), ramp(100, 1)
	var frames []int32
	for i := range slow {
		frames = append(frames, fast[2*i], fast[2*i+1], slow[i])
	}
	rec = openIn(t, files{"r.hea": []byte("r 2 100\nr.dat 16x2 200\nr.dat 16 200\n"), "r.dat": encodeWFDB(t, 16, frames)}, "r", store.Options{})
	leads = readAll(t, rec)
	expectCounts(t, leads[0], fast, 5)
	expectCounts(t, leads[1][:99], fast[:99], 5)
}

func TestSegmentsAreMatchedByNameAndKeepTheirOwnGain(t *testing.T) {
	rec := openIn(t, files{
		"r.hea": []byte("r/5 2 250 80\nl 0\na 20\n~ 10\nb 30\nlost 20\n"),
		"l.hea": []byte("l 2 250 0\n~ 0 200 12 0 0 0 0 II\n~ 0 200 12 0 0 0 0 V5\n"),
		"a.hea": []byte("a 2 250 20\na.dat 16 100 12 0 0 0 0 V5\na.dat 16 200 12 0 0 0 0 II\n"), "a.dat": encodeWFDB(t, 16, wave(20, 1), wave(20, 0)),
		"b.hea": []byte("b 1 250 30\nb.dat 80 50 8 0 0 0 0 V5\n"), "b.dat": encodeWFDB(t, 80, wave(30, 2)),
	}, "r", store.Options{})
	leads := readAll(t, rec)
	expectCounts(t, leads[0][:20], wave(20, 0), 5)
	expectCounts(t, leads[1][:20], wave(20, 1), 10)
	expectCounts(t, leads[1][30:60], wave(30, 2), 20)
	if slices.ContainsFunc(slices.Concat(leads[0][20:], leads[1][20:30], leads[1][60:]), isValid) {
		t.Error("a gap holds samples")
	}
	expectWarning(t, rec.Warnings, "lost.hea")
}

func TestEDFKeepsGapsAndAnnotationsOnTheClock(t *testing.T) {
	for _, bdf := range []bool{false, true} {
		onsets := []float64{0.25, 1.25, 2.25, 3.25, 6.75, 7.75, 20.25, 21.25, 22.25}
		counts := wave(900, 0)
		counts[899] = -32768 << (8 * map[bool]int{true: 1}[bdf]) // padding
		rec := openIn(t, files{"r.edf": edfFile{
			bdf: bdf, variant: "EDF+D", patient: "P-7 F 03-MAR-1960 Zoe_Example",
			names: []string{"EEG Fpz", "EKG"}, rates: []int{10, 100}, signals: [][]int32{wave(90, 1), counts},
			lists: func(r int) string {
				return fmt.Sprintf("+%v\x14\x14\x00", onsets[r]) + map[int]string{5: "+7.25\x152\x14chest pain\x14\x00"}[r]
			},
		}.encode()}, "r", store.Options{})
		const ms = time.Millisecond
		if want := []ecg.Span{{Start: 4000 * ms, End: 6500 * ms}, {Start: 8500 * ms, End: 20_000 * ms}}; !slices.Equal(rec.Gaps(), want) {
			t.Fatalf("the gaps are %v, want %v", rec.Gaps(), want)
		}
		if got := rec.SampleTime(1, 401); got != 6510*ms || rec.Duration() != 23*time.Second || rec.Signals[1].Samples != 900 {
			t.Errorf("sample 401 is at %v of %v, and the signal is %+v", got, rec.Duration(), rec.Signals[1])
		}
		lead := readAll(t, rec)[0]
		expectCounts(t, slices.Concat(lead[:400], lead[650:850], lead[2000:2299]), counts[:899], 5)
		if slices.ContainsFunc(slices.Concat(lead[400:650], lead[850:2000], lead[2299:]), isValid) {
			t.Error("a gap or the padding holds samples")
		}
		labels, err := rec.Labels("")
		if want := (ecg.Note{Span: ecg.Span{Start: 7000 * ms, End: 9000 * ms}, Text: "chest pain"}); err != nil || !slices.Equal(labels.Notes, []ecg.Note{want}) {
			t.Errorf("got %+v, %v", labels, err)
		}
		want := store.Patient{Name: "Zoe Example", ID: "P-7", Sex: "F", Age: 60, Born: time.Date(1960, 3, 3, 0, 0, 0, 0, time.UTC)}
		if rec.Patient != want || rec.Start.Format(time.StampMilli) != "Mar  2 23:59:30.250" {
			t.Errorf("got %+v, starting %v", rec.Patient, rec.Start)
		}
	}
}

func TestISHNEWithItsAnnotations(t *testing.T) {
	recording := encodeISHNE(200, wave(2000, 0), wave(2000, 1))
	rec := openIn(t, files{"R.ECG": recording, "R.ANN": ishneAnnotations(recording, "NVX!P")}, "R.ANN", store.Options{})
	expectCounts(t, readAll(t, rec)[1], wave(2000, 1), 5)
	if leadNames(rec) != "II III" || rec.Patient.Name != "Zoë Example" || rec.Start.Format(time.DateTime) != "2021-03-02 23:59:30" {
		t.Errorf("got %s of %+v, starting %v", leadNames(rec), rec.Patient, rec.Start)
	}
	const ms = time.Millisecond
	labels, err := rec.Labels("")
	if want := []ecg.Beat{
		{Peak: 1250 * ms, Class: ecg.ClassN}, {Peak: 2250 * ms, Kind: ecg.Ectopic, Class: ecg.ClassV}, {Peak: 5250 * ms, Kind: ecg.Paced, Class: ecg.ClassP},
	}; err != nil || !slices.Equal(labels.Beats, want) {
		t.Errorf("got %+v, %v", labels, err)
	}

	recording[8] = 1
	expectWarning(t, openIn(t, files{"r": recording}, "r", store.Options{}).Warnings, "checksum")
	recording[8] = 0
	binary.LittleEndian.PutUint32(recording[14:], 4000) // counts both leads
	expectWarning(t, openIn(t, files{"r": recording}, "r", store.Options{}).Warnings, "")
}

func TestATruncatedRecordingOpensAsFarAsItGoes(t *testing.T) {
	a, b := wave(20*256, 0), wave(20*256, 1)
	header := func(format int) []byte {
		return fmt.Appendf(nil, "r 2 256 5120\nr.dat %d 200\nr.dat %[1]d 200\n", format)
	}
	for name, all := range map[string]files{
		"212":  {"r.hea": header(212), "r.dat": encodeWFDB(t, 212, a, b)},
		"FLAC": {"r.hea": header(516), "r.dat": encodeWFDB(t, 516, a, b)},
		"segment": {
			"r.hea": []byte("r/1 2 256 5120\ns 5120\n"), "s.hea": header(16), "r.dat": encodeWFDB(t, 16, a, b),
		},
		"EDF":   {"r.dat": edfFile{names: []string{"I", "II"}, rates: []int{256, 256}, signals: [][]int32{a, b}}.encode()},
		"ISHNE": {"r.dat": encodeISHNE(256, a, b)},
	} {
		t.Run(name, func(t *testing.T) {
			whole := all["r.dat"]
			all["r.dat"] = whole[:len(whole)*3/4+1]
			rec := openIn(t, all, "r.dat", store.Options{})
			n := rec.Layout().Samples
			if n < 14*256 || n > 15*256 {
				t.Errorf("it has %d samples", n)
			}
			expectCounts(t, readAll(t, rec)[1], b[:n], 5)
			expectWarning(t, rec.Warnings, "of the 20s that the header promises")

			for _, size := range []int{0, 2} {
				all["r.dat"] = whole[:size]
				if _, err := store.OpenIn(all, "r.dat", store.Options{}); err == nil || !strings.HasPrefix(err.Error(), "r.dat") {
					t.Errorf("%d bytes give %v", size, err)
				}
			}
		})
	}
}

func TestReadingAllocatesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("under the race detector, pools drop their buffers")
	}
	all := files{"r.hea": []byte("r 2 250\nr.dat 212 200\nr.dat 212 200\n"), "r.dat": encodeWFDB(t, 212, wave(50_000, 0), wave(50_000, 1))}
	rec := open(t, filepath.Join(save(t, t.TempDir(), all), "r"), store.Options{})
	dst := buffers(rec.Layout(), 40_000)
	if n := testing.AllocsPerRun(20, func() { _ = rec.Read(dst, 77) }); n != 0 {
		t.Errorf("a read allocates %v times", n)
	}
}

func TestAWrongChecksumIsAWarning(t *testing.T) {
	counts := wave(100, 0)
	header := fmt.Sprintf("r 1 250 100\nr.dat 16 200 16 0 0 %d 0 II\n", sum(counts)+1)
	warnings, err := openIn(t, files{"r.hea": []byte(header), "r.dat": encodeWFDB(t, 16, counts)}, "r", store.Options{}).Verify(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	expectWarning(t, warnings, `r.dat: the checksum of signal "II"`)
}

func TestBadHeadersNameTheirCause(t *testing.T) {
	edf := func(offset int, text string) string {
		data := edfFile{variant: "EDF+D", names: []string{"II"}, rates: []int{100}, signals: [][]int32{wave(200, 0)}, lists: onTime}.encode()
		copy(data[offset:], text)
		return string(data)
	}
	ishne := func(offset int, text string) string {
		data := encodeISHNE(200, wave(100, 0))
		copy(data[offset:], text)
		return string(data)
	}
	const secondOnset = 768 + 260 + 200
	for main, want := range map[string]string{
		"r 1 250 999999999999\nr.dat 16\n":            "the limit is 31 days",
		"r 1 250 99999999999999999999\nr.dat 16\n":    "limit of 31 days",
		"r 1 0.000001\nr.dat 16\n":                    "the limit is 31 days",
		"r 2000000000 250\n":                          "the limit is 256",
		"r 1 1e9\nr.dat 16\n":                         "up to 32768 Hz",
		"r 1 NaN\nr.dat 16\n":                         "above 0",
		"r 1 250\nr.dat 16x999\n":                     "up to 32768 Hz",
		"r 2 250\nr.dat 16\n":                         "promises 2 signals but describes 1",
		"r 1 250\nr.dat 17\n":                         "no storage format 17",
		"r 1 250\nr.dat 16 inf\n":                     "no gain",
		"r 1 250\nr.dat 516\n":                        "not a FLAC file",
		"r 1 250\nr.dat 16+99999\n":                   "holds no samples",
		"r 1 250\nlost.dat 16\n":                      "lost.dat",
		"r/1 1 250\nr 10\n":                           "lists itself",
		"r/1 1 250\nloop 10\n":                        "segments of its own",
		"r/999999999 1 250\n":                         "the limit is 100000",
		"r/2 1 250\n~ 9000000000000000000\n~ 9e18\n":  "no count of samples",
		"r/2 1 250\n~ 900000000000\n~ 900000000000\n": "the limit is 31 days",
		"<html>":                              "not a WFDB header",
		edf(236, "99999999"):                  "the limit is 31 days",
		edf(252, "9999"):                      "the limit is 256",
		edf(244, "0.000001"):                  "up to 32768 Hz",
		edf(244, "abc"):                       "no number",
		edf(0, "")[:300]:                      "truncated inside its header",
		edf(secondOnset, "+99999999\x14\x14"): "the limit is 31 days",
		edf(secondOnset, "-5\x14\x14"):        "starts before",
		ishne(14, "\xff\xff\xff\x7f"):         "the limit is 31 days",
		ishne(156, "\x0d"):                    "13 leads",
		ishne(22, "\xff\xff\xff\x7f"):         "damaged",
		ishne(272, "\x00\x00"):                "0 Hz",
		strings.Replace(ishne(0, ""), "\x88\x13", "\xf7\xff", 1): "--unit",
	} {
		all := files{"r.hea": []byte(main), "loop.hea": []byte("loop/1 1 250\nr 10\n"), "r.dat": make([]byte, 200)}
		if _, err := store.OpenIn(all, "r.hea", store.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.50q gives %v, want %q", main, err, want)
		}
	}
}
