package beat

import (
	"slices"
	"time"
)

// candidate is a peak of the summed envelopes.
type candidate struct {
	frame         int
	height, noise float32
	// evidence is above 0 if, taken alone, it is more likely a beat than not.
	evidence float32
	// logInterval is the logarithm of the usual interval around it, in frames.
	short, long float32
	sharp       float32
	sure        bool

	// score is that of the best rhythm that ends here, and previous its beat before.
	score    float32
	previous int
}

const (
	refractory = int(shortestInterval / frame)
	// longestInterval is that beyond which all intervals are equally unusual.
	longestInterval = int(4 * time.Second / frame)
)

var logFrames = func() (table [longestInterval + 1]float32) {
	for n := range table {
		table[n] = ln(float32(max(n, 1)))
	}
	return table
}()

var (
	sureH   = tune("sure", 0.45)
	lambda  = tune("lam", 0.6)
	lambdaN = tune("lamn", 4)
	longCap = tune("lcap", 1.1)
	tPen    = tune("tpen", 1.5)
	tEnd    = tune("tend", 400)
	pEnd    = tune("pend", 300)
	tRatio  = tune("tr", 0.5)
	pPen    = tune("ppen", 1.5)
	shapeW  = tune("sw", 2)
	shape0  = tune("s0", 0.6)
	shapeLo = tune("slo", 0.3)
)

// expectIntervals weighs each candidate alone, and gives it the median of the
// intervals between the plain beats around it.
func (s *search) expectIntervals() {
	var sure []int
	for i := range s.candidates {
		c := &s.candidates[i]
		c.evidence = ln(min(c.height, tallest) / evenOdds(c.noise))
		c.sure = c.height > sureH
		for k := i - 1; k >= 0 && c.frame-s.candidates[k].frame < 16; k-- {
			c.sure = c.sure && c.height > s.candidates[k].height
		}
		for k := i + 1; k < len(s.candidates) && s.candidates[k].frame-c.frame < 16; k++ {
			c.sure = c.sure && c.height >= s.candidates[k].height
		}
		if c.sure {
			sure = append(sure, c.frame)
		}
	}
	reach := int(reachT)
	next := 0
	var short, long float32
	for i := range s.candidates {
		c := &s.candidates[i]
		if i == 0 || c.sure {
			intervals := make([]int, 0, 32)
			for k := max(next-reach, 1); k <= min(next+reach, len(sure)-1); k++ {
				if sure[k-1] > c.frame-2*longestInterval && sure[k] < c.frame+2*longestInterval {
					intervals = append(intervals, sure[k]-sure[k-1])
				}
			}
			short, long = logFrames[time.Second/frame/2], logFrames[time.Second/frame*2]
			if len(intervals) > 0 {
				slices.Sort(intervals)
				q := int(quart * float32(len(intervals)))
				short, long = logFrames[min(intervals[q], longestInterval)], logFrames[min(intervals[len(intervals)-1-q], longestInterval)]
			}
		}
		if c.sure {
			next++
		}
		c.short, c.long = short, long
	}
}

var reachT = tune("reach", 5)

// weighShapes adds to the evidence of a doubtful candidate how much it looks like the beats around it.
func (v *view) weighShapes() {
	cs := v.search.candidates
	var own, other outline
	for i := range cs {
		c := &cs[i]
		c.sharp = (1-shW)*ln(c.height) + shW*ln(v.sharpness(c.frame))
		if c.height > 0.6 && c.noise < 0.06 || c.evidence < -2 {
			continue
		}
		best := float32(0)
		own.read(v, 2*c.frame, 0)
		for _, direction := range []int{-1, 1} {
			left := int(shapeN)
			for k := i + direction; k >= 0 && k < len(cs) && left > 0 && best < 0.95; k += direction {
				if d := cs[k].frame - c.frame; cs[k].sure && max(d, -d) > refractory && max(d, -d) < longestInterval {
					left--
					other.read(v, 2*cs[k].frame, 0)
					best = max(best, match(own, other).correlation)
				}
			}
		}
		bonus := shapeW * (max(best, shapeLo) - shape0)
		if bonus < 0 {
			bonus *= min(shapeC+c.noise*shapeK, 1)
		}
		c.evidence += bonus
	}
}

var shapeC, shapeK, shW, quart = tune("sc", 0.2), tune("sk", 10), tune("shw", 0.5), tune("q", 0.25)
var shapeN = tune("sn", 2)

// cost is how unlikely it is that b is the beat after a.
func cost(a, b *candidate) float32 {
	interval := b.frame - a.frame
	length := logFrames[min(interval, longestInterval)]
	stray := min(max(b.short-length, length-b.long, 0), longCap)
	cost := stray * (lambda + lambdaN*min(max(a.noise, b.noise), 0.25))
	ms := float32(interval * 16)
	if ms < tEnd {
		cost += tPen * max(a.sharp-b.sharp-tRatio, 0)
	}
	if ms < pEnd {
		cost += pPen * max(b.sharp-a.sharp-tRatio, 0)
	}
	return cost
}

// likeliestRhythm returns the candidates that have together the most evidence
// for the least cost, by dynamic programming.
func (s *search) likeliestRhythm() []candidate {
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
		}
		for k := i - 1; k >= old; k-- {
			if c.frame-cs[k].frame <= refractory || cs[k].score <= c.score {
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
	var rhythm []candidate
	for i := best; i >= 0; i = cs[i].previous {
		rhythm = append(rhythm, cs[i])
	}
	slices.Reverse(rhythm)
	return rhythm
}
