package simulate

import (
	"math"
	"math/rand/v2"
	"time"

	"holterm/analysis/ecg"
)

const (
	fastestBPM  = 240
	breathingHz = 0.24
)

type origin uint8

const (
	sinus origin = iota
	atrial
	ventricular
	fusion
	paced
	fibrillating // conducted, with no P wave
	blocked      // a P wave that no QRS complex follows
)

var classOf = [...]ecg.BeatClass{
	sinus: ecg.ClassN, atrial: ecg.ClassS, ventricular: ecg.ClassV, fusion: ecg.ClassF, paced: ecg.ClassP, fibrillating: ecg.ClassN,
}

type beat struct {
	peak   time.Duration
	rr     float32 // the prevailing interval in seconds, which sets the QT interval
	origin origin
	// bundleBlock widens a conducted beat, as a block of the left bundle branch does.
	bundleBlock bool
}

// timing places the waves of a beat, in seconds from its peak.
type timing struct{ pStart, pEnd, onset, offset, st, tPeak, tEnd float64 }

func (b beat) timing() timing {
	rr := float64(b.rr)
	t := timing{onset: -0.040, offset: 0.048}
	qt := 0.410 * math.Cbrt(rr) // Fridericia's formula
	switch {
	case b.origin == ventricular || b.origin == paced || b.bundleBlock:
		t.onset, t.offset, qt = -0.065, 0.085, qt+0.060
	case b.origin == fusion:
		t.onset, t.offset, qt = -0.050, 0.065, qt+0.030
	}
	pr := min(0.160, 0.070+0.120*rr)
	t.pStart, t.pEnd = t.onset-pr, t.onset-0.38*pr
	t.st = t.offset + 0.080
	if rr < 60.0/120 {
		t.st = t.offset + 0.060
	}
	t.tEnd = t.onset + qt
	t.tPeak = t.tEnd - 0.42*(t.tEnd-t.st)
	return t
}

func (b beat) marks() ecg.Beat {
	t := b.timing()
	at := func(s float64) time.Duration { return b.peak + seconds(s) }
	marked := ecg.Beat{
		Iso: at((t.pEnd + t.onset) / 2), Onset: at(t.onset), Peak: b.peak, Offset: at(t.offset),
		TPeak: at(t.tPeak), TEnd: at(t.tEnd), Class: classOf[b.origin],
	}
	switch marked.Class {
	case ecg.ClassN:
	case ecg.ClassP:
		marked.Kind = ecg.Paced
	default:
		marked.Kind = ecg.Ectopic
	}
	return marked
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// heart lays out the beats one after another.
type heart struct {
	Options
	episodes       []ecg.Episode // those that are not over
	jitter, chance *rand.Rand
	activity       drift
	due            time.Duration // the time of the next beat

	beats []beat
	// played are the rhythm events as they came out, and waves the stretches that [Record.drawSpell] draws.
	played, waves []ecg.RhythmEvent
}

// planBeats lays out a sinus rhythm that follows breathing, activity, sleep and
// the episodes, with single ectopic beats and the spells of other rhythms.
func planBeats(o Options, e events) *heart {
	h := &heart{
		Options: o, episodes: e.episodes, due: 600 * time.Millisecond,
		jitter: rhythmStream.random(o.Seed), chance: intervalStream.random(o.Seed), activity: newDrift(o.Seed, rateStream, 0),
		beats: make([]beat, 0, int(o.Duration.Minutes()*float64(o.HeartRate)*1.1)),
	}
	spells, ectopy := planSpells(o, e), ectopicStream.random(o.Seed)
	for h.goesOn(o.Duration) {
		if len(spells) > 0 && h.due >= spells[0].Start {
			h.play(spells[0])
			spells = spells[1:]
			continue
		}
		mean := h.mean()
		rr := h.sinusBeat(mean)
		if chance := o.EctopicsPerHour * rr / 3600; ectopy.Float64() < chance/(1-min(chance, 0.5)) {
			early, from := h.due+coupling(rr), ventricular
			rr *= 2 // the sinus node keeps its time, so the pause makes up for the early beat
			if ectopy.IntN(4) == 0 {
				from, rr = atrial, rr*0.86 // an atrial beat resets it
			}
			h.add(early, mean, from)
		}
		h.due += seconds(rr)
	}
	return h
}

// lastBeat is how long before the end the last beat comes, so that its waves fit.
const lastBeat = 500 * time.Millisecond

func (h *heart) goesOn(end time.Duration) bool { return h.due < min(end, h.Duration-lastBeat) }

func (h *heart) add(peak time.Duration, rr float64, from origin) {
	if peak < h.Duration-lastBeat {
		conducted := from == sinus || from == atrial || from == fibrillating
		h.beats = append(h.beats, beat{peak: peak, rr: float32(rr), origin: from, bundleBlock: conducted && ecg.Covers(h.BundleBlocks, peak)})
	}
}

// mean is the sinus node's prevailing interval, in seconds.
func (h *heart) mean() float64 {
	for len(h.episodes) > 0 && h.episodes[0].End+episodeTail < h.due {
		h.episodes = h.episodes[1:]
	}
	s := h.due.Seconds()
	asleep := ease((math.Sin(2*math.Pi*(h.due.Hours()-11)/24) - 0.2) / 0.6) // from about the 12th hour to the 22nd
	bpm := float64(h.HeartRate)*(1+0.05*h.activity.at(s/700)+0.025*h.activity.at(1e7+s/45)-0.16*asleep) + rateRise(h.episodes, h.due)
	return 60 / min(bpm, fastestBPM)
}

// sinusBeat adds the beat that is due, and returns the seconds to the next.
func (h *heart) sinusBeat(mean float64) float64 {
	h.add(h.due, mean, sinus)
	return mean * (1 + 0.022*math.Sin(2*math.Pi*breathingHz*h.due.Seconds()) + 0.007*h.jitter.NormFloat64())
}

// coupling is how soon an ectopic beat follows a sinus beat whose interval is rr.
func coupling(rr float64) time.Duration { return seconds(max(0.64*rr, min(0.33, 0.9*rr))) }

// rateRise is the bpm that the episodes around t add to the heart rate.
func rateRise(episodes []ecg.Episode, t time.Duration) float64 {
	var rise float64
	for _, e := range episodes {
		if e.Start-episodeTail > t {
			break
		}
		peakRise := 10.0
		if e.Class == ecg.RateRelated {
			peakRise = 42
		}
		rise = max(rise, peakRise*depth(e, t))
	}
	return rise
}
