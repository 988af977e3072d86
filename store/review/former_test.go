package review

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/store"
)

// The fingerprints are those that release 1 gave these files.
func TestAReviewOfMisreadBIOPACTextOpensOnTheRightLead(t *testing.T) {
	ownHome(t)
	for _, c := range []struct {
		headings, row, fingerprint string
		secondLead                 ecg.Lead
	}{
		{"CH1\tCH2\t\n2500\t2500\t\n", "%[2]d\t%[2]d\t\n", "16e28d4ce4c31f8d0234fdc85c8e24f8", 1},
		{"sec,CH1,CH2,\n,2500 samples,2500 samples,\n", "%.3[1]f,%[2]d,%[2]d,\n", "3a750ff8229168dff2b90e56e2a79023", 2},
		{"sec\tCH1\tCH2\t\n\t2500\t2500\t\n", "%.3[1]f\t%[2]d\t%[2]d\t\n", "341630fc9f4c6bbd935d3d54cbe04b31", 2},
	} {
		path, text := filepath.Join(t.TempDir(), "r.txt"), []byte("a.acq\n4 msec/sample\n2 channels\nECG I\nmV\nECG II\nmV\n"+c.headings)
		for i := range 2500 {
			text = fmt.Appendf(text, c.row, float64(i)*0.004, map[bool]int{true: 1}[i%200 == 100])
		}
		must(t, os.WriteFile(path, text, 0o666))
		old, err := open(subject{name: "r", path: path, fingerprint: c.fingerprint, layout: hour.layout}, Options{User: "ana"})
		must(t, err)
		must(t, old.Apply(Accept{old.Overlay([]ecg.Episode{episode(c.secondLead, 1, 5)})[0]}, params))
		must(t, old.Apply(MarkUnreadable{c.secondLead, span(6, 7)}, params))
		must(t, old.Close())
		before := bytesOf(t, old.Path())

		rec, err := store.Open(path, store.Options{})
		must(t, err)
		for i, readOnly := range []bool{true, false, false} {
			r, err := Open(rec, Options{User: "ana", ReadOnly: readOnly})
			must(t, err)
			got := fmt.Sprint(listed(r, []ecg.Episode{episode(1, 1, 5)}), r.Corrections().Unreadable, len(r.History()), r.Warnings())
			if want := fmt.Sprintf("1:1-5 accepted[{1 {6s 7s}}] %d []", max(i+1, 2)); got != want {
				t.Errorf("%q: got %s, want %s", c.headings, got, want)
			}
			if !readOnly {
				must(t, r.Apply(AddBeat{time.Second}, params))
			}
			must(t, r.Close())
		}
		if must(t, rec.Close()); !bytes.Equal(bytesOf(t, old.Path()), before) {
			t.Error("the old journal was changed")
		}
	}
}
