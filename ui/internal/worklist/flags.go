package worklist

import (
	"slices"
	"strings"

	"holterm/analysis/ecg"
	"holterm/store/review"
)

// Flags has a bit for each kind of critical finding. The more urgent has the
// higher bit, so that flags sort as numbers.
type Flags uint8

// flagged lists the kinds, the most urgent first.
var flagged = [...]struct {
	kind review.Kind
	tag  string
}{
	{review.Kind(ecg.VentricularFibrillation), "VF"}, {review.AcuteElevation, "STE"}, {review.Kind(ecg.Pause), "pause"},
	{review.Kind(ecg.VentricularRun), "run"}, {review.Kind(ecg.PossiblePause), "flat"}, {review.SustainedST, "ST"},
	{review.Kind(ecg.AtrialFibrillation), "AF"}, {"", "rate"}, // any other is a very slow or fast rate
}

func bit(i int) Flags { return 1 << (len(flagged) - 1 - i) }

// flagsOf leaves out what the reviewer has rejected.
func flagsOf(outcome *review.Outcome) (flags Flags) {
	for _, g := range outcome.Groups {
		if !slices.ContainsFunc(g.Counted(), func(f review.Finding) bool { return f.Critical }) {
			continue
		}
		i := 0
		for i < len(flagged)-1 && flagged[i].kind != g.Kind {
			i++
		}
		flags |= bit(i)
	}
	return flags
}

// tags names as many flags as fit a width, and ends in + if there are more.
func (f Flags) tags(width int) string {
	var text string
	for i, flag := range flagged {
		if f&bit(i) == 0 {
			continue
		}
		longer := strings.TrimSpace(text + " " + flag.tag)
		if more := f&(bit(i)-1) != 0; len(longer) > width || more && len(longer) == width {
			return text + "+"
		}
		text = longer
	}
	return text
}
