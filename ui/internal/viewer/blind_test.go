package viewer

import (
	"regexp"
	"testing"

	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
)

func TestABlindReaderSeesOnlyTheClassesThatTheyGave(t *testing.T) {
	record, err := simulate.New(simulate.Options{Duration: 10 * minute, RateHz: 125, Noise: 5,
		Episodes: []ecg.Episode{{Span: span(6*minute, 8*minute), Deviation: -250}},
		Rhythm:   []ecg.RhythmEvent{{Kind: ecg.VentricularRun, Span: span(minute, 4*minute)}}})
	if err != nil {
		t.Fatal(err)
	}
	o := options(t, record)
	o.Pages = allPages()
	sighted := open(t, o).settle()
	machines := regexp.MustCompile(`(?i)\( ?[NV] ?\)|[⠀-⣿]V|\d V\b|V beats|ventricular r|ischemic|kde|episodes? (moved|new|gone|found)|ST episodes: none`)
	if !machines.MatchString(sighted.keys("g2:00\n").screen()) {
		t.Fatalf("a sighted reader sees nothing that could be hidden:\n%s", sighted.screen())
	}

	o = reopened(t, o, "ben")
	o.Blind, o.Pages = true, allPages()
	u := open(t, o).settle().keys("g2:00\n")
	ways := []string{"", "#", "i", "&", "t→"}
	for _, p := range o.Pages {
		ways = append(ways, p.Key().Keys()[0])
	}
	for _, keys := range ways {
		u.keys(keys).catchUp()
		if leak := machines.FindString(u.screen()); leak != "" {
			t.Errorf("after %q the screen has %q:\n%s", keys, leak, u.screen())
		}
		u.keys("\x1b")
	}

	u.keys("e.;S")
	if own := regexp.MustCompile(`\( *S *\)`); !own.MatchString(u.screen()) || machines.MatchString(u.screen()) {
		t.Errorf("the trace lacks the reader's class, or has the machine's:\n%s", u.screen())
	}
}
