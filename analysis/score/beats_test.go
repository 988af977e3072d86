package score_test

import (
	"slices"
	"testing"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/score"
	"holterm/store"
	"holterm/testdata/need"
)

func TestBeatsAgreeWithBxb(t *testing.T) {
	numberRows(t, "scoring/beats/expected.tsv", 1, func(text []string, want []float64) {
		rec, err := store.Open(need.Shared(t, "data/mitdb/"+text[0]), store.Options{})
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = rec.Close() }()
		reference, err := rec.Labels("atr")
		if err != nil {
			t.Fatal(err)
		}
		test, err := rec.Labels(need.Shared(t, "scoring/beats/"+text[0]+".gqrs"))
		if err != nil {
			t.Fatal(err)
		}
		s := score.Beats(reference.Beats, test.Beats, score.BeatOptions{
			From: time.Duration(want[0]) * time.Second, Flutter: reference.Flutter, RateHz: rec.Layout().RateHz,
		})
		if got := []float64{float64(s.Matched), float64(len(s.Missed)), float64(len(s.Extra))}; !slices.Equal(got, want[1:]) {
			t.Errorf("%s from %g s: matched, missed and extra are %v, want %v", text[0], want[0], got, want[1:])
		}
	})
}

func beatsAt(milliseconds ...time.Duration) []ecg.Beat {
	var beats []ecg.Beat
	for _, ms := range milliseconds {
		beats = append(beats, ecg.Beat{Peak: ms * time.Millisecond})
	}
	return beats
}

func TestBeatsPairOneToOneWithin150ms(t *testing.T) {
	const ms = time.Millisecond
	s := score.Beats(beatsAt(100, 1000, 2000, 3000, 4000), beatsAt(1150, 2151, 2900, 2990, 4500),
		score.BeatOptions{From: 500 * ms, Flutter: []ecg.Span{{Start: 3900 * ms, End: 4600 * ms}}})
	if s.Matched != 2 || !slices.Equal(s.Missed, []time.Duration{2000 * ms}) || !slices.Equal(s.Extra, []time.Duration{2151 * ms, 2900 * ms}) {
		t.Errorf("got %+v", s)
	}
	if both := s.Add(s); both.Matched != 4 || both.Sensitivity() != 2.0/3 || both.Predictivity() != 0.5 {
		t.Errorf("pooled with itself: %+v", both)
	}
}

func TestWavesCountMissedBeatsAsNotPlaced(t *testing.T) {
	const ms = time.Millisecond
	reference, test := beatsAt(1000, 2000, 3000, 4000), beatsAt(1000, 2000, 3000, 5000)
	for i := range reference {
		reference[i].Onset = reference[i].Peak - 40*ms
	}
	test[0].Onset, test[1].Onset, test[1].TEnd = 970*ms, 1956*ms, 2400*ms
	s := score.Waves(reference, test)
	if s.Onset.Share() != 0.5 || s.Onset.MeanError() != 7*ms || s.Onset.Bias() != 3*ms || s.TEnd.Reference != 0 {
		t.Errorf("got %+v", s)
	}
}
