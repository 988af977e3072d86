package label

import (
	"cmp"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/wfdb"
)

// The num field of a bracket may say which wave it bounds.
const (
	numQRS = 1
	numT   = 2
)

// longestQT keeps a T wave from being given to a beat long past, when its own is not marked.
const longestQT = 800 * time.Millisecond

// waves follows sequences such as "(p)(N)(t)": a bracket belongs to the peak beside it.
type waves struct {
	onset time.Duration // of an opening bracket that waits for its peak
	last  wfdb.Code     // the peak that waits for its closing bracket; codeNormal for any beat
}

func (w *waves) beat(at time.Duration, class ecg.BeatClass) ecg.Beat {
	beat := ecg.Beat{Onset: w.onset, Peak: at, Kind: KindOf(class), Class: class}
	*w = waves{last: codeNormal}
	return beat
}

func (w *waves) mark(beats []ecg.Beat, a wfdb.Annotation, at time.Duration) {
	beat := new(ecg.Beat)
	if len(beats) > 0 && at-beats[len(beats)-1].Peak < 2*longestQT {
		beat = &beats[len(beats)-1]
	}
	switch {
	case a.Code == wfdb.CodeWaveOn:
		w.onset = at
	case a.Code != wfdb.CodeWaveOff:
		*w = waves{last: a.Code}
		if a.Code == wfdb.CodeTWave && at-beat.Peak > longestQT {
			w.last = wfdb.CodeNone
		} else if a.Code == wfdb.CodeTWave && beat.TPeak == ecg.Unplaced {
			beat.TPeak = at
		}
	case w.last == wfdb.CodeTWave || a.Num == numT && w.last != wfdb.CodeUWave && w.last != wfdb.CodePWave:
		beat.TEnd, w.last = cmp.Or(beat.TEnd, at), wfdb.CodeNone
	case w.last == codeNormal:
		beat.Offset, w.last = at, wfdb.CodeNone
	}
}

// sameBeat is how far apart one beat's peaks may lie in different leads.
const sameBeat = 150 * time.Millisecond

// AcrossLeads joins beats that were marked in each lead by itself. A wave runs from
// its earliest onset to its latest end in any lead, and a peak is the median.
func AcrossLeads(leads [][]ecg.Beat) []ecg.Beat {
	all := slices.Concat(leads...)
	slices.SortStableFunc(all, func(a, b ecg.Beat) int { return cmp.Compare(a.Peak, b.Peak) })
	var joined []ecg.Beat
	for len(all) > 0 {
		n := 1
		for n < len(all) && all[n].Peak-all[0].Peak <= sameBeat {
			n++
		}
		beat := all[n/2]
		var tPeaks []time.Duration
		for _, b := range all[:n] {
			if b.Onset != ecg.Unplaced {
				beat.Onset = min(cmp.Or(beat.Onset, b.Onset), b.Onset)
			}
			if b.TPeak != ecg.Unplaced {
				tPeaks = append(tPeaks, b.TPeak)
			}
			beat.Offset, beat.TEnd = max(beat.Offset, b.Offset), max(beat.TEnd, b.TEnd)
		}
		if slices.Sort(tPeaks); len(tPeaks) > 0 {
			beat.TPeak = tPeaks[len(tPeaks)/2]
		}
		joined, all = append(joined, beat), all[n:]
	}
	return joined
}
