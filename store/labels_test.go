package store_test

import (
	"bytes"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/internal/disk"
	"holterm/store/internal/edf"
	"holterm/store/internal/wfdb"
	"holterm/testdata/need"
)

func labelsOf(t testing.TB, rec *store.Recording, annotator string) *ecg.Labels {
	t.Helper()
	labels, err := rec.Labels(annotator)
	if err != nil {
		t.Fatal(err)
	}
	return labels
}

func annotationsIn(t *testing.T, path string) *wfdb.Annotations {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	file, err := wfdb.ParseAnnotations(data)
	if err != nil {
		t.Fatal(path, err)
	}
	return file
}

func recordsIn(t *testing.T, folder string) []string {
	t.Helper()
	skipIfShort(t)
	paths, err := store.Find(need.Shared(t, folder), store.Options{})
	if err != nil || len(paths) == 0 {
		t.Fatal(paths, err)
	}
	return paths
}

// The counts are those of scoring/README.md.
func TestThePublishedAnnotationsAreCountedAndRewritten(t *testing.T) {
	type counts struct{ records, beats, ischemic, rateRelated, noStart, noEnd, shifts int }
	for database, want := range map[string]counts{
		"edb":    {records: 90, beats: 790_565, ischemic: 368, noEnd: 4, shifts: 11},
		"ltstdb": {records: 86, ischemic: 1795, rateRelated: 516, noStart: 10, noEnd: 18, shifts: 1493 + 895},
	} {
		var got counts
		for _, path := range recordsIn(t, "data/annotations/"+database) {
			rec := open(t, path, store.Options{WithoutECG: true})
			labels := labelsOf(t, rec, "")
			got.records, got.beats, got.shifts = got.records+1, got.beats+len(labels.Beats), got.shifts+len(labels.Shifts)
			for _, e := range labels.Episodes {
				for count, applies := range map[*int]bool{
					&got.ischemic: e.Class == ecg.Ischemic, &got.rateRelated: e.Class == ecg.RateRelated,
					&got.noStart: e.Start == 0, &got.noEnd: e.End == rec.Duration(),
				} {
					if applies {
						*count++
					}
				}
			}

			file := annotationsIn(t, strings.TrimSuffix(path, "hea")+rec.Annotator(""))
			if again, err := wfdb.ParseAnnotations(annotationFile(t, file)); err != nil || !slices.Equal(file.List, again.List) {
				t.Errorf("%s changes when it is rewritten: %v", path, err)
			}
			header, _ := os.ReadFile(path)
			if again := rewritten(t, header, labels, 250); !slices.Equal(again.Beats, labels.Beats) {
				t.Errorf("the beats of %s change in the European spelling", path)
			} else if again.Beats = labels.Beats; !reflect.DeepEqual(again, labels) {
				t.Errorf("the labels of %s change in the European spelling", path)
			}
		}
		if got != want {
			t.Errorf("%s has %+v, want %+v", database, got, want)
		}
	}
}

func rewritten(t *testing.T, header []byte, labels *ecg.Labels, rateHz float64) *ecg.Labels {
	t.Helper()
	var out bytes.Buffer
	if err := store.WriteLabels(&out, labels, rateHz); err != nil {
		t.Fatal(err)
	}
	return labelsOf(t, openIn(t, files{"r.hea": header, "r.atr": out.Bytes()}, "r", store.Options{WithoutECG: true}), "")
}

// everyKindAsRead has what a reader adds to labels that name no classes and no rhythm.
func everyKindAsRead() *ecg.Labels {
	l := everyKindOfLabel()
	for i := range l.Beats {
		l.Beats[i].Class = ecg.BeatClass("NVPQ"[l.Beats[i].Kind])
	}
	l.Rhythm = []ecg.RhythmEvent{{Kind: ecg.VentricularFibrillation, Span: l.Flutter[0]}}
	return l
}

func TestEveryClassAndRhythmSurvivesWriting(t *testing.T) {
	labels := new(ecg.Labels)
	for i, class := range ecg.BeatClasses() {
		labels.Beats = append(labels.Beats, ecg.Beat{Peak: time.Duration(i+1) * time.Second, Class: class})
	}
	for i, kind := range ecg.RhythmKinds() {
		start := time.Duration(10*i+10) * time.Second
		labels.Rhythm = append(labels.Rhythm, ecg.RhythmEvent{Kind: kind, Span: ecg.Span{Start: start, End: start + 5*time.Second}})
	}
	labels.AtrialFlutter = []ecg.Span{{Start: 51 * time.Second, End: 53 * time.Second}}
	got := rewritten(t, []byte("r 0 250 50000\n"), labels, 250)
	sameClass := func(a, b ecg.Beat) bool { return a.Class == b.Class && a.Peak == b.Peak }
	if !slices.Equal(got.Rhythm, labels.Rhythm) || !slices.Equal(got.AtrialFlutter, labels.AtrialFlutter) || !slices.EqualFunc(got.Beats, labels.Beats, sameClass) {
		t.Errorf("got %+v,\nwant %+v", got, labels)
	}
}

func timeIn(labels *ecg.Labels, kind ecg.RhythmKind) (total time.Duration) {
	for _, e := range labels.Rhythm {
		if e.Kind == kind {
			total += e.Length()
		}
	}
	return total
}

// The times are those that epicmp gives in scoring/rhythm.
func TestRhythmMarksBecomeEvents(t *testing.T) {
	for name, want := range map[string]struct {
		kind ecg.RhythmKind
		time time.Duration
	}{
		"201": {ecg.AtrialFibrillation, 605800 * time.Millisecond},
		"203": {ecg.AtrialFibrillation, 1454981 * time.Millisecond},
		"207": {ecg.VentricularFibrillation, 143019 * time.Millisecond},
	} {
		labels := labelsOf(t, open(t, need.Shared(t, "data/mitdb/"+name), store.Options{}), "")
		if got := timeIn(labels, want.kind) - ecg.Total(labels.AtrialFlutter); (got - want.time).Abs() > 10*time.Millisecond {
			t.Errorf("%s has %v of %s, want %v", name, got, want.kind, want.time)
		}
	}
}

func TestARhythmLastsToTheLastBeatWhereNoLengthIsStated(t *testing.T) {
	marks := annotationFile(t, &wfdb.Annotations{List: []wfdb.Annotation{{Tick: 250, Code: 28, Text: "AF\x00"}, {Tick: 500, Code: 28, Text: "(NOISE"}}})
	beats := annotationFile(t, &wfdb.Annotations{List: []wfdb.Annotation{{Tick: 500, Code: 1}, {Tick: 625, Code: 1}, {Tick: 750, Code: 1}}})
	rec := openIn(t, files{"r.hea": []byte("r 0 250 0\n"), "r.atr": marks, "r.qrs": beats}, "r", store.Options{WithoutECG: true})
	want := []ecg.RhythmEvent{{Kind: ecg.AtrialFibrillation, Span: ecg.Span{Start: time.Second, End: 3 * time.Second}, Beats: 3, Rate: 120}}
	if got := labelsOf(t, rec, "atr+qrs").Rhythm; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestEveryKindOfLabelSurvivesWriting(t *testing.T) {
	if got := rewritten(t, []byte("r 1 125 10000\n~ 0\n"), everyKindOfLabel(), 500); !reflect.DeepEqual(got, everyKindAsRead()) {
		t.Errorf("got %+v,\nwant %+v", got, everyKindAsRead())
	}
	var out bytes.Buffer
	_ = store.WriteLabels(&out, &ecg.Labels{Episodes: everyKindOfLabel().Episodes[:1]}, 250)
	file, _ := wfdb.ParseAnnotations(out.Bytes())
	want := []wfdb.Annotation{{Code: 18, Text: "(ST1+"}, {Tick: 1000, Code: 18, Text: "AST1+205"}, {Tick: 2250, Code: 18, Text: "ST1+)"}}
	if !slices.Equal(file.List, want) {
		t.Errorf("got %+v, want %+v", file.List, want)
	}
}

func TestTheProtocolChoosesTheLongTermAnnotator(t *testing.T) {
	episode := func(start int64) []byte {
		return annotationFile(t, &wfdb.Annotations{List: []wfdb.Annotation{
			{Tick: start, Code: 18, Text: "(rtst1-52"}, {Tick: 500, Code: 18, Text: "artst1-109\x00x"}, {Tick: 750, Code: 18, Text: "rtst1-45)"},
		}})
	}
	beats := annotationFile(t, &wfdb.Annotations{List: []wfdb.Annotation{{Tick: 125, Code: 1}}})
	all := files{"r.hea": []byte("r 0 250 1000\n"), "r.atr": beats, "r.sta": episode(0), "r.stb": episode(250), "r.stc": episode(500), "else/x": episode(125)}
	rec := openIn(t, all, "r", store.Options{WithoutECG: true})
	for protocol, start := range map[string]time.Duration{"A": 0, "B": time.Second, "C": 2 * time.Second, "edb": 0} {
		labels := labelsOf(t, rec, rec.Annotator(protocol))
		want := ecg.Episode{Lead: 1, Span: ecg.Span{Start: start, End: 3 * time.Second}, Peak: 2 * time.Second, Deviation: -109, Class: ecg.RateRelated}
		if len(labels.Beats) != 1 || !reflect.DeepEqual(labels.Episodes, []ecg.Episode{want}) {
			t.Errorf("protocol %s gives %+v", protocol, labels)
		}
	}
	if labels := labelsOf(t, rec, "else/x"); labels.Episodes[0].Start != 500*time.Millisecond {
		t.Errorf("a path gives %+v", labels)
	}
	if _, err := rec.Labels("qrs"); !errors.Is(err, store.ErrNoLabels) || !strings.Contains(err.Error(), "atr, sta, stb, stc") {
		t.Errorf("an unknown annotator gives %v", err)
	}
	all["r.atr"] = beats[:2]
	if _, err := openIn(t, all, "r", store.Options{WithoutECG: true}).Labels(""); err == nil || !strings.HasPrefix(err.Error(), "r.atr: truncated") {
		t.Errorf("a truncated file gives %v", err)
	}
}

func TestWaveBoundsBecomeMarks(t *testing.T) {
	const ms = time.Millisecond
	// The first brackets of each file, times the length of a sample.
	qt := labelsOf(t, open(t, need.Shared(t, "data/qtdb/sel100"), store.Options{}), "").Beats[0]
	if want := (ecg.Beat{Onset: 150316 * 4 * ms, Peak: 150330 * 4 * ms, Offset: 150334 * 4 * ms, TPeak: 150394 * 4 * ms, TEnd: 150419 * 4 * ms, Class: ecg.ClassN}); qt != want {
		t.Errorf("got %+v, want %+v", qt, want)
	}
	rec := open(t, need.Shared(t, "data/ludb/100"), store.Options{})
	if got, want := labelsOf(t, rec, "ii").Beats[0], (ecg.Beat{Onset: 1188 * ms, Peak: 1232 * ms, Offset: 1280 * ms, TPeak: 1558 * ms, TEnd: 1648 * ms, Class: ecg.ClassN}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	joined, earliest, latest := labelsOf(t, rec, "").Beats, time.Hour, time.Duration(0)
	for _, annotator := range rec.Annotators() {
		beats := labelsOf(t, rec, annotator).Beats
		if earliest, latest = min(earliest, beats[3].Onset), max(latest, beats[3].TEnd); len(beats) != len(joined) {
			t.Fatalf("lead %s has %d beats, and all together have %d", annotator, len(beats), len(joined))
		}
	}
	if joined[3].Onset != earliest || joined[3].TEnd != latest {
		t.Errorf("got %+v, want it from %v to %v", joined[3], earliest, latest)
	}
}

func TestBeatKindsAndFlutterOfMITBIH(t *testing.T) {
	var kinds [4]int
	flutters := 0
	for _, path := range recordsIn(t, "data/mitdb") {
		labels := labelsOf(t, open(t, path, store.Options{}), "")
		for _, beat := range labels.Beats {
			kinds[beat.Kind]++
		}
		flutters += len(labels.Flutter)
	}
	// Counted by code with a separate reader.
	if want := [4]int{ecg.Normal: 45933, ecg.Ectopic: 5242, ecg.Paced: 4162, ecg.Noisy: 8}; kinds != want || flutters != 6 {
		t.Errorf("got %v and %d stretches of flutter, want %v and 6", kinds, flutters, want)
	}
}

func TestEveryExpectedAnnotationFile(t *testing.T) {
	for _, row := range rows(t, "formats/expected_annotations.tsv") {
		path := need.Shared(t, "formats/"+row[0])
		var times []float64
		var texts []string
		if row[2] == "s" {
			rec := open(t, path, store.Options{WithoutECG: true})
			file, _ := edf.Open(disk.New(nil), path)
			notes, _ := file.Notes() // in the file's order
			if _ = file.Samples.Close(); len(labelsOf(t, rec, "").Notes) != len(notes) {
				t.Errorf("%s: the labels lack notes", row[0])
			}
			for _, note := range notes { // the table counts from the whole second before the start
				times, texts = append(times, note.Start.Seconds()+float64(rec.Start.Nanosecond())/1e9), append(texts, note.Text)
			}
		} else {
			file, framesPerTick := annotationsIn(t, path), 1.0
			if file.TickRateHz != 0 {
				rec := open(t, path, store.Options{})
				framesPerTick = rec.Signals[1].RateHz / file.TickRateHz
				beats := labelsOf(t, rec, path).Beats
				if last := beats[len(beats)-1].Peak.Seconds() * rec.Signals[1].RateHz; math.Abs(last-number(t, row[5])) > 0.501 {
					t.Errorf("%s: the last beat is at frame %v, want %s", row[0], last, row[5])
				}
			}
			for _, a := range file.List {
				times = append(times, math.Round(float64(a.Tick)*framesPerTick))
				texts = append(texts, map[wfdb.Code]string{1: "N", 22: `"`, 28: "+"}[a.Code])
			}
		}
		last := len(times) - 1
		if last+1 != int(number(t, row[1])) || math.Abs(times[0]-number(t, row[3])) > 1e-6 || texts[0] != row[4] ||
			math.Abs(times[last]-number(t, row[5])) > 1e-6 || texts[last] != row[6] {
			t.Errorf("got %d from %v %s to %v %s, want %q", last+1, times[0], texts[0], times[last], texts[last], row[:7])
		}
	}
}

func TestAFilesOwnLabelsBecomeNotes(t *testing.T) {
	data := annotationFile(t, &wfdb.Annotations{TickRateHz: 1000, Definitions: []string{"24 z zero pressure\n"}, List: []wfdb.Annotation{{Tick: 1500, Code: 24}}})
	labels := labelsOf(t, openIn(t, files{"r.hea": []byte("r 0 250\n"), "r.atr": data}, "r", store.Options{WithoutECG: true}), "")
	if len(labels.Notes) != 1 || labels.Notes[0].Text != "zero pressure" || labels.Notes[0].Start != 1500*time.Millisecond {
		t.Errorf("got %+v", labels.Notes)
	}
}

func TestAWrittenRecordReadsBack(t *testing.T) {
	counts := wave(40_001, 0)
	samples := make([]float32, len(counts))
	for i, count := range counts {
		samples[i] = 5 * float32(count)
	}
	samples[0], samples[1] = float32(math.NaN()), 1e6
	src, _ := ecg.NewMemory(500, []string{"V5", "ECG\n2", "II"}, [][]float32{samples, samples, samples})
	path := filepath.Join(t.TempDir(), "day-1")
	o := store.WriteOptions{Labels: everyKindOfLabel(), Comments: []string{"Simulated"}}
	written, err := store.WriteRecord(t.Context(), path, src, o)
	if err != nil {
		t.Fatal(err)
	}
	rec := open(t, written[0], store.Options{})
	lead := readAll(t, rec)[2]
	expectCounts(t, lead[2:], counts[2:], 5)
	warnings, _ := rec.Verify(t.Context())
	if !isNaN(lead[0]) || lead[1] != 10235 || !rec.Simulated || len(warnings) > 0 || leadNames(rec) != "V5 ECG 2 II" {
		t.Errorf("got %v, %q and %+v", lead[:2], warnings, rec)
	}
	if !reflect.DeepEqual(labelsOf(t, rec, ""), everyKindAsRead()) {
		t.Error("the labels differ")
	}
	if _, err := store.WriteRecord(t.Context(), path, src, o); !errors.Is(err, fs.ErrExist) {
		t.Errorf("writing it again gives %v", err)
	}
	if entries, _ := os.ReadDir(filepath.Dir(path)); len(entries) != 3 {
		t.Errorf("the folder holds %v", entries)
	}
}
