package viewer

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/ui/internal/reading"
)

func TestEditingStartsOff(t *testing.T) {
	u := analysed(t).keys("nax[]K").sees("press e first", "view only")
	equal(t, "the history's length", len(u.scene().Review.History()), 0)
}

func TestKeysTypedAheadOfTheAnalysisAndOfEachOtherActInOrder(t *testing.T) {
	u := open(t, optionsEvenIfShort(t, threeEpisodes(t))).burst("neanxnau\"see V5\nq").sees("Waiting for the analysis")
	u.settle()
	equal(t, "the statuses", u.statuses(), "aru")
	equal(t, "the note", u.scene().Episodes[2].Note, "see V5")
	equal(t, "quitting", u.quitting, true)
}

func TestScrollingAfterAnEditThatMovesTheCursorComesAfterIt(t *testing.T) {
	u := analysed(t)
	peak := u.scene().Episodes[1].Peak
	equal(t, "the start", u.keys("neA←←[").selected().Start, peak-2*time.Second)
}

func TestSavedIsShownOnlyOnceTheEditIsOnDisk(t *testing.T) {
	u := analysed(t).keys("nea").sees("saved ✓", "✓ accepted", "2 to review")
	u.burst("x").sees("saving…", "✓ accepted")
	if strings.Contains(u.screen(), "saved") {
		t.Errorf("it says saved while saving:\n%s", u.screen())
	}
	u.settle().sees("saved ✓", "✗ rejected", "machine: still found").keys("→").sees("Episode 1").keys("n").sees("Journal: ")
}

func TestBeingCutOffFinishesTheEditsThatWereTyped(t *testing.T) {
	u := analysed(t).burst("neAXb←←")
	u.Close()
	equal(t, "the statuses", u.statuses(), "aru")
	equal(t, "the history's length", len(u.scene().Review.History()), 3)
}

func TestAnEditThatCannotBeWrittenSaysSo(t *testing.T) {
	u := analysed(t).keys("nea")
	if err := os.RemoveAll(filepath.Dir(u.scene().Review.Path())); err != nil {
		t.Skip("this system does not remove an open file")
	}
	u.keys("nA").sees("NOT SAVED").keys("→→").sees("NOT SAVED")
	equal(t, "the statuses", u.statuses(), "auu")
	equal(t, "the selection", u.scene().Selected, 1)
	if notes := u.Close(); len(notes) != 1 || !strings.Contains(notes[0], "1 edit could not be written") {
		t.Errorf("on leaving it says %q", notes)
	}
}

func TestASecondViewerIsReadOnlyUntilTheFirstHasGone(t *testing.T) {
	first := analysed(t).keys("nea")
	second := open(t, reopened(t, first.options, "ana")).keys("nnea").sees("read-only", "view only")
	equal(t, "the statuses", second.statuses(), "auu")
	second.keys("e").sees("Cannot edit")
	_ = first.scene().Review.Close()
	equal(t, "the statuses", second.keys("ex").statuses(), "aru")
}

func TestMovingBounds(t *testing.T) {
	u := analysed(t).keys("ne")
	found := u.selected()
	u.keys("g3:30\n[g4:40\n]g4:30\n^")
	equal(t, "the span", u.selected().Span, span(210*time.Second, 280*time.Second))
	equal(t, "the extremum", u.selected().Peak, 270*time.Second)
	u.until(func() bool { return len(u.selected().Verdicts) > 0 })
	u.keys("g6:00\n[").sees("must come before the end")

	// A bound in hand shows in the table before it is saved, and is then one edit.
	u.keys("g3:00\nbH←←").sees("Moving the start: -12.0 s", "00:03:18  00:04:40")
	equal(t, "the start after esc", u.keys("\x1b").selected().Start, 210*time.Second)
	equal(t, "the start after enter", u.keys("b→→→\n").selected().Start, 213*time.Second)
	equal(t, "the history's length", len(u.scene().Review.History()), 4)
	equal(t, "the statuses after a key that lets go", u.keys("b→a").statuses(), "auu")
	equal(t, "the start", u.selected().Start, 214*time.Second)

	if miss := (u.keys("s").selected().Start - found.Start).Abs(); miss > 3*time.Second {
		t.Errorf("the snapped start is %v from where the protocol put it", miss)
	}
	u.keys("uuuuuuu")
	equal(t, "the span after undoing", u.selected().Span, found.Span)
	equal(t, "the start after redoing", u.keys("U").selected().Start, 210*time.Second)
	u.keys("G").sees("History", "redo: move", "ana")
}

func TestDraggingInTheTrend(t *testing.T) {
	u := analysed(t).keys("ne")
	y, x := linesAbove+u.move.Trends.Y+2, 0
	for u.move.Trends.At(u.scene(), x) < u.selected().End {
		x++
	}
	u.send(tea.MouseMsg{X: x, Y: y, Button: tea.MouseButtonLeft})
	u.send(tea.MouseMsg{X: x + 9, Y: y, Button: tea.MouseButtonLeft, Action: tea.MouseActionMotion})
	u.send(tea.MouseMsg{X: x + 9, Y: y, Action: tea.MouseActionRelease})
	equal(t, "the end", u.settle().selected().End, u.move.Trends.At(u.scene(), x+9).Round(time.Millisecond))
	u.send(tea.MouseMsg{X: 150, Y: y, Button: tea.MouseButtonLeft})
	equal(t, "the cursor", u.scene().Cursor, u.move.Trends.At(u.scene(), 150))
}

func TestAddingSplittingMergingAndDeleting(t *testing.T) {
	u := analysed(t).keys("eg6:00\nEg7:00\nE")
	equal(t, "the added episode", u.selected().Span, span(6*minute, 7*minute))
	class := u.selected().Class
	equal(t, "a changed class", u.keys("C").selected().Class != class, true)
	equal(t, "the count after splitting", len(u.keys("g6:30\nS").scene().Episodes), 5)
	equal(t, "the merged episode", u.keys("M").selected().Span, span(6*minute, 7*minute))
	equal(t, "the statuses after deleting", u.keys("K").statuses(), "uuu")

	u.keys("@")
	equal(t, "the file's first episode", u.scene().Episodes[0].Span, u.scene().Labels.Episodes[0].Span)
	u.keys("NAAA").sees("all reviewed", "Nothing is left").keys("R").sees("PRELIMINARY report written: test-ana.pdf in", ".pdf")
}

func TestCorrectionsRerunTheAnalysis(t *testing.T) {
	u := analysed(t).keys("eg1:00\n.")
	beats := len(u.scene().Result.Beats)
	equal(t, "the beats after removing one", len(u.keys("B").scene().Result.Beats), beats-1)
	equal(t, "the beats after adding it", len(u.keys("B").scene().Result.Beats), beats)

	u.keys("g1:30\n.>>J<<<<I")
	beat, _ := u.scene().Result.MedianBeat(u.scene().Lead, u.scene().Cursor)
	equal(t, "the points", [2]time.Duration{beat.Iso, beat.J}, [2]time.Duration{-80 * time.Millisecond, 80 * time.Millisecond})

	marked := func() bool {
		return slices.ContainsFunc(u.scene().Result.Unreadable, func(s ecg.Stretch) bool { return s.Contains(390 * time.Second) })
	}
	u.keys("g6:00\n!g7:00\n!g6:30\n").sees("unreadable")
	equal(t, "marked unreadable", marked(), true)
	u.keys("!")
	equal(t, "marked unreadable after the second !", marked(), false)

	trend, _ := u.keys("g4:00\nF").scene().Result.Trend(u.scene().Lead)
	if deviation := trend.Deviation.At(4*minute + 4*time.Second); deviation < -20 || deviation > 20 {
		t.Errorf("the deviation just after the new reference is %.0f µV", deviation)
	}
}

func TestKeysTypedAheadActOnWhatAPageAskedFor(t *testing.T) {
	o := options(t, threeEpisodes(t))
	o.Pages = allPages()
	u := open(t, o).settle()
	// One of the summary's jumps is to the deepest episode, which is the second.
	jump := "1⇱"
	for u.keys(jump+"\n").scene().Selected != 1 && len(jump) < 200 {
		jump += "↓"
	}
	equal(t, "the statuses", u.keys("pe"+jump+"\na").statuses(), "uau")

	before := u.scene().Cursor
	line := u.keys("2↓").scene().Cursor - before
	equal(t, "the move by three more lines", u.keys("↓↓↓").scene().Cursor-before, 4*line)

	level := u.scene().Result.QRSScale
	equal(t, "the QRS scale, a step on from auto", u.keys("7.").scene().Request.Params.QRSScale, level+1)
}

func TestAPasteIsTextInAPromptAndNothingElsewhere(t *testing.T) {
	o := options(t, threeEpisodes(t))
	o.Pages = reading.Pages()
	u := open(t, o).keys("ne")
	paste := func(text string) { u.send(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text), Paste: true}) }
	for _, open := range []string{"b", "t", "2", "?", "\x1b\x1b\x1b"} {
		before := u.keys(open).screen()
		for _, text := range []string{"exam next week", "x", "q", "b", "]"} {
			paste(text)
		}
		equal(t, "the screen after a paste in "+open, u.screen(), before)
	}
	u.burst("a\"") // the prompt opens only when the edit is saved
	paste("chest pain\r\nat rest\nx 2\r")
	equal(t, "the note", u.keys("\n").selected().Note, "chest pain at rest x 2")
	equal(t, "the history's length", len(u.scene().Review.History()), 2)
}
