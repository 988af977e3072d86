package score

import (
	"slices"

	"holterm/analysis/ecg"
)

// NoBeat stands in a [ClassScore] for the partner of a beat that was missed or is extra.
const NoBeat ecg.BeatClass = 'O'

// ClassScore counts pairs of beats by the reference's class and the test's. Paced beats count as Q, as in bxb.
type ClassScore struct{ pairs [6][6]int }

func classIndex(class ecg.BeatClass) int {
	return max(slices.Index([]ecg.BeatClass{ecg.ClassQ, ecg.ClassN, ecg.ClassS, ecg.ClassV, ecg.ClassF, NoBeat}, class), 0)
}

// Classes pairs beats as [Beats] does, and compares their classes.
func Classes(reference, test []ecg.Beat, o BeatOptions) (s ClassScore) {
	o.eachPair(reference, test, func(r, t *ecg.Beat) {
		index := func(b *ecg.Beat) int {
			if b == nil {
				return classIndex(NoBeat)
			}
			return classIndex(b.Class)
		}
		s.pairs[index(r)][index(t)]++
	})
	return s
}

// Count is the number of reference beats of one class that the test gave another, or the same.
func (s ClassScore) Count(reference, test ecg.BeatClass) int {
	return s.pairs[classIndex(reference)][classIndex(test)]
}

// Missed is the number of reference beats of a class that the test does not give it.
func (s ClassScore) Missed(class ecg.BeatClass) (count int) {
	for _, n := range s.pairs[classIndex(class)] {
		count += n
	}
	return count - s.Count(class, class)
}

// Extra is the number of test beats that wrongly have a class. A beat that the
// reference calls Q counts neither way, and nor does a fusion beat that is called V.
func (s ClassScore) Extra(class ecg.BeatClass) (count int) {
	for _, truth := range []ecg.BeatClass{ecg.ClassN, ecg.ClassS, ecg.ClassV, ecg.ClassF, NoBeat} {
		if truth != class && (truth != ecg.ClassF || class != ecg.ClassV) {
			count += s.Count(truth, class)
		}
	}
	return count
}

// Sensitivity is the share of the reference's beats of a class that the test gives it, or NaN with none.
func (s ClassScore) Sensitivity(class ecg.BeatClass) float64 {
	return share(s.Count(class, class), s.Missed(class))
}

// Predictivity is the share of the test's beats of a class that truly have it, or NaN with none.
func (s ClassScore) Predictivity(class ecg.BeatClass) float64 {
	return share(s.Count(class, class), s.Extra(class))
}

func share(right, wrong int) float64 { return float64(right) / float64(right+wrong) }

// Add pools two scores, for a gross figure.
func (s ClassScore) Add(other ClassScore) ClassScore {
	for i, row := range other.pairs {
		for j, count := range row {
			s.pairs[i][j] += count
		}
	}
	return s
}
