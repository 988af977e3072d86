package viewer

import (
	"slices"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
)

func labelled(o Options, labels *ecg.Labels) Options {
	o.Labels = func() (*ecg.Labels, error) { return labels, nil }
	return o
}

func TestDisagreementsWithTheFileAndAColleague(t *testing.T) {
	o := options(t, threeEpisodes(t))
	found := open(t, reopened(t, o, "ben")).keys("nnex").scene().Result.Episodes
	labels := &ecg.Labels{Episodes: append([]ecg.Episode{{Lead: 1, Span: span(minute, 2*minute), Peak: 90 * time.Second}}, found...)}
	labels.Episodes[3].End += 25 * time.Second
	u := open(t, labelled(o, labels)).keys("d").sees(" ben ", "Disagreement 1 of 3: ref has an episode here, and ours has none")
	equal(t, "the cursor", u.scene().Cursor, 90*time.Second)
	u.keys("d").sees("2 of 3: ours has an episode here, and ben has none")
	equal(t, "the selection", u.scene().Selected, 1)
	u.keys("d").sees("3 of 3: ours ends the episode 25s sooner than ref").keys("DD").sees("1 of 3")
}

func TestAColleaguesLaneHasTheirCorrections(t *testing.T) {
	o := options(t, threeEpisodes(t))
	theirs := open(t, reopened(t, o, "ben")).keys("eg14:00\n!g18:00\n!↓!g14:00\n!").scene().Episodes
	equal(t, "the count of ben's episodes", len(theirs), 2)
	u := open(t, o).settle()
	u.until(func() bool { return len(u.move.Trends.Others[0].Episodes) > 0 })
	equal(t, "the count in ben's lane", len(u.move.Trends.Others[0].Episodes), 2)
	u.keys("~↓↓↓↓\n↓\n\x1bd").sees("1 of 1: ours has an episode here, and ben has none")
}

func TestEveryBeatOfATestIsCompared(t *testing.T) {
	o := options(t, threeEpisodes(t))
	var truth []ecg.Beat
	for _, b := range open(t, o).settle().scene().Beats {
		truth = append(truth, ecg.Beat{Peak: b.Peak, Class: b.Class})
	}
	o = labelled(o, &ecg.Labels{Beats: truth})
	open(t, o).keys("d").sees("There is no disagreement in beats.") // and none about episodes, of which the file says nothing

	test := slices.Insert(slices.Delete(slices.Clone(truth), 10, 11), 20, ecg.Beat{Peak: truth[20].Peak + 400*time.Millisecond, Class: ecg.ClassN})
	test[30].Class, o.Test = ecg.ClassV, &ecg.Labels{Beats: test}
	u := open(t, o).keys("d").small().sees("1 of 3: test misses a beat (ref N, test none, ours N)", "\n ref ", "\n test ")
	equal(t, "the cursor", u.scene().Cursor, truth[10].Peak)
	u.keys("d").sees("2 of 3: test has an extra beat (ref none, test N, ours none)")
	u.keys("d").sees("3 of 3: test has another class (ref N, test V, ours N)")
}

func TestAFileWithWaveMarksIsComparedToo(t *testing.T) {
	o := options(t, threeEpisodes(t))
	beats := open(t, o).settle().scene().Beats
	open(t, labelled(o, &ecg.Labels{Beats: beats[10:40]})).keys("d").sees("There is no disagreement in beats.")
	o.Test = &ecg.Labels{Beats: beats[1:]}
	open(t, o).keys("d").sees("1 of 1: test misses a beat")
}

func TestReopeningOffersTheReviewsParameters(t *testing.T) {
	o := options(t, threeEpisodes(t))
	tuned := o
	tuned.Params.SVMC = 3
	open(t, tuned).keys("nea")
	_ = o.Review.Close()
	u := open(t, reopened(t, o, "ana")).settle().small().sees("Press * to restore", "svm-c=3")
	equal(t, "the parameters", u.keys("*").scene().Result.Params, tuned.Params)
	u.lacks("warning")
}

func TestEpisodesOfALeadDoNotOverlap(t *testing.T) {
	u := analysed(t).keys("eg4:00\nEg6:00\nE").sees("overlaps episode 1")
	u.keys("ng#1\ng16:00\n]").sees("would overlap episode 3")
	equal(t, "the history's length", len(u.scene().Review.History()), 0)
}

func TestEveryParameterCanBeReachedAndReadOnASmallScreen(t *testing.T) {
	u := analysed(t).small().keys("t")
	for range analysis.Parameters() {
		u.sees("│ " + u.run.Tuning.Chosen().Name + " ").keys("↓")
	}
}

func TestBlindReadingShowsNobodyElsesFindingsUntilAsked(t *testing.T) {
	record := threeEpisodes(t)
	o := labelled(options(t, record), record.Labels())
	open(t, reopened(t, o, "ben")).keys("nea")
	o.Blind = true
	u := open(t, o).settle().sees("blind").lacks(" ref ", " ben ", "▒", "█", "KDE")
	u.keys("d").sees("hidden").keys("O").sees("The reference is hidden").keys("\x1bR").sees("end the blind reading")
	equal(t, "the statuses", u.keys("eg3:10\nEg4:00\nE").statuses(), "a")
	u.lacks("machine", "KDE", "likely")
	u.keys("~↓\n\x1b").sees("\n ref ").lacks(" ben ")
	equal(t, "the statuses with the machine's", u.keys("~\n\x1b").statuses(), "auu")
}
