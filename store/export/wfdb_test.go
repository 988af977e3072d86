package export

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/internal/wfdb"
	"holterm/store/review"
	"holterm/testdata/need"
)

// annotator is a review that has started from a recording's annotations.
type annotator struct {
	t      *testing.T
	rec    *store.Recording
	review *review.Review
	labels *ecg.Labels
	own    []string
}

func (a *annotator) check(err error) {
	a.t.Helper()
	if err != nil {
		a.t.Fatal(err)
	}
}

func (a *annotator) lines(data []byte) (lines []string) {
	file, err := wfdb.ParseAnnotations(data)
	a.check(err)
	for _, x := range file.List {
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%d %d/%d/%d/%d %s", x.Tick, x.Code, x.Subtype, x.Channel, x.Num, strings.ReplaceAll(x.Text, "\x00", "°"))))
	}
	return lines
}

func startFromFile(t *testing.T, path, extension string) *annotator {
	t.Setenv("XDG_DATA_HOME", t.TempDir())
	a := &annotator{t: t}
	var err error
	a.rec, err = store.Open(path, store.Options{})
	a.check(err)
	a.labels, err = a.rec.Labels(extension)
	a.check(err)
	a.review, err = review.Open(a.rec, review.Options{Folder: t.TempDir(), User: "ana"})
	a.check(err)
	t.Cleanup(func() { _, _ = a.review.Close(), a.rec.Close() })
	data, err := os.ReadFile(path + "." + extension)
	a.check(err)
	a.own = a.lines(data)
	a.check(a.review.Apply(review.StartFromLabels{Name: extension, Labels: a.labels}, analysis.Defaults()))
	return a
}

func (a *annotator) result() *analysis.Result { return &analysis.Result{Layout: a.rec.Layout()} }

// changes lists the annotations that the export has lost and gained.
func (a *annotator) changes() string {
	result, out := a.result(), new(bytes.Buffer)
	o := a.review.Over(result)
	a.check(Findings{Recording: a.rec, Result: result, Outcome: o, Reviewer: "ana", Reviewed: o.Episodes}.WFDB(out))
	count := map[string]int{"0 22/1/0/0 " + exportMark: -1}
	for _, line := range a.own {
		count[line]--
	}
	for _, line := range a.lines(out.Bytes()) {
		count[line]++
	}
	var changes []string
	for line, n := range count {
		if n < 0 {
			changes = append(changes, "-"+line)
		} else if n > 0 {
			changes = append(changes, "+"+line)
		}
	}
	slices.Sort(changes)
	return strings.Join(changes, ", ")
}

func TestAnExportChangesOnlyWhatWasEdited(t *testing.T) {
	const s = time.Second
	path := filepath.Join(t.TempDir(), "r")
	var file bytes.Buffer
	_ = (&wfdb.Annotations{List: []wfdb.Annotation{
		{Tick: 10, Code: 28, Text: "(NOD\x00"}, {Tick: 360, Code: 3}, {Tick: 721, Code: 8, Num: 2}, {Tick: 1082, Code: 6}, {Tick: 1100, Code: 14, Subtype: 1},
		{Tick: 1400, Code: 28, Text: "(AFL"}, {Tick: 1443, Code: 38}, {Tick: 2000, Code: 28, Text: "(N"}, {Tick: 2500, Code: 19, Text: "(T0+"},
		{Tick: 3601, Code: 18, Text: "(ST0+\x00"}, {Tick: 5401, Code: 18, Text: "AST0+200"}, {Tick: 7201, Code: 18, Text: "ST0+)"},
		{Tick: 9000, Code: 22, Text: "(st0-"}, {Tick: 9100, Code: 22, Text: "ast0-100"}, {Tick: 9200, Code: 22, Text: "st0-)"},
		{Tick: 10000, Code: 32}, {Tick: 10010, Code: 28, Text: "(VFL"}, {Tick: 11000, Code: 33}, {Tick: 11010, Code: 28, Text: "(N"},
	}}).Write(&file)
	for name, data := range map[string][]byte{".hea": []byte("r 1 360 21600\nr.dat 16 200\n"), ".dat": make([]byte, 43200), ".atr": file.Bytes()} {
		if err := os.WriteFile(path+name, data, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	a := startFromFile(t, path, "atr")
	o, beats := a.review.Over(a.result()), a.labels.Beats
	flutter, episode := o.Rhythm[0], o.Episodes[0]
	for want, edit := range map[string]review.Edit{
		"": review.Decide{Findings: o.Findings(), Status: review.Accepted},
		"+2880 18/0/0/0 (ST0+, -3601 18/0/0/0 (ST0+°":                          review.Move{Episode: episode, To: ecg.Episode{Span: ecg.Span{Start: 8 * s, End: episode.End}, Peak: 9 * s, Deviation: 231}},
		"+5760 18/0/0/0 AST0+210, -5401 18/0/0/0 AST0+200":                     review.MovePeak{Episode: episode, Peak: 16 * s, Deviation: 210},
		"-3601 18/0/0/0 (ST0+°, -5401 18/0/0/0 AST0+200, -7201 18/0/0/0 ST0+)": review.Reject{Episode: episode},
		"+721 5/0/0/2, -721 8/0/0/2":                                           review.Relabel{Beats: beats[1:2], Class: ecg.ClassV},
		"+378 3/0/0/0, -360 3/0/0/0":                                           review.MoveBeats{Beats: beats[:1], By: 50 * time.Millisecond},
		"-1082 6/0/0/0":                                                        review.RemoveBeat{At: beats[2].Peak},
		"+1800 9/0/0/0":                                                        review.AddBeats{At: []time.Duration{5 * s}, Class: ecg.ClassS},
		"+2160 22/1/0/0 x":                                                     review.AddRemark{Kind: review.NoteRemark, At: 6 * s, Text: "x"},
		"+2160 28/0/0/0 (N, -2000 28/0/0/0 (N":                                 review.MoveEvent{Event: flutter, To: ecg.Span{Start: flutter.Start, End: 6 * s}},
		"-1400 28/0/0/0 (AFL":                                                  review.DeleteEvent{Event: flutter},
		"+1400 28/0/0/0 (SVTA, -1400 28/0/0/0 (AFL":                            review.SetKind{Event: flutter, Kind: ecg.SupraventricularRun},
		"+360 28/0/0/0 (VT, +720 28/0/0/0 (NOD":                                review.AddEvent{Kind: ecg.VentricularRun, Span: ecg.Span{Start: s, End: 2 * s}},
		"-10000 32/0/0/0, -10010 28/0/0/0 (VFL, -11000 33/0/0/0":               review.DeleteEvent{Event: o.Rhythm[1]},
		"-9000 22/0/0/0 (st0-, -9100 22/0/0/0 ast0-100, -9200 22/0/0/0 st0-)":  review.RemoveShift(a.labels.Shifts[0]),
	} {
		a.check(a.review.Apply(edit, analysis.Defaults()))
		if got := a.changes(); got != want {
			t.Errorf("%T changes %s, want %s", edit, got, want)
		}
		_, err := a.review.Undo(analysis.Defaults())
		a.check(err)
	}
}

func TestPublishedAnnotationsSurviveAReview(t *testing.T) {
	for _, name := range []string{"mitdb/203.atr", "mitdb/207.atr", "mitdb/223.atr", "edb/e0103_0000.atr", "qtdb/sel100.q1c"} {
		path, extension, _ := strings.Cut(name, ".")
		if got := startFromFile(t, need.Shared(t, "data/"+path), extension).changes(); got != "" {
			t.Errorf("%s changes: %.300s", name, got)
		}
	}
}

func TestLongTermEpisodesKeepTheirSpelling(t *testing.T) {
	files, _ := filepath.Glob(filepath.Join(need.Shared(t, "data/ltst50"), "*.sta"))
	a := startFromFile(t, strings.TrimSuffix(files[0], ".sta"), "sta")
	added := ecg.Episode{Span: ecg.Span{Start: time.Second, End: 3 * time.Second}, Peak: 2 * time.Second, Deviation: -120, Class: ecg.RateRelated}
	a.check(a.review.Apply(review.Add{Episode: added}, analysis.Defaults()))
	if got, want := a.changes(), "+100 18/0/0/0 artst0-120, +150 18/0/0/0 rtst0-), +50 18/0/0/0 (rtst0-"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
