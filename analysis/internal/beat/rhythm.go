package beat

import (
	"slices"
	"time"

	"holterm/analysis/internal/filter"
)

const (
	refractory = int(shortestInterval / frame)
	// rapidRefractory lets the beats of a rapid run reach 300 bpm.
	rapidRefractory = int(160 * time.Millisecond / frame)
	// longestInterval is that beyond which all intervals are equally unusual.
	longestInterval = int(4 * time.Second / frame)
	// pReach is how many frames before a beat its P wave may lie.
	pReach = int(300 * time.Millisecond / frame)
	// A peak looks like a T or P wave when the logarithm of its sharpness is this far under its beat's.
	tBlunter, pBlunter = 0.7, 0.5
)

var logFrames = func() (table [longestInterval + 1]float32) {
	for n := range table {
		table[n] = filter.Log(float32(max(n, 1)))
	}
	return table
}()

// cost is how unlikely it is that b is the beat after a.
func cost(a, b *candidate) float32 {
	interval := b.frame - a.frame
	length := logFrames[min(interval, longestInterval)]
	// A clean signal is believed whatever its rhythm. The noisier, the more an odd interval counts.
	stray := min(max(b.expected.short-length, length-b.expected.long, 0), 1.1)
	cost := stray * (0.5 + 4*min(max(a.noise, b.noise), 0.25))
	if interval < a.expected.tReach {
		cost += 2.5 * max(a.sharpness-b.sharpness-tBlunter, 0)
	}
	if interval <= pReach {
		cost += 2 * max(b.sharpness-a.sharpness-pBlunter, 0)
	}
	return cost
}

// likeliestRhythm returns the frames of the candidates that have together the most evidence
// for the least cost, by dynamic programming.
func (s *search) likeliestRhythm() []int {
	cs := s.candidates
	old, bestOld, best := 0, -1, -1 // bestOld ends the best rhythm before cs[old]
	for i := range cs {
		c := &cs[i]
		for ; c.frame-cs[old].frame > longestInterval; old++ {
			if bestOld < 0 || cs[old].score > cs[bestOld].score {
				bestOld = old
			}
		}
		c.score, c.previous = 0, -1
		if bestOld >= 0 {
			c.score, c.previous = cs[bestOld].score-cost(&cs[bestOld], c), bestOld
		} else if c.frame > 2*longestInterval {
			c.score = -cost(&candidate{}, c) // the pause began before the view did
		}
		for k := i - 1; k >= old; k-- {
			if cs[k].score <= c.score || c.frame-cs[k].frame <= refractory && (!c.rapid || !cs[k].rapid) {
				continue
			}
			if score := cs[k].score - cost(&cs[k], c); score > c.score {
				c.score, c.previous = score, k
			}
		}
		c.score += c.evidence
		if c.score > 0 && (best < 0 || c.score > cs[best].score) {
			best = i
		}
	}
	rhythm := make([]int, 0, len(s.anchors)+len(s.anchors)/8)
	for i := best; i >= 0; i = cs[i].previous {
		rhythm = append(rhythm, cs[i].frame)
	}
	slices.Reverse(rhythm)
	return rhythm
}
