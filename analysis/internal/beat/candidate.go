package beat

import (
	"time"

	"holterm/analysis/internal/filter"
	"holterm/analysis/internal/shape"
)

// candidate is a peak of the summed envelopes. Heights are shares of the usual QRS complex.
type candidate struct {
	frame         int
	height, noise float32
	// sharpness is the logarithm of its size at the top of the QRS band.
	sharpness float32
	// sure marks the plain beats, from which the rest is judged.
	sure bool
	// rapid marks those that follow each other too fast to leave any rest between them.
	rapid bool
	// evidence is above 0 if, taken alone, it is more likely a beat than not.
	evidence float32
	expected expectation

	// score is that of the best rhythm that ends here, and previous its beat before.
	score    float32
	previous int
}

// expectation is what the sure beats nearby lead one to expect.
type expectation struct {
	// short and long are the logarithms of the quartiles of their intervals in frames.
	short, long float32
	// tReach is how many frames after a beat its T wave may peak.
	tReach int
	// height is 1 unless a quarter of them are small, and pHeight is that of their P waves.
	height, pHeight float32
}

// The heights that decide.
const (
	faintHeight = 0.06 // under it no peak is looked at
	evenHeight  = 0.19 // in a clean signal, as likely a beat as not
	sureHeight  = 0.4
	// A beat must also stand this many times over the noise floor and the P waves.
	overNoise, overP = 2.5, 2.3
)

// evenOdds is the height at which a peak in some noise is as likely a beat as not.
func evenOdds(usual, noise float32) float32 {
	return filter.Sqrt(evenHeight*evenHeight*usual*usual + overNoise*overNoise*noise*noise)
}

// findCandidates lists the peaks of the sum that could be beats.
func (v *view) findCandidates() {
	const alone = 6 // frames to each side in which no value is higher
	s := &v.search
	s.candidates = s.candidates[:0]
	sum := s.sum
	for i := alone; i < len(sum)-alone; i++ {
		height := sum[i]
		if height < faintHeight || height <= sum[i+1] || height < sum[i-1] {
			continue
		}
		noise := s.noise[i/cellFrames]
		if height < 1.5*noise || v.holds[i/periodFrames] != nil && height < v.least(i/cellFrames) || height < filter.Highest(s.sum[i-alone:i+alone+1]) {
			continue
		}
		s.candidates = append(s.candidates, candidate{frame: i, height: height, noise: noise, sharpness: filter.Log(v.sharpness(i))})
		i += alone
	}
}

var fourthDifference = []float32{1, -4, 6, -4, 1}

// sharpness is like the summed envelope at a frame, but around 28 Hz, where a
// T wave has next to nothing however tall it is.
func (v *view) sharpness(at int) float32 {
	const reach = 6
	var sum, total float32
	for i := range v.leads {
		l := &v.leads[i]
		var fourth [2*reach + 1]float32
		filter.Slide(fourth[:], fourthDifference, l.smooth[2*at-reach-2:])
		power := filter.Dot(fourth[:], fourth[:])
		if filter.Finite(power) {
			height := l.height[at/periodFrames]
			gain := l.weight(at/cellFrames) * height
			sum, total = sum+gain*filter.Sqrt(power), total+gain*height
		}
	}
	if !(sum > 0) {
		return 1
	}
	return sum / total
}

// anchor is a sure beat.
type anchor struct {
	frame           int
	height, pHeight float32
}

// markRapid finds runs of tall peaks of one shape at over 180 bpm. Their
// envelopes run together, so they do not stand out of the floor as other beats do.
func (v *view) markRapid() {
	const slowest, fewest, sameShape = int(330 * time.Millisecond / frame), 4, 0.88
	cs := v.search.candidates
	follows := func(a, b *candidate) bool {
		if b.frame-a.frame > slowest || b.frame-a.frame <= rapidRefractory || min(a.height, b.height) < max(0.5, 0.6*a.height, 0.6*b.height) {
			return false
		}
		v.read(&v.shape, 2*a.frame, 0)
		v.read(&v.search.other, 2*b.frame, 0)
		return shape.Match(v.shape, v.search.other).Correlation > sameShape
	}
	var run []*candidate
	for i := range cs {
		c := &cs[i]
		if len(run) > 0 && c.height < 0.6*run[len(run)-1].height && c.frame-run[len(run)-1].frame < slowest {
			continue
		}
		if len(run) > 0 && !follows(run[len(run)-1], c) {
			run = run[:0]
		}
		if run = append(run, c); len(run) >= fewest {
			for _, member := range run[len(run)-fewest:] {
				member.rapid = true
			}
		}
	}
}

// markSure marks the plain beats, and lists them as anchors.
func (s *search) markSure() {
	s.anchors = s.anchors[:0]
	for i := range s.candidates {
		c := &s.candidates[i]
		if c.sure = c.rapid || (c.height > sureHeight || s.smallButSharp(i)) && s.sharpestNearby(i); !c.sure {
			continue
		}
		// The P wave lies 110 to 300 ms before, and in the later half of the interval.
		a, from := anchor{frame: c.frame, height: c.height}, c.frame-pReach
		if n := len(s.anchors); n > 0 {
			from = max(from, (s.anchors[n-1].frame+c.frame)/2)
		}
		from, to := max(from, 0), c.frame-7
		for to >= from && s.sum[to] < s.sum[to+1] {
			to-- // still the flank of the beat itself
		}
		if to >= from && !c.rapid {
			a.pHeight = filter.Highest(s.sum[from : to+1])
		}
		s.anchors = append(s.anchors, a)
	}
}

// smallButSharp recognises a normal beat among ectopic ones many times its size:
// it stands well out of the noise, and is nearly as sharp as they are.
func (s *search) smallButSharp(i int) bool {
	cs := s.candidates
	if cs[i].height < max(2*faintHeight, 8*cs[i].noise) {
		return false
	}
	tall := false
	for _, direction := range []int{-1, 1} {
		for k := i + direction; k >= 0 && k < len(cs) && (cs[k].frame-cs[i].frame)*direction < periodFrames; k += direction {
			if cs[k].height > sureHeight {
				if tall = true; cs[k].sharpness-cs[i].sharpness > 1 {
					return false
				}
			}
		}
	}
	return tall
}

// sharpestNearby reports whether a candidate is the sharpest within a quarter of
// a second, and cannot be the T wave of an earlier one.
func (s *search) sharpestNearby(i int) bool {
	const near, tReach = int(256 * time.Millisecond / frame), int(512 * time.Millisecond / frame)
	cs, c := s.candidates, &s.candidates[i]
	for k := i - 1; k >= 0 && c.frame-cs[k].frame < tReach; k-- {
		if blunter := cs[k].sharpness - c.sharpness; blunter >= tBlunter || blunter >= 0 && c.frame-cs[k].frame < near {
			return false
		}
	}
	for k := i + 1; k < len(cs) && cs[k].frame-c.frame < near; k++ {
		if cs[k].sharpness > c.sharpness {
			return false
		}
	}
	return true
}

// expect looks at the anchors around one.
func (s *search) expect(at int) expectation {
	const reach, second = 5, int(time.Second / frame)
	var intervals, heights, pHeights ranking
	for k := max(at-reach, 1); k <= min(at+reach, len(s.anchors)-1); k++ {
		if a, before := s.anchors[k], s.anchors[k-1].frame; max(s.anchors[at].frame-before, a.frame-s.anchors[at].frame) < 2*longestInterval {
			intervals.add(float32(min(a.frame-before, longestInterval)))
			heights.add(a.height)
			pHeights.add(a.pHeight)
		}
	}
	short, long, height := second/2, 2*second, float32(1)
	if n := intervals.count; n > 0 {
		short, long, height = int(intervals.at(n/4)), int(intervals.at(n-1-n/4)), min(heights.at(n/4)/0.8, 1)
	}
	// As the QT interval does, the T wave's reach goes with the root of the interval.
	seconds := min(float32(short+long)/float32(2*second), 1.7)
	return expectation{
		short: logFrames[short], long: logFrames[long], height: height, pHeight: pHeights.median(),
		tReach: int(0.42 * float32(second) * filter.Sqrt(seconds)),
	}
}

// weigh sets each candidate's expectation and evidence.
func (v *view) weigh() {
	s := &v.search
	expected, passed := s.expect(0), 0
	var last *candidate // that is sure
	for i := range s.candidates {
		c := &s.candidates[i]
		if c.sure {
			// Once in a period is often enough.
			if passed == 0 || s.anchors[passed-1].frame/periodFrames != c.frame/periodFrames {
				expected = s.expect(passed)
			}
			passed++
		}
		c.expected = expected
		// An artifact gains nothing by being taller than a beat.
		c.evidence = filter.Log(min(c.height, 1) / max(evenOdds(expected.height, c.noise), min(overP*expected.pHeight, 0.5)))
		if v.holds[c.frame/periodFrames] != nil {
			c.evidence = max(c.evidence, filter.Log(min(c.height, 1)/max(v.least(c.frame/cellFrames), evenOdds(0.5, c.noise))))
		}
		if c.rapid {
			c.evidence = max(c.evidence, 1)
		} else if plain, hopeless := c.sure && c.noise < 0.06, c.evidence < -0.4; !plain && !hopeless {
			// Looking like the beats nearby speaks for it. Looking unlike them speaks
			// against it only in noise, for in a clean signal it is an ectopic beat.
			bonus := max(v.resemblance(i), 0.3) - 0.7
			if bonus < 0 {
				bonus *= min(10*c.noise, 1)
			}
			c.evidence += bonus
		}
		if c.sure {
			last = c
		} else if last != nil && c.frame-last.frame < last.expected.tReach && last.sharpness-c.sharpness > 1.5*tBlunter && last.evidence > 0.4 {
			c.evidence = min(c.evidence, last.evidence-0.2) // however tall, a T wave never displaces its own beat
		}
	}
}

// resemblance is a candidate's best correlation with the two sure beats on each side.
func (v *view) resemblance(i int) (best float32) {
	cs := v.search.candidates
	v.read(&v.shape, 2*cs[i].frame, 0)
	for _, direction := range []int{-1, 1} {
		for k, left := i+direction, 2; k >= 0 && k < len(cs) && left > 0 && best < 0.95; k += direction {
			distance := (cs[k].frame - cs[i].frame) * direction
			if distance >= longestInterval {
				break
			}
			if cs[k].sure && distance > refractory {
				left--
				v.read(&v.search.other, 2*cs[k].frame, 0)
				best = max(best, shape.Match(v.shape, v.search.other).Correlation)
			}
		}
	}
	return best
}
