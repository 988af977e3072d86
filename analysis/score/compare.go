package score

import (
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// Kinds says which kinds of label are meant.
type Kinds struct {
	Beats, Waves, Episodes bool
	// Classes takes in ventricular runs, and Rhythm is fibrillation.
	Classes, Rhythm bool
}

// KindsIn returns the kinds that labels hold any of.
func KindsIn(l *ecg.Labels) Kinds {
	marked := func(b ecg.Beat) bool {
		return b.Onset != ecg.Unplaced || b.Offset != ecg.Unplaced || b.TEnd != ecg.Unplaced
	}
	// A detector that knows no classes calls every beat N, or every one Q.
	classed := func(b ecg.Beat) bool { return b.Class == ecg.ClassS || b.Class == ecg.ClassV }
	return Kinds{
		Beats: len(l.Beats) > 0, Waves: slices.ContainsFunc(l.Beats, marked), Episodes: len(l.Episodes) > 0,
		Classes: slices.ContainsFunc(l.Beats, classed), Rhythm: len(l.Rhythm)+len(l.Flutter) > 0,
	}
}

// KindsOfReference returns the kinds that labels can be the reference for. People
// mark the waves of some beats only, so such a file cannot tell that a beat is
// extra, unless it is known to be complete. A file with no beats and no rhythms is about episodes.
func KindsOfReference(l *ecg.Labels, complete bool) Kinds {
	k := KindsIn(l)
	k.Episodes = k.Episodes || !k.Beats && !k.Rhythm || complete
	k.Beats = k.Beats && (complete || !k.Waves)
	k.Classes = k.Classes && k.Beats
	return k
}

// Or returns the kinds in either.
func (k Kinds) Or(o Kinds) Kinds {
	return Kinds{k.Beats || o.Beats, k.Waves || o.Waves, k.Episodes || o.Episodes, k.Classes || o.Classes, k.Rhythm || o.Rhythm}
}

// And returns the kinds in both.
func (k Kinds) And(o Kinds) Kinds {
	return Kinds{k.Beats && o.Beats, k.Waves && o.Waves, k.Episodes && o.Episodes, k.Classes && o.Classes, k.Rhythm && o.Rhythm}
}

// Options say what [Compare] scores.
type Options struct {
	Kinds
	// From is where the comparison starts.
	From time.Duration
	// RateHz is as in [BeatOptions].
	RateHz float64
}

// Compare scores test against reference. With trends, which may be nil, it also
// scores the deviation at the reference's extrema.
func Compare(reference, test *ecg.Labels, trends []ecg.Trend, o Options) Card {
	var c Card
	pairing := BeatOptions{From: o.From, Flutter: reference.Flutter, RateHz: o.RateHz}
	if o.Beats {
		c.Beats = new(Beats(reference.Beats, test.Beats, pairing))
	}
	if o.Classes {
		c.Classes, c.Runs = new(Classes(reference.Beats, test.Beats, pairing)), new(Runs(reference, test, o.From))
	}
	if o.Rhythm {
		c.AtrialFibrillation = new(AtrialFibrillation(reference, test, o.From))
		c.VentricularFibrillation = new(VentricularFibrillation(reference, test, o.From))
	}
	if o.Waves {
		c.Waves = new(Waves(ecg.BeatsIn(reference.Beats, ecg.Span{Start: o.From, End: math.MaxInt64}), test.Beats))
	}
	if o.Episodes {
		c.Episodes = new(Episodes(reference.Episodes, test.Episodes, o.From))
	}
	if o.Episodes && trends != nil {
		c.Deviation = new(Deviations(reference.Episodes, trends, o.From))
	}
	return c
}
