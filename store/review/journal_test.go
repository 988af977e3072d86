package review

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"holterm/analysis/ecg"
)

// threeEdits leaves a closed journal, and returns its path and its bytes.
func threeEdits(t *testing.T) (string, []byte) {
	r := openHour(t, t.TempDir())
	for _, e := range r.Overlay(machine)[:3] {
		must(t, r.Apply(Accept{e}, params))
	}
	must(t, r.Close())
	return r.Path(), bytesOf(t, r.Path())
}

func bytesOf(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

func TestAJournalCutAnywhereKeepsItsWholeLines(t *testing.T) {
	_, data := threeEdits(t)
	if testing.Short() {
		data = data[:len(data)/3]
	}
	for length := range data {
		c, err := parse(data[:length], hour.fingerprint)
		whole := max(bytes.Count(data[:length+1], []byte("\n"))-1, 0)
		if err != nil || c.damage != nil || len(c.lines) != whole || int(c.length)+len(c.torn) != length {
			t.Fatalf("cut at %d: %d lines, want %d; %v, %v", length, len(c.lines), whole, err, c.damage)
		}
	}
}

func TestATornLastLineIsSetAside(t *testing.T) {
	for _, torn := range []string{`{"n":4,"time":"20`, "\x00\x00\x00\x00", "\x00\x00\x00\"}\n"} {
		path, data := threeEdits(t)
		must(t, os.WriteFile(path, append(data, torn...), 0o666))
		reader, err := open(hour, Options{Folder: filepath.Dir(path), User: "ana", ReadOnly: true})
		if err != nil || len(reader.Warnings()) != 1 || !bytes.HasSuffix(bytesOf(t, path), []byte(torn)) {
			t.Fatalf("a reader must only warn: %v", err)
		}
		r := openHour(t, filepath.Dir(path))
		if len(r.History()) != 3 || !strings.Contains(fmt.Sprint(r.Warnings()), "set aside in") || string(bytesOf(t, path+".torn")) != torn {
			t.Fatalf("got %d entries and %v", len(r.History()), r.Warnings())
		}
		must(t, r.Apply(AddBeat{time.Second}, params))
		must(t, r.Close())
		if r = openHour(t, filepath.Dir(path)); len(r.History()) != 4 || len(r.Warnings()) != 0 || !bytes.HasPrefix(bytesOf(t, path), data) {
			t.Errorf("afterwards: %d entries and %v", len(r.History()), r.Warnings())
		}
	}
}

func TestAJournalThatPassedThroughAnEditorGoesOn(t *testing.T) {
	path, data := threeEdits(t)
	must(t, os.WriteFile(path, append([]byte("\uFEFF"), bytes.ReplaceAll(bytes.TrimSpace(data), []byte("\n"), []byte("\r\n"))...), 0o666))
	r := openHour(t, filepath.Dir(path))
	must(t, r.Apply(AddBeat{time.Second}, params))
	must(t, r.Close())
	if r = openHour(t, filepath.Dir(path)); len(r.History()) != 4 || len(r.Warnings()) != 0 {
		t.Errorf("got %d entries and %v", len(r.History()), r.Warnings())
	}
}

func TestAnyChangedByteIsNoticed(t *testing.T) {
	if testing.Short() {
		t.Skip("reads a journal once for each byte")
	}
	_, data := threeEdits(t)
	for i := range len(data) - 1 {
		changed := slices.Clone(data)
		changed[i] ^= 1
		if c, err := parse(changed, hour.fingerprint); err == nil && c.damage == nil {
			t.Fatalf("byte %d went unnoticed", i)
		}
	}
}

func TestDamageIsReportedAndNeverOverwritten(t *testing.T) {
	path, data := threeEdits(t)
	lines := slices.Collect(bytes.Lines(data))
	for _, c := range []struct {
		data    []byte
		says    string
		entries int
	}{
		{bytes.Replace(data, []byte(`"start_ms":110000`), []byte(`"start_ms":910000`), 1), "line 3", 1},
		{slices.Concat(lines[0], lines[1], lines[3]), "line 3", 1},
		{slices.Concat(data, []byte("junk\n")), "line 5", 3},
		{slices.Concat(lines[1], lines[2]), "line 1", 0},
		{[]byte("someone else's file"), "line 1", 0},
	} {
		must(t, os.WriteFile(path, c.data, 0o666))
		r := openHour(t, filepath.Dir(path))
		if r.Damage() == nil || !strings.Contains(r.Damage().Error(), path+": "+c.says) || r.ReadOnly() == "" || len(r.History()) != c.entries {
			t.Errorf("got %v with %d entries", r.Damage(), len(r.History()))
		}
		if err := r.Apply(AddBeat{time.Second}, params); !errors.Is(err, ErrNotSaved) || !bytes.Equal(bytesOf(t, path), c.data) {
			t.Errorf("an edit gave %v", err)
		}
	}
}

func TestASecondViewerIsReadOnlyUntilTheFirstHasGone(t *testing.T) {
	reviews := t.TempDir()
	first := openHour(t, reviews)
	ownHome(t) // another login has no seat in common, and meets only the journal's lock
	early := openHour(t, reviews)
	ownHome(t)
	must(t, first.Apply(AddBeat{time.Second}, params))
	second := openHour(t, reviews)
	if !strings.Contains(second.ReadOnly(), "another viewer") || len(second.History()) != 1 {
		t.Errorf("got %q and %d entries", second.ReadOnly(), len(second.History()))
	}
	for _, r := range []*Review{early, second} {
		if err := r.Apply(AddBeat{2 * time.Second}, params); !errors.Is(err, ErrNotSaved) || !strings.Contains(err.Error(), "another viewer") {
			t.Errorf("got %v", err)
		}
	}
	must(t, first.Apply(AddBeat{3 * time.Second}, params))
	must(t, first.Close())
	if second.Refresh(); second.ReadOnly() != "" {
		t.Fatal(second.ReadOnly())
	}
	must(t, second.Apply(AddBeat{4 * time.Second}, params))
	if got := fmt.Sprint(second.Corrections().AddedBeats); got != "[1s 3s 4s]" {
		t.Errorf("got %s", got)
	}
}

func TestASecondViewerIsReadOnlyBeforeTheFirstEdit(t *testing.T) {
	ownHome(t)
	reviews := filepath.Join(t.TempDir(), "not yet")
	first, second := openHour(t, reviews), openHour(t, reviews+"/.")
	if first.ReadOnly() != "" || !strings.Contains(second.ReadOnly(), "another viewer") || second.Apply(AddBeat{0}, params) == nil {
		t.Fatalf("the first says %q and the second %q", first.ReadOnly(), second.ReadOnly())
	}
	ben, err := open(hour, Options{Folder: reviews, User: "ben"})
	if must(t, err); ben.ReadOnly() != "" {
		t.Error(ben.ReadOnly())
	}
	must(t, errors.Join(ben.Close(), first.Close()))
	if _, err := os.Stat(reviews); err == nil {
		t.Error("looking made the folder")
	}
	second.Refresh()
	must(t, second.Apply(AddBeat{time.Second}, params))
	must(t, second.Close())
	if left := dataFolder("locks").list(); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

func TestAnEditIsNotCalledSavedInAJournalThatHasGone(t *testing.T) {
	r := openHour(t, t.TempDir())
	must(t, r.Apply(AddBeat{time.Second}, params))
	if err := os.Remove(r.Path()); err != nil {
		t.Skip(err) // Windows protects an open file itself
	}
	if err := r.Apply(AddBeat{2 * time.Second}, params); !errors.Is(err, ErrNotSaved) || len(r.History()) != 1 {
		t.Errorf("got %v", err)
	}
}

func TestReadingWhileEditing(t *testing.T) {
	r := openHour(t, t.TempDir())
	var group sync.WaitGroup
	for i := range 20 {
		group.Go(func() {
			if err := r.Apply(AddBeat{time.Duration(i) * time.Second}, params); err != nil {
				t.Error(err)
			}
		})
		group.Go(func() { _, _ = screen(r), r.History() })
	}
	if group.Wait(); len(r.Corrections().AddedBeats) != 20 {
		t.Errorf("got %v", r.Corrections().AddedBeats)
	}
}

func TestANewerFormatIsRefused(t *testing.T) {
	path, data := threeEdits(t)
	newer := bytes.Replace(data, []byte(`"format":1`), []byte(`"format":3`), 1)
	must(t, os.WriteFile(path, newer, 0o666))
	_, err := open(hour, Options{Folder: filepath.Dir(path), User: "ana"})
	if want := path + ": it has format 3 and this holterm reads up to 2; install a newer holterm"; err == nil || err.Error() != want || !bytes.Equal(bytesOf(t, path), newer) {
		t.Errorf("got %v", err)
	}
}

// The kept journal was written by these edits. It must never be written again.
const version1 = "../../testdata/reviews/hour-3eb1bd43.ana.jsonl"

func everyEdit(t *testing.T, r *Review) {
	e := r.Overlay(machine)
	for _, edit := range []Edit{
		StartFrom{"atr", append([]ecg.Episode{episode(2, 2000, 2100)}, machine...)},
		Accept{e[0]}, SetClass{e[0], ecg.RateRelated}, SetNote{e[0], "=on the stairs, «séance»"}, Reject{e[1]},
		Merge{e[2], e[3]}, Move{e[2], episode(1, 590, 1650)}, Split{e[2], episode(1, 590, 900), episode(1, 900, 1650)},
		MovePeak{e[2], 640 * time.Second, -212}, Delete{e[4]}, Add{episode(2, 2500, 2560)},
		AddBeat{5 * time.Second}, RemoveBeat{20 * time.Second}, SetPoints{1, -80 * time.Millisecond, 44 * time.Millisecond},
		SetReference{2, time.Minute, -35}, MarkUnreadable{1, span(30, 40)}, MarkUnreadable{1, span(50, 60)}, MarkReadable{1, span(35, 35)}, Delete{e[0]},
	} {
		must(t, r.Apply(edit, params))
	}
	for _, step := range []action{actionUndo, actionUndo, actionRedo} {
		_, err := r.step(step, ErrNothingToUndo, params)
		must(t, err)
	}
}

func TestAVersion1JournalOpensWhole(t *testing.T) {
	r, err := open(hour, Options{Folder: filepath.Dir(version1), User: "ana", ReadOnly: true})
	must(t, err)
	want := "1:100-220 accepted other class =on the stairs, «séance», 2:110-230 rejected still found, 1:590-900 other bounds, " +
		"1:900-1650 other bounds, 2:2000-2100 not found, 2:2500-2560 accepted not found"
	if got := listed(r, machine); got != want || len(r.History()) != 22 || len(r.Warnings()) > 0 {
		t.Errorf(" got %s\nwant %s\n%d entries, %v", got, want, len(r.History()), r.Warnings())
	}
	if got, want := fmt.Sprint(r.Corrections()), "{[5s] [20s] [{1 -80ms 44ms}] [{2 1m0s -35}] [{1 {50s 1m0s}}] [] [] [] []}"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestTheSameEditsStillWriteVersion1(t *testing.T) {
	r := openHour(t, t.TempDir())
	everyEdit(t, r)
	varying := regexp.MustCompile(`"time":"[^"]*"|"parameters":.*`)
	// Release 1 measured the extremum of a file's episode again when a bound was moved.
	keptExtremum := regexp.MustCompile(`1120000,"peak_uv":-1060|745000,"peak_uv":-310`).ReplaceAll(bytesOf(t, version1), []byte(`700000,"peak_uv":-200`))
	if got, want := varying.ReplaceAll(bytesOf(t, r.Path()), nil), varying.ReplaceAll(keptExtremum, nil); !bytes.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func FuzzParse(f *testing.F) {
	data, err := os.ReadFile(version1)
	must(f, err)
	f.Add(data)
	f.Add(data[:300])
	f.Fuzz(func(t *testing.T, data []byte) {
		if c, err := parse(data, hour.fingerprint); err == nil && c.damage == nil && int(c.length)+len(c.torn) != len(data) {
			t.Errorf("%d of %d bytes are accounted for", int(c.length)+len(c.torn), len(data))
		}
	})
}
