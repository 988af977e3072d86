package simulate

import (
	"math"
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
)

type beat struct {
	peak   time.Duration
	rr     float32 // the prevailing interval in seconds, which sets the QT interval
	origin origin
}

// timing places the waves of a beat, in seconds from its peak.
type timing struct{ pStart, pEnd, onset, offset, st, tPeak, tEnd float64 }

func (b beat) timing() timing {
	rr := float64(b.rr)
	t := timing{onset: -0.040, offset: 0.048}
	qt := 0.410 * math.Cbrt(rr) // Fridericia's formula
	if b.origin == ventricular {
		t.onset, t.offset, qt = -0.065, 0.085, qt+0.060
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
		TPeak: at(t.tPeak), TEnd: at(t.tEnd),
	}
	if b.origin != sinus {
		marked.Kind = ecg.Ectopic
	}
	return marked
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// planBeats lays out a sinus rhythm that follows breathing, activity, sleep and
// the episodes, with single ectopic beats.
func planBeats(o Options, episodes []ecg.Episode) []beat {
	jitter, ectopy := rhythmStream.random(o.Seed), ectopicStream.random(o.Seed)
	activity := newDrift(o.Seed, rateStream, 0)
	beats := make([]beat, 0, int(o.Duration.Minutes()*float64(o.HeartRate)*1.1))
	for t := 600 * time.Millisecond; t < o.Duration-500*time.Millisecond; {
		for len(episodes) > 0 && episodes[0].End+episodeTail < t {
			episodes = episodes[1:]
		}
		s := t.Seconds()
		asleep := ease((math.Sin(2*math.Pi*(t.Hours()-11)/24) - 0.2) / 0.6) // from about the 12th hour to the 22nd
		bpm := float64(o.HeartRate)*(1+0.05*activity.at(s/700)+0.025*activity.at(1e7+s/45)-0.16*asleep) + rateRise(episodes, t)
		mean := 60 / min(bpm, fastestBPM)
		rr := mean * (1 + 0.022*math.Sin(2*math.Pi*breathingHz*s) + 0.007*jitter.NormFloat64())
		beats = append(beats, beat{peak: t, rr: float32(mean)})

		if chance := o.EctopicsPerHour * rr / 3600; ectopy.Float64() < chance/(1-min(chance, 0.5)) {
			early := beat{peak: t + seconds(max(0.64*rr, min(0.33, 0.9*rr))), rr: float32(mean), origin: ventricular}
			rr *= 2 // the sinus node keeps its time, so the pause makes up for the early beat
			if ectopy.IntN(4) == 0 {
				early.origin, rr = atrial, rr*0.86 // an atrial beat resets it
			}
			if early.peak < o.Duration-500*time.Millisecond {
				beats = append(beats, early)
			}
		}
		t += seconds(rr)
	}
	return beats
}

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
