package review

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
)

func event(kind ecg.RhythmKind, start, end time.Duration, beats int) ecg.RhythmEvent {
	e := ecg.RhythmEvent{Kind: kind, Span: span(start, end), Beats: beats, Rate: ecg.BPM(math.NaN())}
	if beats > 1 {
		e.Rate = ecg.BPM(float64(beats-1) / e.Length().Minutes())
	}
	return e
}

// found is an analysis of the hour, with a beat each second.
var found = func() *analysis.Result {
	r := &analysis.Result{
		Params: params, Layout: hour.layout, Episodes: machine, PossibleEpisodes: []ecg.Episode{episode(1, 2000, 2040)},
		Infarction: &ecg.Infarction{Pattern: true},
		Rhythm: []ecg.RhythmEvent{
			event(ecg.VentricularCouplet, 10, 11, 2), event(ecg.VentricularRun, 20, 22, 4), event(ecg.Pause, 30, 32, 0),
			event(ecg.VentricularRun, 40, 45, 12), event(ecg.VentricularCouplet, 50, 51, 2), event(ecg.AtrialFibrillation, 900, 1200, 400),
		},
	}
	for at := time.Second; at < time.Hour; at += time.Second {
		r.Beats = append(r.Beats, ecg.Beat{Peak: at, Class: ecg.ClassN})
	}
	return r
}()

// findings is an outcome's groups in short.
func findings(o *Outcome) string {
	var groups []string
	for _, g := range o.Groups {
		text := string(g.Kind)
		for _, f := range g.Findings {
			text += fmt.Sprintf(" %g-%g%s", f.Start.Seconds(), f.End.Seconds(), map[Status]string{Accepted: "✓", Rejected: "✗"}[f.Status])
		}
		groups = append(groups, text)
	}
	return strings.Join(groups, ", ")
}

func finding(t *testing.T, o *Outcome, kind Kind, n int) Finding {
	t.Helper()
	for _, g := range o.Groups {
		if g.Kind == kind {
			return g.Findings[n]
		}
	}
	t.Fatalf("no %s in %s", kind, findings(o))
	return Finding{}
}

func TestFindingsComeByUrgencyWithOrWithoutAReview(t *testing.T) {
	o := (*Review)(nil).Over(found)
	want := "v-run 40-45 20-22, af 900-1200, pause 30-32, st-ischemic 3000-3300 600-800 1500-1650 100-230, infarction 0-3600, v-couplet 10-11 50-51, st-possible 2000-2040"
	if got := findings(o); got != want || o.ToReview != 11 || o.PossibleToReview != 1 || o.Final() || o.Reviewer != "" {
		t.Errorf(" got %s\nwant %s\n%+v", got, want, o)
	}
	if got := o.During(span(1000, 1500)); len(got) != 2 || got[0].Kind != "af" || got[1].Kind != IschemicST {
		t.Errorf("got %+v", got)
	}
}

func TestOneEditDecidesAGroupAnEventInTwoLeadsOrAPossibleEpisode(t *testing.T) {
	r := openHour(t, t.TempDir())
	o := r.Over(found)
	must(t, r.Apply(Decide{append(o.Groups[0].Findings, finding(t, o, InfarctionPattern, 0)), Rejected}, params))
	must(t, r.Apply(Decide{[]Finding{finding(t, o, IschemicST, 3), finding(t, o, PossibleST, 0)}, Accepted}, params))
	o = r.Over(found)
	want := "v-run 40-45✗ 20-22✗, af 900-1200, pause 30-32, st-ischemic 3000-3300 600-800 1500-1650 100-230✓ 2000-2040✓, infarction 0-3600✗, v-couplet 10-11 50-51"
	if got, kept := findings(o), o.Kept(); got != want || len(kept.Episodes) != 6 || len(kept.Rhythm) != 4 || o.ToReview != 7 {
		t.Errorf(" got %s\nwant %s\n%+v", got, want, kept)
	}
	must(t, r.Apply(Decide{[]Finding{finding(t, o, IschemicST, 4)}, Unreviewed}, params))
	if o = r.Over(found); len(o.Possible) != 1 || len(o.Kept().Episodes) != 5 || len(r.Overlay(machine)) != 5 {
		t.Errorf("a possible episode that is not accepted counts: %s", findings(o))
	}
}

func TestAcuteElevationComesFirstAndCanBeRejected(t *testing.T) {
	r, result := openHour(t, t.TempDir()), *found
	result.TwelveLeads = &ecg.TwelveLeads{Elevation: &ecg.Elevation{StartS: 100}}
	first := r.Over(&result).Findings()[0]
	if first.Kind != AcuteElevation || !first.Critical || !span(100, 110).Contains(first.At) {
		t.Fatalf("got %+v", first)
	}
	must(t, r.Apply(Decide{[]Finding{first}, Rejected}, params))
	if o := r.Over(&result); o.Findings()[0].Status != Rejected || finding(t, o, InfarctionPattern, 0).Status != Unreviewed {
		t.Errorf("got %s", findings(o))
	}
}

func TestAReviewedRunFollowsTheBeatsAndHidesNoLongerOne(t *testing.T) {
	for want, c := range map[string]struct {
		status Status
		now    []ecg.RhythmEvent
	}{
		"v-run 40-46✓":       {Accepted, []ecg.RhythmEvent{event(ecg.VentricularRun, 40, 46, 14)}},
		"v-run 40-80":        {Accepted, []ecg.RhythmEvent{event(ecg.VentricularRun, 40, 80, 90)}},
		"v-run 40-45✓":       {Accepted, nil},
		"v-run 40-45✗":       {Rejected, []ecg.RhythmEvent{event(ecg.VentricularRun, 41, 46, 12)}},
		"v-run 40-80 40-45✗": {Rejected, []ecg.RhythmEvent{event(ecg.VentricularRun, 40, 80, 90)}},
	} {
		r := openHour(t, t.TempDir())
		must(t, r.Apply(Decide{[]Finding{finding(t, r.Over(found), "v-run", 0)}, c.status}, params))
		if got := findings(r.Over(&analysis.Result{Rhythm: c.now})); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAReviewIsFinalOnlyOnTheFindingsThatWereSeen(t *testing.T) {
	r := openHour(t, t.TempDir())
	says := func(result *analysis.Result, want string) {
		t.Helper()
		if o := r.Over(result); o.Preliminary != want || o.Finished.IsZero() == o.Final() {
			t.Errorf("got %q at %v, want %q", o.Preliminary, o.Finished, want)
		}
	}
	says(found, "nobody has reviewed it")
	stale := r.Over(found)
	must(t, r.Apply(Finish{stale}, params))
	says(found, "")
	other := *found
	other.Rhythm = append([]ecg.RhythmEvent{event(ecg.Pause, 1, 9, 0)}, found.Rhythm...)
	says(&other, "the findings differ from those at the end of the review")
	other.Params.Protocol = "A"
	says(&other, "the review was finished with protocol=B")
	must(t, r.Apply(SetField{Conclusion, "Runs."}, params))
	says(found, "the review was edited after it was finished")
	if r.Apply(Finish{stale}, params) == nil {
		t.Error("it was finished on an outcome from before an edit")
	}
	_, err := r.Undo(params)
	must(t, err)
	says(found, "")
}

func TestEditedBeatsReachTheAnalysis(t *testing.T) {
	ownHome(t)
	source, err := simulate.New(simulate.Options{Duration: 2 * time.Minute, RateHz: 125, Rhythm: []ecg.RhythmEvent{{Kind: ecg.VentricularRun, Span: span(60, 63)}}})
	must(t, err)
	r, err := OpenSource("r", source, Options{Folder: t.TempDir()})
	must(t, err)
	defer func() { _ = r.Close() }()
	var result *analysis.Result
	after := func(edits ...Edit) []ecg.Beat {
		for _, edit := range edits {
			must(t, r.Apply(edit, params))
		}
		result, err = analysis.Analyze(t.Context(), r.Request(analysis.Request{Source: source, Params: params, Until: analysis.StageRhythm, Previous: result}))
		must(t, err)
		return ecg.BeatsIn(result.Beats, finding(t, r.Over(result), "v-run", 0).Span)
	}
	run := after()
	beat := run[2]
	if back := after(RemoveBeat{beat.Peak}, AddBeat{beat.Peak + 40*time.Millisecond}); back[2] != beat {
		t.Errorf("%+v came back as %+v", beat, back[2])
	}
	if moved := after(MoveBeats{run[2:3], 30 * time.Millisecond})[2]; moved.Class != ecg.ClassV || (moved.Peak-beat.Peak-30*time.Millisecond).Abs() > time.Millisecond {
		t.Errorf("%+v was moved to %+v", beat, moved)
	}
	if shorter := after(Relabel{run, ecg.ClassV}, RemoveBeats{run[len(run)-1:]}, Relabel{run[:1], ecg.ClassN}); shorter[0].Peak != run[1].Peak || beatAt(result.Beats, run[len(run)-1].Peak) != nil {
		t.Errorf("less two beats, %v became %v", peaksOf(run), peaksOf(shorter))
	}
	after(StartFromLabels{"atr", &ecg.Labels{Beats: run}}, Relabel{run, ecg.ClassV})
	if len(result.Beats) != len(run)-1 {
		t.Errorf("of a file's %d beats less one, %d were analysed", len(run), len(result.Beats))
	}
}

func TestADaysTemplateTakesAboutAByteABeat(t *testing.T) {
	r, random := openHour(t, t.TempDir()), rand.New(rand.NewPCG(1, 1))
	r.subject.layout.Samples *= 24
	beats := make([]ecg.Beat, 100_000)
	for i := range beats {
		beats[i].Peak = time.Duration(800*i+random.IntN(30)) * time.Millisecond
	}
	must(t, r.Apply(Relabel{beats, ecg.ClassS}, params))
	c, err := parse(bytesOf(t, r.Path()), hour.fingerprint)
	must(t, err)
	if got := c.state().corrections.Relabels[0].Beats; fmt.Sprint(got) != fmt.Sprint([]time.Duration(peaksOf(beats))) || c.length > 140_000 {
		t.Errorf("%d beats came back from %d bytes", len(got), c.length)
	}
}

func TestAVersion1JournalGoesOnAndIsThenRefusedByRelease1(t *testing.T) {
	folder, old := t.TempDir(), append([]byte("\uFEFF\r\n"), bytesOf(t, version1)...)
	path := filepath.Join(folder, filepath.Base(version1))
	must(t, os.WriteFile(path, old, 0o666))
	r := openHour(t, folder)
	before := listed(r, machine)
	if must(t, r.Apply(AddBeat{time.Minute}, params)); !bytes.HasPrefix(bytesOf(t, path), old) {
		t.Error("an edit that release 1 understands changed the lines before it")
	}
	must(t, r.Apply(SetField{Conclusion, "Fine."}, params))
	must(t, r.Close())
	r, entries := openHour(t, folder), bytes.Index(old, []byte(`{"n":1`))
	if now := bytesOf(t, path); !bytes.Contains(now[:entries], []byte(`"format":2`)) || !bytes.HasPrefix(now[entries:], old[entries:]) {
		t.Errorf("got %s", now)
	}
	if listed(r, machine) != before || r.Over(nil).Fields[Conclusion] != "Fine." || len(r.Warnings()) > 0 {
		t.Errorf("got %s, %v", screen(r), r.Warnings())
	}
}

// The kept journal was written by these edits. It must never be written again.
const version2 = "../../testdata/reviews/hour-3eb1bd43.ben.jsonl"

func everyEditOfVersion2(t *testing.T, r *Review) {
	const s = time.Second
	everyEdit(t, r)
	for range 18 { // those of its edits that are in force
		_, err := r.Undo(params)
		must(t, err)
	}
	o, beats, shift := r.Over(found), found.Beats, ecg.Shift{Lead: 1, Time: 500 * s, Step: -120}
	run, pause := finding(t, o, "v-run", 0), finding(t, o, "pause", 0)
	for _, edit := range []Edit{
		Decide{[]Finding{run, finding(t, o, PossibleST, 0), finding(t, o, InfarctionPattern, 0)}, Accepted},
		Decide{[]Finding{finding(t, o, "v-couplet", 0), finding(t, o, "v-couplet", 1)}, Rejected}, Decide{[]Finding{finding(t, o, "v-couplet", 1)}, Unreviewed},
		NoteOn{run, "«dizzy»"}, MoveEvent{*run.Event, span(40, 47)}, SetKind{*finding(t, o, "v-run", 1).Event, ecg.SupraventricularRun},
		DeleteEvent{*pause.Event}, AddEvent{ecg.Bigeminy, span(70, 80)},
		Relabel{beats[100:104], ecg.ClassV}, SplitOff{beats[110:112], 0}, RemoveBeats{beats[120:123]}, AddBeats{[]time.Duration{121 * s, 130500 * time.Millisecond}, ecg.ClassS},
		MoveBeats{beats[140:141], -20 * time.Millisecond}, AddShift(shift), MoveShift{shift, ecg.Shift{Lead: 1, Time: 560 * s, Step: -90}}, RemoveShift{Lead: 2, Time: 700 * s},
		AddRemark{StripRemark, 42 * s, 1, "first"}, SetRemark{"n57", "The run"}, AddRemark{NoteRemark, 60 * s, 2, "gone"}, RemoveRemark{"n59"},
		AddDiary{[]ecg.Note{{Span: span(41, 41), Text: "dizzy"}, {Span: span(9000, 9000), Text: "later"}}}, SetField{Conclusion, "=One run."},
		StartFromLabels{"atr", &ecg.Labels{Beats: beats[:3], Episodes: machine[2:3], Rhythm: []ecg.RhythmEvent{event(ecg.AtrialFibrillation, 1000, 1100, 0)}}},
	} {
		must(t, r.Apply(edit, params))
	}
	must(t, r.Apply(Finish{r.Over(found)}, params))
}

func TestAVersion2JournalOpensWhole(t *testing.T) {
	r, err := open(hour, Options{Folder: filepath.Dir(version2), User: "ben", ReadOnly: true})
	must(t, err)
	o := r.Over(found)
	got := fmt.Sprintln(findings(o), o.Strips, o.Notes, o.Diary, o.Fields, o.Rhythm[2].Note, o.Rhythm[2].Beats, o.Final(), r.Warnings())
	c := r.Corrections()
	got += fmt.Sprint(c.AddedBeats, c.RemovedBeats, c.Relabels, c.AddedShifts, c.RemovedShifts, len(c.Beats))
	want := "v-run 40-47✓, af 1000-1100, st-ischemic 600-800 2000-2040✓, infarction 0-3600✓, sv-run 20-22, v-couplet 10-11✗ 50-51, bigeminy 70-80✓ " +
		"[{n57 strip {42s 42s} 1 The run}] [] [{n61.1 diary {41s 41s} 0 dizzy}] map[conclusion:=One run.] «dizzy» 8 true []\n" +
		"[2m10.5s 2m20.98s] [2m2s 2m3s 2m21s] [{[1m41s 1m42s 1m43s 1m44s] V false} {[1m51s 1m52s] Q true} {[2m1s 2m10.5s] S false} {[2m20.98s] N false}] [{1 9m20s -90}] [{2 11m40s 0}] 3"
	if got != want {
		t.Errorf(" got %s\nwant %s", got, want)
	}
}

func TestTheSameEditsStillWriteVersion2(t *testing.T) {
	ownHome(t)
	r, err := open(hour, Options{Folder: t.TempDir(), User: "ben"})
	must(t, err)
	defer func() { _ = r.Close() }()
	everyEditOfVersion2(t, r)
	varying := regexp.MustCompile(`"time":"[^"]*"|"parameters":.*`)
	if got, want := varying.ReplaceAll(bytesOf(t, r.Path()), nil), varying.ReplaceAll(bytesOf(t, version2), nil); !bytes.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// BenchmarkOver lays a review over a day with 5,000 couplets, half of them decided.
func BenchmarkOver(b *testing.B) {
	b.Setenv("XDG_DATA_HOME", b.TempDir())
	r, err := open(hour, Options{Folder: b.TempDir()})
	must(b, err)
	defer func() { _ = r.Close() }()
	day := &analysis.Result{Episodes: machine}
	for i := range time.Duration(5000) {
		day.Rhythm = append(day.Rhythm, event(ecg.VentricularCouplet, 17*i, 17*i+1, 2))
	}
	must(b, r.Apply(Decide{r.Over(day).Groups[1].Findings[:2500], Accepted}, params))
	for b.Loop() {
		r.Over(day)
	}
}
