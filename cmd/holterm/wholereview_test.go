//go:build unix

package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/testdata/need"
	"holterm/testdata/terminal"
)

func lasting(from, length time.Duration) ecg.Span { return ecg.Span{Start: from, End: from + length} }

// writeSickRecord writes a pause, two ventricular runs and one ST change in two leads, with a diary.
// It returns the beats of the longer run.
func writeSickRecord(t *testing.T, folder string) (longRun int) {
	source, err := simulate.New(simulate.Options{Duration: 10 * time.Minute, RateHz: 125, Noise: 5,
		Episodes: []ecg.Episode{
			{Lead: 0, Span: lasting(3*time.Minute, 2*time.Minute), Deviation: -250},
			{Lead: 1, Span: lasting(3*time.Minute, 2*time.Minute), Deviation: -180},
		},
		Rhythm: []ecg.RhythmEvent{
			{Kind: ecg.VentricularRun, Span: lasting(time.Minute, 2*time.Second)},
			{Kind: ecg.VentricularRun, Span: lasting(7*time.Minute, 5*time.Second)},
			{Kind: ecg.Pause, Span: lasting(9*time.Minute, 4*time.Second)},
		}})
	if err == nil {
		_, err = store.WriteRecord(t.Context(), filepath.Join(folder, "bed7"), source, store.WriteOptions{})
	}
	if err == nil {
		err = os.WriteFile(filepath.Join(folder, ".diary.csv"), []byte("time_s,text\n422,dizzy on the stairs\n"), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, beat := range ecg.BeatsIn(source.Labels().Beats, lasting(7*time.Minute, time.Minute)) {
		if beat.Class == ecg.ClassV {
			longRun++
		}
	}
	return longRun
}

func TestAWholeReviewFromTheWorklistToTheReport(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds and runs the binary")
	}
	for _, size := range [][2]int{{80, 24}, {160, 45}} {
		t.Run(fmt.Sprint(size[0], "x", size[1]), func(t *testing.T) {
			ward := t.TempDir()
			longRun := writeSickRecord(t, ward)
			cmd := exec.Command(terminal.Build(t), "view", "--root", ward, "--user", "ana")
			cmd.Env = terminal.Environment(t.TempDir())
			s := terminal.Start(t, size[0], size[1], cmd)
			do := func(keys string, texts ...string) { t.Helper(); s.Type(keys); s.WaitFor(texts...) }

			s.WaitFor("bed7")
			do("\r", "analysed", "Press # for pause ×1; ventricular run ×2")
			do("#e", "4 findings, 4 to review", "▸!pause")
			do("A", "3 to review", "▸!ventricular run", fmt.Sprint(longRun, " beats"))
			do("'the longest run\r", "add a strip")
			do("jx", "2 to review", "rejected")
			do("(", "1 to review", "▸ ST episode")
			do("a", "4 findings, all reviewed", "Nothing is left")
			do("g2:00\r.;s", "as S")

			do("&\rAda Quill\rjjjjj\rpalpitations\rj\r", "Conclusion:")
			s.Paste("One run of VT.\nA pause of 4 s.")
			do("\r", "One run of VT. A pause of 4 s.")
			do("jj\r../outside.csv\r", "No change")
			do("\r.diary.csv\r", "diary 00:07:02", "dizzy on the stairs", "bpm;", "ventricular")
			do("R", "PRELIMINARY report written")
			do("$", "finished")
			do("R", "Report written")
			do("g2:00\r.;n", "as N")
			do("R", "PRELIMINARY report written")
			do("q", "bed7", "enter")
			quitViewer(t, s)

			need.Program(t, "pdftotext")
			var texts []string
			for _, wrote := range regexp.MustCompile(`wrote .*?([\w-]+\.pdf)`).FindAllStringSubmatch(s.Output(), -1) {
				pdf, err := os.ReadFile(filepath.Join(ward, wrote[1]))
				if err != nil {
					t.Fatal(err)
				}
				texts = append(texts, strings.Join(strings.Fields(textOfPDF(t, pdf)), " "))
			}
			if len(texts) != 3 {
				t.Fatalf("%d reports were announced, want 3", len(texts))
			}
			for i, text := range texts {
				if got, want := strings.Contains(text, "PRELIMINARY"), i != 1; got != want {
					t.Errorf("report %d is preliminary: %v, want %v", i+1, got, want)
				}
			}
			// The rejected run is in no count, so the other is named as the only one.
			for _, want := range []string{
				"Ada Quill", "palpitations", "One run of VT. A pause of 4 s.", "the longest run", "dizzy on the stairs",
				fmt.Sprintf("Ventricular run: %d beats", longRun), "Pause: 4.0",
			} {
				if !strings.Contains(texts[1], want) {
					t.Errorf("the final report lacks %q:\n%.1500s", want, texts[1])
				}
			}
		})
	}
}
