// Package st measures the ST level and the heart rate of a recording as even series.
package st

import (
	"time"

	"holterm/analysis/ecg"
)

// The ST level is read 80 ms after the J point, or 60 ms above 120 bpm. The
// change is spread from 115 to 125 bpm, so that a rate near 120 bpm makes no steps.
const (
	slowDelay, fastDelay = 80 * time.Millisecond, 60 * time.Millisecond
	slowBPM, fastBPM     = 115, 125
)

// Points are the times at which one beat is measured in one lead.
type Points struct {
	Iso, J, ST time.Duration
}

// settle puts a reviewer's own points where fixed has them, and places the ST
// point. It reports false for a beat that lacks a mark.
func (p Points) settle(peak time.Duration, rate ecg.BPM, fixed ecg.Points) (Points, bool) {
	if fixed.Iso != 0 {
		p.Iso = peak + fixed.Iso
	}
	if fixed.J != 0 {
		p.J = peak + fixed.J
	}
	p.ST = p.J + slowDelay
	if rate > slowBPM {
		share := float64(min(rate, fastBPM)-slowBPM) / (fastBPM - slowBPM)
		p.ST -= time.Duration(share * float64(slowDelay-fastDelay))
	}
	return p, p.Iso != ecg.Unplaced && p.J != ecg.Unplaced
}

// fixedPoints returns the last points that a reviewer set for a lead.
func fixedPoints(points []ecg.Points, lead ecg.Lead) ecg.Points {
	fixed := ecg.Points{Lead: lead}
	for _, p := range points {
		if p.Lead == lead {
			fixed = p
		}
	}
	return fixed
}
