package store_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/testdata/need"
)

func fault(t *testing.T, name string, o store.Options) *store.Recording {
	t.Helper()
	return open(t, need.Shared(t, "faults/files/"+name), o)
}

// outline is each signal with its unit, the leads, and their rate and length.
func outline(rec *store.Recording) string {
	var signals []string
	for _, s := range rec.Signals {
		if !s.Annotations {
			signals = append(signals, s.Name+"/"+s.Unit)
		}
	}
	return fmt.Sprintf("%s: %s, %g Hz, %d", strings.Join(signals, " "), leadNames(rec), rec.Layout().RateHz, rec.Layout().Samples)
}

func TestFilesThatWereMisread(t *testing.T) {
	const biopac, plain = "ECG (.05 - 35 Hz)/mV Respiration/Volts: ECG (.05 - 35 Hz), 500 Hz, 5000", "ECG/mV: ECG, 250 Hz, 5000"
	watch := []float64{-1.398, -3.378, 1.709}
	for name, c := range map[string]struct {
		options          store.Options
		outline, warning string
		first            []float64
	}{
		"edf_more_records_than_header.edf": {outline: plain, warning: "holds 20 records of 1 s, but its header counts 8"},
		"sibling/ecg.scp":                  {outline: "III aVR aVL aVF, 500 Hz, 5000", first: []float64{-5}},
		"biopac_no_time.txt":               {outline: biopac, first: []float64{-0.00386}},
		"biopac_time.txt":                  {outline: biopac, first: []float64{-0.00386}},
		"labchart.txt":                     {outline: "ECG/mV Resp/V: ECG, 500 Hz, 5000", first: []float64{-0.00386}},
		"shimmer_no_units.csv": {
			options: store.Options{WithoutECG: true}, outline: "S1_ECG_LL-RA_24BIT_UNCAL/ S1_ECG_RESP_24BIT_UNCAL/: , 512 Hz", first: []float64{69923},
		},
		"neurokit_columns.csv": {
			options: store.Options{RateHz: 250, Unit: store.Millivolt}, outline: ": ECG_Raw ECG_Clean, 250 Hz",
			warning: "2 (ECG_Rate), 4 (ECG_R_Peaks), 5 (ECG_Phase_Atrial)",
		},
		"eeg_d1_to_d9.edf":                {options: store.Options{WithoutECG: true}, outline: "D12/uV: , "},
		"apple_es.csv":                    {outline: "I/µV: I, 512 Hz", first: watch},
		"apple_ja.csv":                    {outline: "I/µV: I, 512 Hz", first: watch},
		"apple_unicode_minus.csv":         {outline: "I/µV: I, 513.406 Hz", first: watch},
		"folder_in_name.hea":              {outline: "II/mV: II, 250 Hz, 5000"},
		"edf_annotation_zero_samples.edf": {outline: plain},
		"edf_version_nonascii.edf":        {outline: plain},
		"edf_nul_padding.edf":             {outline: plain},
		"edf_unit_shiftjis.edf":           {outline: "ECG/µV: ECG, 250 Hz, 5000"},
		"unit_mv_labelled_uv.edf":         {warning: "µV is implausible, so no finding can be trusted; if its unit is really mV, give --unit mV"},
		"unit_uv_labelled_mv.edf":         {warning: "mV is implausible, so no finding can be trusted; if its unit is really uV, give --unit uV"},
	} {
		t.Run(name, func(t *testing.T) {
			rec := fault(t, name, c.options)
			first := make([]float64, len(c.first))
			if err := rec.ReadSignal(first, 0, 0); err != nil || !slices.Equal(first, c.first) || !strings.Contains(outline(rec), c.outline) {
				t.Errorf("got %s, starting %v, %v; want %s, starting %v", outline(rec), first, err, c.outline, c.first)
			}
			expectWarning(t, rec.Warnings, c.warning)
		})
	}
	for name, want := range map[string]string{
		"edf_date_slashes.edf": "2021-02-03 10:11:12", "edf_bad_startdate_field.edf": "2021-02-03 10:11:12",
		"labchart.txt": "2023-03-15 12:00:00", "apple_ja.csv": "2024-03-02 08:15:30",
	} {
		if rec := fault(t, name, store.Options{}); !rec.HasDate || rec.Start.Format(time.DateTime) != want {
			t.Errorf("%s starts at %v", name, rec.Start)
		}
	}
}

func TestMisreadFilesGiveTheRightFindings(t *testing.T) {
	skipIfShort(t)
	inverted := analyze(t, fault(t, "minus-avr.edf", store.Options{}))
	expectSameFindings(t, inverted, analyze(t, fault(t, "plain-avr.edf", store.Options{})))
	for name, unit := range map[string]store.Unit{"unit_mv_labelled_uv.edf": store.Millivolt, "unit_uv_labelled_mv.edf": store.Microvolt} {
		rec := fault(t, name, store.Options{Unit: unit})
		if found := analyze(t, rec).Episodes; len(found) != 1 || math.Abs(float64(found[0].Deviation)+251) > 10 || len(rec.Warnings) != 1 {
			t.Errorf("%s gives %+v and %q", name, found, rec.Warnings)
		}
		expectWarning(t, rec.Warnings, "but --unit "+string(unit)+" is used")
	}
	beats := analyze(t, fault(t, "neurokit_columns.csv", store.Options{RateHz: 250, Unit: store.Millivolt})).Beats
	if len(beats) < 5 || slices.ContainsFunc(beats, func(b ecg.Beat) bool { return b.Class == ecg.ClassV || b.Class == ecg.ClassS }) {
		t.Errorf("the beats are %v", beats)
	}
}

// heart is n counts at 100 Hz, with a complex of a height in counts every 0.8 s, over a little noise.
func heart(n int, height int32) []int32 {
	counts := wave(n, int(height)&7)
	for i := range counts {
		counts[i] = counts[i]/25 + height*map[int]int32{39: 2, 40: 4, 41: 2, 42: -1}[i%80]/4
	}
	return counts
}

func edfOf(names string, signals ...[]int32) files {
	return files{"r": edfFile{names: strings.Split(names, ","), rates: slices.Repeat([]int{100}, len(signals)), signals: signals}.encode()}
}

func TestAnInvertedAVRIsTurnedBack(t *testing.T) {
	i, ii := heart(500, 100), heart(500, 201)
	var avr, minusAVR []int32
	for n := range i {
		avr, minusAVR = append(avr, -(i[n]+ii[n])/2), append(minusAVR, (i[n]+ii[n])/2)
	}
	for _, name := range []string{"-aVR", "ECG -aVR", "Lead_-AVR", "−aVR", "- aVR", "aVRneg", "aVR (inv)", "aVR-", "neg aVR", "(-)aVR"} {
		rec := openIn(t, edfOf(name, minusAVR), "r", store.Options{})
		if expectCounts(t, readAll(t, rec)[0], avr, 5); leadNames(rec) != "aVR" {
			t.Errorf("%s is taken as %s", name, leadNames(rec))
		}
	}
	for _, name := range []string{"ECG-aVR", "ECG - aVR", "aVR-Ref"} {
		expectCounts(t, readAll(t, openIn(t, edfOf(name, avr), "r", store.Options{}))[0], avr, 5)
	}
	for warning, stored := range map[string][]int32{"upside down": minusAVR, "": avr} {
		rec := openIn(t, edfOf("I,II,ECG-aVR", i, ii, stored), "r", store.Options{})
		expectCounts(t, readAll(t, rec)[2], avr, 5)
		expectWarning(t, rec.Warnings, warning)
	}
}

func TestALeadLooksLikeAnECG(t *testing.T) {
	const n = 1000
	ecg, noise, flat, marker, phase := heart(n, 200), wave(n, 3), make([]int32, n), make([]int32, n), make([]int32, n)
	for i := range phase {
		phase[i], marker[i] = int32(i%80), int32(i%80/79*200)
	}
	for want, all := range map[string]files{
		"ECG":       edfOf("ECG,ECG beats,ECG cycle", ecg, marker, phase),
		"ECG1 ECG2": edfOf("ECG1,ECG2", ecg, flat), // whose electrode is off
		"ECG a":     edfOf("ECG a,X,Y,Z", ecg, noise, noise, noise),
		"X Y Z":     edfOf("X,Y,Z", ecg, ecg, ecg),
		"EXG1":      edfOf("D1,D2,D3,D4,A1,EXG1", noise, noise, noise, noise, noise, ecg),
		"":          edfOf("ch1,ch2,ch3,ch4", noise, noise, noise, noise),
	} {
		if got := leadNames(openIn(t, all, "r", store.Options{WithoutECG: true})); got != want {
			t.Errorf("the leads are %q, want %q", got, want)
		}
	}
}

func TestTheFlagsOverrideTheFile(t *testing.T) {
	counts := heart(400, 200)
	all := files{"r": edfFile{variant: "EDF+D", names: []string{"II", "Resp"}, rates: []int{100, 10}, signals: [][]int32{counts, wave(40, 0)},
		lists: func(r int) string { return onTime(r+r/2*2) + map[int]string{1: "+1.5\x14dizzy\x14\x00"}[r] }}.encode()}
	rec := openIn(t, all, "r", store.Options{RateHz: 200})
	notes, err := rec.Notes()
	if gap := (ecg.Span{Start: time.Second, End: 2 * time.Second}); rec.Layout().RateHz != 200 || rec.Signals[1].RateHz != 20 ||
		!slices.Equal(rec.Gaps(), []ecg.Span{gap}) || err != nil || len(notes) != 1 || notes[0].Start != 750*time.Millisecond {
		t.Errorf("got %+v with the gaps %v and the notes %v, %v", rec.Signals, rec.Gaps(), notes, err)
	}
	expectCounts(t, readAll(t, rec)[0][400:], counts[200:], 5)
	expectWarning(t, rec.Warnings, "states its rate as 100 Hz, but --rate 200 is used")

	rec = openIn(t, files{"r.csv": []byte(sheet("fs=100\nII (uV)\n", "A\n"))}, "r.csv", store.Options{RateHz: 360, Unit: store.Millivolt})
	if expectCounts(t, readAll(t, rec)[0], wave(tableRows, 0), 15); len(rec.Warnings) != 2 || outline(rec) != "II/mV: II, 360 Hz, 700" {
		t.Errorf("got %s and %q", outline(rec), rec.Warnings)
	}
}

func TestTheRateInAnyLanguage(t *testing.T) {
	for line, warning := range map[string]string{
		"Частота дискретизации,512 герц": "", "采样率,512赫兹": "", "Fréquence,512\u00a0hertz": "", "Näytetaajuus,512 hertsiä": "",
		"Örnekleme,512 Hz": "taken as their rate", "Kiwango,512 mizunguko": "taken as their rate",
	} {
		rec := openIn(t, files{"r.csv": []byte(sheet("Filter,150 hertz\n"+line+"\nЕдиница,мкВ\n", "a\n"))}, "r.csv", store.Options{})
		if expectWarning(t, rec.Warnings, warning); rec.Layout().RateHz != 512 {
			t.Errorf("%s gives %v Hz", line, rec.Layout().RateHz)
		}
	}
}

func TestSurplusRecordsKeepTheFingerprint(t *testing.T) {
	all := edfOf("II", heart(500, 200))
	copy(all["r"][236:], "2")
	rec := openIn(t, all, "r", store.Options{})
	stored := fmt.Sprintf("%.16x", sha256.Sum256(append([]byte("200\n"), all["r"][512:]...))) // by release 1, which counted two records
	if got, err := rec.Fingerprint(); got != stored || err != nil || rec.Duration() != 5*time.Second {
		t.Errorf("got %s, %v for %v", got, err, rec.Duration())
	}
}

func TestISHNEWhoseCountCoversAllLeadsOfThreeDays(t *testing.T) {
	data := encodeISHNE(1000, slices.Repeat([][]int32{wave(100, 0)}, 12)...)
	binary.LittleEndian.PutUint32(data[14:], 12*72*3600*1000)
	expectWarning(t, openIn(t, files{"r": data}, "r", store.Options{}).Warnings, "of the 72h")
}

func TestAFolderBeforeANumberedRecord(t *testing.T) {
	all := files{"00001.hea": []byte("medians/00001 1 250 100\nmedians/00001.dat 16 200/mV 16 0 0 0 0 II\n"), "00001.dat": encodeWFDB(t, 16, wave(100, 0))}
	expectCounts(t, readAll(t, openIn(t, all, "00001.dat", store.Options{}))[0], wave(100, 0), 5)
}

func TestWhatIsNotReadIsNamedAndNoOtherFileOpens(t *testing.T) {
	binaryNoise := string(bytes.Repeat([]byte{1, 2, 3, 250}, 100))
	for name, c := range map[string]struct{ content, want string }{
		"r.mwf":  {"\x40\x20MFR Standard 12 leads" + binaryNoise, "MFER; export"},
		"r.acq":  {binaryNoise, "BIOPAC .acq file; save"},
		"r.wav":  {"RIFF\x00\x01\x00\x00WAVEfmt ", "WAV; convert"},
		"r.npy":  {"\x93NUMPY\x01\x00", "npy); save it as CSV"},
		"r.json": {"{\"ecg\": [\n" + sheet("", "a,\n") + "0]}", "JSON; save"},
		"r.txt":  {"[\n" + sheet("", "a,\n") + "0]", "JSON; save"},
		"r.xlsx": {string(zipOf(t, files{"xl/workbook.xml": nil})), "save the sheet as CSV"},
		"r.npz":  {string(zipOf(t, files{"a.npy": []byte("\x93NUMPY")})), "NumPy"},
		"r.mat":  {"MATLAB 7.3 MAT-file" + binaryNoise, "with -v7"},
		"r.xml":  {"<?xml version=\"1.0\"?><CardiologyXML/>", "XML, but not HL7 aECG"},
		"r.dcm":  {strings.Repeat("\x00", 128) + "DICM\x02\x00\x02\x00UI\x1e\x001.2.840.10008.5.1.4.1.1.104.1", "with no waveform"},
		"r.bin":  {binaryNoise, "export it as EDF or CSV"},
		"r.scp":  {"", "the file is empty"},
		"r.log":  {"Seen on 3 March.\n", "export it as EDF or CSV"},
	} {
		_, err := store.OpenIn(files{name: []byte(c.content), "r.edf": smallEDF("ECG")}, name, store.Options{RateHz: 250, Unit: store.Microvolt})
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.HasPrefix(err.Error(), name) {
			t.Errorf("%s gives %v, want %q", name, err, c.want)
		}
	}
}
