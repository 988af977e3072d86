package viewer

import (
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/viewer/desk"
)

func hasTrace(screen string) bool {
	return strings.ContainsFunc(screen, func(r rune) bool { return r == '⡇' || r == '⢸' })
}

func TestTheTraceIsOnScreenBeforeTheAnalysis(t *testing.T) {
	u := open(t, options(t, threeEpisodes(t)))
	u.sees("00:00:00 / 00:20:00", "simulated", "analysing", "Looking for ST episodes")
	if !hasTrace(u.screen()) {
		t.Errorf("no QRS complex is drawn:\n%s", u.screen())
	}
	u.settle().sees("analysed ✓", "3 episodes, 3 to review", "trained on builtin", "(N", "ST lens", "ISO")
}

func TestMoving(t *testing.T) {
	u := analysed(t)
	for _, step := range []struct {
		keys string
		want time.Duration
	}{
		{"←", 0}, {"→l→", 3 * time.Second}, {"h", 2 * time.Second}, {"g15:40\n", 940 * time.Second}, {"g-40s\n", 15 * minute},
		{"g50%\n", 10 * minute}, {"g9\x1b", 10 * minute}, {"⇲→", 20*minute - 8*time.Millisecond}, {"⇱", 0},
	} {
		equal(t, "the cursor after "+step.keys, u.keys(step.keys).scene().Cursor, step.want)
		if !u.move.Strip.Span().Contains(u.scene().Cursor) {
			t.Errorf("after %q the cursor is off screen", step.keys)
		}
	}
	u.keys("g2h\n").sees("the recording runs from 00:00:00 to 00:20:00").keys("\x1b")

	for i, key := range "nnnnppp" {
		equal(t, "the selection", u.keys(string(key)).scene().Selected, []int{0, 1, 2, 2, 1, 0, 0}[i])
		equal(t, "the cursor", u.scene().Cursor, u.selected().Peak)
		equal(t, "the lead in focus", u.scene().Lead, u.selected().Lead)
	}

	u.keys(".c.").sees("Calipers", "bpm").keys("\x1b")
	if apart := u.scene().Cursor - u.move.Strip.Caliper; (apart - minute/70).Abs() > 150*time.Millisecond {
		t.Errorf("the calipers span %v from beat to beat at 70 bpm", apart)
	}

	gain, before := u.scene().Gain, u.scene().Cursor
	u.keys(" ").until(func() bool { return u.scene().Cursor > before+50*time.Millisecond }).keys(" ")
	u.keys(strings.Repeat("-", 20)).until(func() bool { return u.move.Strip.Pyramid != nil }).sees("whole recording is on screen")
	if shown := u.move.Strip.Span(); shown.Start != 0 || shown.End < 20*minute || shown.End > 21*minute {
		t.Errorf("zoomed out, the trace shows %v", shown)
	}
	equal(t, "the gain", u.scene().Gain, gain)
}

func TestTuningRerunsWhatItAffectsAndSaysWhatChanged(t *testing.T) {
	u := analysed(t).keys("nt")
	level, first := u.scene().Result.BaselineScale, u.scene().Result
	equal(t, "the scale after auto", u.keys("←").scene().Result.Params.BaselineScale, level-1)
	u.sees("Result:", "Reran from")
	equal(t, "the selection", u.scene().Selected, 0)

	u.keys("r↓↓").burst("→→→→→l")
	equal(t, "the cursor during a rerun", u.scene().Cursor > first.Episodes[0].Peak, true)
	u.settle().sees("scores")
	equal(t, "the bandwidth", u.scene().Result.Params.BandwidthFactor, 2.0)
	if !slices.Equal(u.scene().Result.Ran, []analysis.Stage{analysis.StageVerdicts}) {
		t.Errorf("a new bandwidth reran %v", u.scene().Result.Ran)
	}
	u.keys("↓\n-3\n").sees("is not a number").keys("\x1b\n7\n")
	equal(t, "C", u.scene().Result.Params.SVMC, 7.0)
	equal(t, "the parameters", u.keys("r").scene().Result.Params, analysis.Defaults())
}

func TestAFailedRerunKeepsTheLastResult(t *testing.T) {
	u := open(t, options(t, threeEpisodes(t))).settle()
	params := analysis.Defaults()
	params.Training = analysis.TrainReference
	u.send(page.SetParams{Params: params})
	u.settle().sees("analysis failed", "3 episodes").keys("tr").sees("analysed")
}

func TestThePlaceIsKeptUnlessTheUserQuits(t *testing.T) {
	o := options(t, threeEpisodes(t))
	cutOff := open(t, o).keys("nn→-fv")
	cutOff.Close()
	back := open(t, reopened(t, o, "ana")).settle().sees("Back where you were")
	equal(t, "the cursor", back.scene().Cursor, cutOff.scene().Cursor.Round(time.Millisecond))
	equal(t, "the trace", back.move.Strip.Window, cutOff.move.Strip.Window)
	equal(t, "the gain", back.scene().Gain, cutOff.scene().Gain)
	equal(t, "the selection", back.scene().Selected, 1)
	equal(t, "raw", back.move.Strip.Raw, true)
	back.keys("q").Close()
	equal(t, "the cursor after quitting", open(t, reopened(t, o, "ana")).scene().Cursor, 0)
}

func TestNoKeyMeansTwoThings(t *testing.T) {
	m := assemble(t.Context(), Options{Pages: allPages()})
	check := func(groups ...desk.Keys) {
		t.Helper()
		meaning := map[string]string{}
		for _, group := range groups {
			for _, a := range group.Actions {
				for _, key := range a.Keys() {
					// Among the templates, a class's letter means that class.
					if other, taken := meaning[key]; taken && (group.Title != "View: templates" || !strings.Contains("NSVFPQ", key)) {
						t.Errorf("%q is both %q and %q (%s)", key, other, a.Help().Desc, group.Title)
					}
					meaning[key] = a.Help().Desc
				}
			}
		}
	}
	with := func(keep func(desk.Keys) bool) []desk.Keys {
		return slices.DeleteFunc(m.allKeys(), func(k desk.Keys) bool { return k.Shut || !keep(k) })
	}
	check(with(func(desk.Keys) bool { return true })...)
	// What lies in front may take over the keys that move, and no others.
	fixed := func(k desk.Keys) bool { return k.Title != desk.Moving && k.Title != "Leads" }
	for _, keys := range Keys(m.options.Pages) {
		switch {
		case keys.Needs&desk.Hold != 0:
			check(keys)
		case keys.Shut:
			check(append(with(fixed), keys)...)
		case keys.Close != nil, keys.Title == pane.SheetTitle:
			check(append(with(func(k desk.Keys) bool { return fixed(k) && k.Needs&desk.OnTrace == 0 }), keys)...)
		}
	}
}

func TestNoPartKnowsAnother(t *testing.T) {
	folders, _ := filepath.Glob("*/*.go")
	for _, path := range folders {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			if name := spec.Path.Value; strings.Contains(name, "/viewer") && !strings.Contains(name, "/viewer/desk") {
				t.Errorf("%s imports %s", path, name)
			}
		}
	}
	equal(t, "that there are parts", len(folders) > 0, true)
}

func TestTheZoomComesBackWhateverWasOpen(t *testing.T) {
	o := options(t, threeEpisodes(t))
	u := open(t, o).settle().small().keys("-t")
	zoom := u.move.Strip.Scale()
	u.Close()
	_ = o.Review.Close()
	equal(t, "the zoom", open(t, reopened(t, o, "ana")).move.Strip.Scale(), zoom)
}
