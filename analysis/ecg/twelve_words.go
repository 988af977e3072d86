package ecg

import (
	"fmt"
	"strings"
)

// listed is "a, b and c".
func listed(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

func (o Obstacle) unjudged(what string) string {
	if o == PacedRhythm {
		o = "paced rhythm"
	}
	return fmt.Sprintf("%s cannot be judged: %s", what, o)
}

// Words is the verdict as a sentence with no full stop, as are those of [TwelveLeads].
func (v Infarction) Words() string {
	switch {
	case v.Unjudged != "":
		return v.Unjudged.unjudged("Infarction")
	case !v.Pattern:
		return fmt.Sprintf("No pattern of an infarct (score %.2f of 1)", v.Score)
	}
	what := "an infarct of uncertain age"
	if v.Old {
		what = "an old infarct"
	}
	if v.Territory != 0 {
		what += ", " + v.Territory.String()
	}
	return fmt.Sprintf("Pattern of %s (score %.2f of 1)", what, v.Score)
}

// SignWords is such as "Q wave in II and aVF; inverted T wave in III", or empty with nothing to explain.
func (t *TwelveLeads) SignWords() string {
	var parts []string
	for _, wave := range []Wave{QSComplex, QWave, SmallR, STDepression, InvertedT} {
		var leads []string
		for _, sign := range t.Signs {
			if sign.Wave == wave {
				leads = append(leads, sign.Name)
			}
		}
		if leads != nil {
			parts = append(parts, fmt.Sprintf("%s in %s", wave, listed(leads)))
		}
	}
	if parts == nil && t.Territory != 0 {
		return "the shape of the whole beat; no single wave meets the usual criteria"
	}
	return strings.Join(parts, "; ")
}

// ElevationWords says whether there is acute ST elevation, and where.
func (t *TwelveLeads) ElevationWords() string {
	switch {
	case t.Unjudged != "":
		return t.Unjudged.unjudged("ST elevation")
	case t.Elevation == nil:
		return fmt.Sprintf("No acute ST elevation in the %.0f s judged", t.JudgedS)
	}
	var leads []string
	for _, l := range t.Elevation.Leads {
		leads = append(leads, fmt.Sprintf("%s %+.0f", l.Name, l.Level))
	}
	text := fmt.Sprintf("Acute ST elevation, %s: %s µV at the J point", t.Elevation.Territory, strings.Join(leads, ", "))
	if t.Elevation.HighVoltage {
		text += "; the high QRS voltage may account for it"
	}
	return text
}

// ThresholdWords says which thresholds of ST elevation were used.
func (t *TwelveLeads) ThresholdWords() string { return "J-point thresholds for " + t.Thresholds }

// Words is such as "Rate 72 bpm, PR 164 ms, QRS 92 ms, QT 388 ms, QTc 412 ms, axis +45°".
// A dash stands for what could not be measured.
func (m Measurements) Words() string {
	one := func(name, format string, value *int) string {
		if value == nil {
			return name + " –"
		}
		return name + " " + fmt.Sprintf(format, *value)
	}
	return strings.Join([]string{
		one("Rate", "%d bpm", m.RateBPM), one("PR", "%d ms", m.PRMS), one("QRS", "%d ms", m.QRSMS),
		one("QT", "%d ms", m.QTMS), one("QTc", "%d ms", m.QTcMS), one("axis", "%+d°", m.AxisDegrees),
	}, ", ")
}
