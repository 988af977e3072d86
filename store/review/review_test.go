package review

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
)

var params = analysis.Defaults()

// hour is a recording that needs no file.
var hour = subject{name: "hour", fingerprint: "0123456789abcdef0123456789abcdef", layout: ecg.Layout{
	RateHz: 250, Samples: 3600 * 250, Channels: []ecg.Channel{{Lead: 1, Name: "V4"}, {Lead: 2, Name: "MLIII"}},
}}

func span(start, end time.Duration) ecg.Span {
	return ecg.Span{Start: start * time.Second, End: end * time.Second}
}

func episode(lead ecg.Lead, start, end time.Duration) ecg.Episode {
	return ecg.Episode{Lead: lead, Span: span(start, end), Peak: (start + end) * time.Second / 2, Deviation: -ecg.Microvolts(end - start), Class: ecg.Ischemic}
}

var machine = []ecg.Episode{episode(1, 100, 220), episode(2, 110, 230), episode(1, 600, 800), episode(1, 1500, 1650), episode(2, 3000, 3300)}

func must(t interface{ Fatal(...any) }, err error) {
	if h, ok := t.(interface{ Helper() }); ok {
		h.Helper()
	}
	if err != nil {
		t.Fatal(err)
	}
}

func openHour(t *testing.T, folder string) *Review {
	t.Helper()
	if os.Getenv(ownHomeVariable) == "" {
		ownHome(t)
	}
	r, err := open(hour, Options{Folder: folder, User: "ana"})
	must(t, err)
	t.Cleanup(func() { _ = r.Close() })
	return r
}

// listed is the overlay in short: lead:start-end, status, and what else there is to say.
func listed(r *Review, found []ecg.Episode) string {
	var all []string
	for _, e := range r.Overlay(found) {
		text := fmt.Sprintf("%d:%g-%g %s %s %s", e.Lead, e.Start.Seconds(), e.End.Seconds(), strings.TrimPrefix(string(e.Status), "unreviewed"), e.Disagreement, e.Note)
		all = append(all, strings.Join(strings.Fields(text), " "))
	}
	return strings.Join(all, ", ")
}

// screen is everything that a viewer shows of a review.
func screen(r *Review) string {
	var text strings.Builder
	for _, e := range r.Overlay(machine) {
		e.Machine = nil // an address
		fmt.Fprintf(&text, "%+v\n", e)
	}
	fmt.Fprintf(&text, "%+v %+v %q", r.Corrections(), r.Decisions(), r.StartedFrom())
	o := r.Over(found)
	fmt.Fprintf(&text, "%s %v %v %v %v %v %q", findings(o), o.Rhythm, o.Notes, o.Strips, o.Diary, o.Fields, o.Preliminary)
	return text.String()
}

func TestEachEditOfEpisodes(t *testing.T) {
	found := machine[:3]
	for want, edit := range map[string]func(e []Episode) Edit{
		"1:100-220 accepted, 2:110-230, 1:600-800":                             func(e []Episode) Edit { return Accept{e[0]} },
		"1:100-220, 2:110-230 rejected still found, 1:600-800":                 func(e []Episode) Edit { return Reject{e[1]} },
		"2:110-230, 1:600-800":                                                 func(e []Episode) Edit { return Delete{e[0]} },
		"1:100-220, 2:110-230, 2:400-450 accepted not found, 1:600-800":        func(e []Episode) Edit { return Add{episode(2, 400, 450)} },
		"1:100-220 other class, 2:110-230, 1:600-800":                          func(e []Episode) Edit { return SetClass{e[0], ecg.RateRelated} },
		"1:100-220 on the stairs\uFFFD[2J, 2:110-230, 1:600-800":               func(e []Episode) Edit { return SetNote{e[0], " on the\nstairs\x1b[2J"} },
		"1:100-220, 2:110-230, 1:605-800":                                      func(e []Episode) Edit { return Move{e[2], episode(1, 605, 800)} },
		"1:100-220, 2:110-230, 1:790-800 other bounds":                         func(e []Episode) Edit { return Move{e[2], episode(1, 790, 800)} },
		"1:100-220, 2:110-230, 1:600-700 other bounds, 1:700-800 other bounds": func(e []Episode) Edit { return Split{e[2], episode(1, 600, 700), episode(1, 700, 800)} },
		"1:100-800 other bounds, 2:110-230":                                    func(e []Episode) Edit { return Merge{e[0], e[2]} },
		"2:5-50 not found, 1:100-220":                                          func([]Episode) Edit { return StartFrom{"atr", []ecg.Episode{episode(1, 100, 220), episode(2, 5, 50)}} },
	} {
		r := openHour(t, t.TempDir())
		must(t, r.Apply(edit(r.Overlay(found)), params))
		if got := listed(r, found); got != want {
			t.Errorf("%s\n got %s\nwant %s", r.History()[0].Text, got, want)
		}
	}
}

func TestAnEditThatMakesNoSenseIsRefusedAndLeavesNoFile(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "reviews")
	r := openHour(t, folder)
	e := r.Overlay(machine)
	for _, edit := range []Edit{
		Move{e[0], episode(1, 220, 100)}, Move{e[0], episode(1, 100, 3601)}, MovePeak{e[0], 221 * time.Second, 0},
		Split{e[0], episode(1, 100, 300), episode(1, 300, 220)}, Merge{e[0], e[1]}, Merge{e[0], e[0]}, Accept{},
		Add{episode(0, 1, 2)}, SetClass{e[0], "odd"}, SetNote{e[0], strings.Repeat("x", longestNote+1)},
		AddBeat{-time.Second}, SetPoints{Lead: 1, Iso: time.Millisecond}, MarkUnreadable{Lead: 1}, MarkReadable{Lead: 1},
	} {
		if err := r.Apply(edit, params); err == nil || errors.Is(err, ErrNotSaved) {
			t.Errorf("%T: got %v", edit, err)
		}
	}
	if _, err := r.Undo(params); !errors.Is(err, ErrNothingToUndo) {
		t.Error(err)
	}
	if _, err := os.Stat(folder); err == nil {
		t.Error("the folder was made")
	}
}

func TestAPlacedExtremumStaysWhileItIsInside(t *testing.T) {
	r := openHour(t, t.TempDir())
	e := r.Overlay(machine)[0] // kept as it was, as by a viewer with keys queued up
	must(t, r.Apply(MovePeak{e, 120 * time.Second, -77}, params))
	must(t, r.Apply(Move{e, episode(1, 105, 220)}, params))
	if got := r.Overlay(machine)[0]; got.ID != e.ID || got.Peak != 120*time.Second || got.Deviation != -77 || !got.Edited {
		t.Errorf("got %+v", got)
	}
	must(t, r.Apply(Move{e, episode(1, 180, 220)}, params))
	if got := r.Overlay(machine)[1]; got.Peak != 200*time.Second || got.Deviation != -40 {
		t.Errorf("got %+v", got)
	}
}

func TestCorrectionsAndDecisions(t *testing.T) {
	r := openHour(t, t.TempDir())
	e := r.Overlay(machine)
	for _, edit := range []Edit{
		AddBeat{9 * time.Second}, AddBeat{5 * time.Second}, RemoveBeat{9100 * time.Millisecond}, RemoveBeat{20 * time.Second},
		SetPoints{1, -70 * time.Millisecond, 0}, SetPoints{1, -80 * time.Millisecond, 44 * time.Millisecond},
		SetReference{2, time.Minute, 10}, SetReference{2, time.Minute, -35},
		MarkUnreadable{1, span(30, 40)}, MarkUnreadable{1, span(50, 60)}, MarkReadable{1, span(35, 35)},
		Accept{e[0]}, Reject{e[1]}, SetNote{e[2], "later"},
	} {
		must(t, r.Apply(edit, params))
	}
	if got, want := fmt.Sprint(r.Corrections()), "{[5s] [20s] [{1 -80ms 44ms}] [{2 1m0s -35}] [{1 {50s 1m0s}}] [] [] [] []}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, want := fmt.Sprint(r.Decisions()), "[{{1 {1m40s 3m40s}} true} {{2 {1m50s 3m50s}} false}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestOtherParametersNeitherDropNorMoveAReviewedEpisode(t *testing.T) {
	r := openHour(t, t.TempDir())
	e := r.Overlay(machine)
	for _, edit := range []Edit{Accept{e[0]}, Reject{e[1]}, Accept{e[2]}, Delete{e[3]}, Reject{e[4]}} {
		must(t, r.Apply(edit, params))
	}
	// The last is far longer than what was rejected, and so is news.
	retuned := []ecg.Episode{episode(1, 20, 400), episode(1, 1490, 1660), episode(1, 2000, 2100), episode(2, 2500, 3500)}
	want := "1:100-220 accepted other bounds, 2:110-230 rejected, 1:600-800 accepted not found, 1:2000-2100, 2:2500-3500, 2:3000-3300 rejected still found"
	if got := listed(r, retuned); got != want {
		t.Errorf(" got %s\nwant %s", got, want)
	}
}

func TestHistorySaysWhoWhenAndUnderWhichParameters(t *testing.T) {
	r := openHour(t, t.TempDir())
	tuned := params
	tuned.Protocol = "C"
	must(t, r.Apply(Move{r.Overlay(machine)[0], episode(1, 100, 218)}, tuned))
	step, err := r.Undo(params)
	must(t, err)
	h := r.History()
	if first := h[0]; first.Text != "move V4 00:01:40–00:03:40, end -2.0 s" || first.User != "ana" || first.Parameters != "protocol=C" ||
		!first.Undone || first.At != 218*time.Second || time.Since(first.Time) > time.Hour {
		t.Errorf("got %+v", first)
	}
	if len(h) != 2 || h[1] != step || step.Text != "undo: "+h[0].Text {
		t.Errorf("got %+v", h)
	}
	must(t, r.Apply(AddBeat{time.Second}, params))
	if _, err := r.Redo(params); !errors.Is(err, ErrNothingToRedo) {
		t.Errorf("redo after a new edit: %v", err)
	}
}

// recording writes a record called "rec" into a folder, and opens it.
func recording(t *testing.T, folder string, seed uint64) *store.Recording {
	t.Helper()
	src, err := simulate.New(simulate.Holter(seed, 20*time.Second))
	must(t, err)
	_, err = store.WriteRecord(context.Background(), filepath.Join(folder, "rec"), src, store.WriteOptions{Force: true})
	must(t, err)
	rec, err := store.Open(filepath.Join(folder, "rec"), store.Options{})
	must(t, err)
	t.Cleanup(func() { _ = rec.Close() })
	return rec
}

const ownHomeVariable = "REVIEW_TEST_HOME"

func ownHome(t *testing.T) string {
	home := t.TempDir()
	t.Setenv(ownHomeVariable, home)
	t.Setenv("HOME", home)
	t.Setenv("XDG_DATA_HOME", home)
	return home
}

func openRecording(t *testing.T, rec *store.Recording, o Options) *Review {
	t.Helper()
	r, err := Open(rec, o)
	must(t, err)
	t.Cleanup(func() { _ = r.Close() })
	return r
}

func TestTheJournalLiesBesideTheRecordingOrInTheDataFolder(t *testing.T) {
	home, beside := ownHome(t), t.TempDir()
	rec := recording(t, beside, 1)
	r := openRecording(t, rec, Options{User: "ana"})
	must(t, r.SavePlace(Place{Cursor: time.Second}))
	if got := (folder{path: beside}).list(); len(got) != 2 {
		t.Errorf("looking left %v", got)
	}
	must(t, r.Apply(AddBeat{time.Second}, params))
	if got := (folder{path: beside}).list(); len(got) != 3 || r.Path() != filepath.Join(beside, got[0]) || filepath.Ext(got[0]) != ".jsonl" {
		t.Errorf("%s is not among %v", r.Path(), got)
	}

	must(t, os.Chmod(beside, 0o555))
	t.Cleanup(func() { _ = os.Chmod(beside, 0o755) })
	r = openRecording(t, rec, Options{User: "ben"})
	must(t, r.Apply(AddBeat{2 * time.Second}, params))
	must(t, r.Close())
	must(t, os.Chmod(beside, 0o755))
	r = openRecording(t, rec, Options{User: "ben"})
	if !strings.HasPrefix(r.Path(), home) || len(r.History()) != 1 {
		t.Errorf("%s has %d entries", r.Path(), len(r.History()))
	}
	others, err := r.Others()
	if err != nil || len(others) != 1 || others[0].User() != "ana" || others[0].Apply(AddBeat{0}, params) == nil {
		t.Errorf("got %v, %v", others, err)
	}
}

func TestAReviewIsNeverAppliedToAnotherRecordingOfTheName(t *testing.T) {
	ownHome(t)
	beside := t.TempDir()
	first := openRecording(t, recording(t, beside, 1), Options{})
	must(t, first.Apply(Add{episode(0, 1, 10)}, params))
	rec := recording(t, beside, 2)
	second := openRecording(t, rec, Options{})
	if len(second.Overlay(nil)) != 0 || !strings.Contains(fmt.Sprint(second.Warnings()), "another recording") {
		t.Errorf("got %v, %v", second.Overlay(nil), second.Warnings())
	}
	must(t, os.Rename(first.Path(), second.Path()))
	if _, err := Open(rec, Options{}); err == nil || !strings.Contains(err.Error(), "another recording") {
		t.Errorf("a renamed journal: %v", err)
	}
}

func TestAnyNameGivesAJournalOfItsOwnInsideTheFolder(t *testing.T) {
	ownHome(t)
	reviews := t.TempDir()
	users := []string{"../../up", "a/b", "a_b", `a\b`, "a:b", "..", "-rf", "Zoë Müller", "李", "x\x1b[2J", strings.Repeat("é", 300)}
	awkward := hour
	awkward.name = "../" + strings.Repeat("rec ", 100)
	var last *Review
	for _, user := range users {
		r, err := open(awkward, Options{Folder: reviews, User: user})
		must(t, err)
		must(t, r.Apply(AddBeat{time.Second}, params))
		must(t, r.Close())
		if last = r; filepath.Dir(r.Path()) != reviews || strings.ContainsAny(filepath.Base(r.Path()), "\\:\x1b ") {
			t.Errorf("%q: %q", user, r.Path())
		}
	}
	others, err := last.Others()
	if err != nil || len(others) != len(users)-1 || !slices.ContainsFunc(others, func(r *Review) bool { return r.User() == "Zoë Müller" }) {
		t.Errorf("got %d others, %v", len(others), err)
	}
}

func TestNoLinkLeadsAWriteOutOfTheRoot(t *testing.T) {
	ownHome(t)
	inside, outside := t.TempDir(), t.TempDir()
	recording(t, inside, 1)
	root, err := os.OpenRoot(inside)
	must(t, err)
	defer func() { _ = root.Close() }()
	rec, err := store.Open("rec", store.Options{Root: root})
	must(t, err)
	defer func() { _ = rec.Close() }()
	o := Options{User: "ana", Root: root}
	r := openRecording(t, rec, o)
	for _, link := range []string{r.Path(), filepath.Join(inside, "rec-ana.pdf")} {
		if err := os.Symlink(filepath.Join(outside, filepath.Base(link)), link); err != nil {
			t.Skip(err)
		}
	}
	if err := r.Apply(AddBeat{time.Second}, params); !errors.Is(err, ErrNotSaved) {
		t.Errorf("got %v", err)
	}
	if path, err := r.Export(".pdf", writeNothing); err != nil || path != filepath.Join(inside, "rec-ana-2.pdf") {
		t.Errorf("got %s, %v", path, err)
	}
	if _, err := r.Export("/../../x", writeNothing); err == nil {
		t.Error("a suffix with a path was taken")
	}
	if got := (folder{path: outside}).list(); len(got) > 0 {
		t.Errorf("wrote %v", got)
	}
}

func TestThePlaceOutlivesARestart(t *testing.T) {
	ownHome(t)
	reviews := t.TempDir()
	want := Place{Cursor: 90 * time.Second, Window: 8 * time.Second, Lead: 2, Leads: []ecg.Lead{2}, Gain: 20, Raw: true, Selected: "n1"}
	must(t, openHour(t, reviews).SavePlace(want))
	if got, ok := openHour(t, reviews).LastPlace(); !ok || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %+v", got)
	}
	if _, ok := openHour(t, t.TempDir()).LastPlace(); ok {
		t.Error("another review has the place too")
	}
}

func writeNothing(io.Writer) error { return nil }
