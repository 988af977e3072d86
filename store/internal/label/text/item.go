package text

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"holterm/analysis/ecg"
	"holterm/store/internal/label"
)

// item is a beat, an episode, a rhythm event, a shift or a stretch, under the names
// that our JSON and our CSV share. Times are seconds.
type item struct {
	Lead   ecg.Lead `json:"lead"`
	Kind   string   `json:"kind"`
	Class  string   `json:"class"`
	Review string   `json:"review"`

	Start  *float64 `json:"start_s"`
	End    *float64 `json:"end_s"`
	Peak   *float64 `json:"peak_s"`
	Time   *float64 `json:"time_s"`
	Onset  *float64 `json:"onset_s"`
	Offset *float64 `json:"offset_s"`
	TPeak  *float64 `json:"t_peak_s"`
	TEnd   *float64 `json:"t_end_s"`

	Deviation *float64 `json:"peak_uv"`
	Step      float64  `json:"step_uv"`
	Normal    *bool    `json:"normal"`
}

// collector turns items into labels.
type collector struct {
	ecg.Labels
	rec Recording
}

func (c *collector) span(it item) (s ecg.Span, err error) {
	if it.Start == nil || it.End == nil {
		return s, errors.New("it needs start_s and end_s")
	}
	var errEnd error
	s.Start, err = c.rec.place(*it.Start)
	if s.End, errEnd = c.rec.place(*it.End); cmp.Or(err, errEnd) == nil && s.End < s.Start {
		return s, errors.New("it ends before it starts")
	}
	return s, cmp.Or(err, errEnd, c.checkLead(it.Lead))
}

func (c *collector) checkLead(lead ecg.Lead) error {
	if lead < 0 || c.rec.Signals > 0 && int(lead) >= c.rec.Signals {
		return fmt.Errorf("there is no lead %d; they are counted from 0", lead)
	}
	return nil
}

func (it item) isRejected() bool { return strings.EqualFold(it.Review, "rejected") }

func (c *collector) episode(it item) error {
	span, err := c.span(it)
	e := ecg.Episode{Lead: it.Lead, Span: span, Peak: span.Start + span.Length()/2, Class: cmp.Or(ecg.Class(strings.ToLower(it.Class)), ecg.Ischemic)}
	if e.Class != ecg.Ischemic && e.Class != ecg.RateRelated {
		return fmt.Errorf("%.40q is not a class of episode; they are ischemic and rate-related", it.Class)
	}
	if it.Peak != nil && err == nil {
		if e.Peak, err = c.rec.place(*it.Peak); err == nil && !span.Contains(e.Peak) {
			return errors.New("its peak is outside it")
		}
	}
	if it.Deviation != nil {
		e.Deviation = ecg.Microvolts(*it.Deviation)
	}
	if e.ClassSure = e.Class == ecg.RateRelated; !it.isRejected() {
		c.Episodes = append(c.Episodes, e)
	}
	return err
}

func (c *collector) event(it item) error {
	span, err := c.span(it)
	kind := ecg.RhythmKind(strings.ToLower(it.Kind))
	if !slices.Contains(ecg.RhythmKinds(), kind) {
		return fmt.Errorf("%.40q is not a kind of rhythm event; they are %s", it.Kind, strings.Trim(fmt.Sprint(ecg.RhythmKinds()), "[]"))
	}
	if !it.isRejected() {
		c.Rhythm = append(c.Rhythm, ecg.RhythmEvent{Kind: kind, Span: span})
	}
	return err
}

func (c *collector) shift(it item) error {
	if it.Time == nil {
		return errors.New("it needs time_s")
	}
	at, err := c.rec.place(*it.Time)
	c.Shifts = append(c.Shifts, ecg.Shift{Lead: it.Lead, Time: at, Step: ecg.Microvolts(it.Step)})
	return cmp.Or(err, c.checkLead(it.Lead))
}

func (c *collector) unreadable(it item) error {
	span, err := c.span(it)
	c.Unreadable = append(c.Unreadable, ecg.Stretch{Lead: it.Lead, Span: span})
	return err
}

func (c *collector) beat(it item) error {
	peak := cmp.Or(it.Peak, it.Time)
	if peak == nil {
		return errors.New("it needs peak_s")
	}
	var b ecg.Beat
	var err error
	if b.Peak, err = c.rec.place(*peak); err != nil {
		return err
	}
	for mark, given := range map[*time.Duration]*float64{&b.Onset: it.Onset, &b.Offset: it.Offset, &b.TPeak: it.TPeak, &b.TEnd: it.TEnd} {
		if given != nil && math.Abs(*given-*peak) > 2 {
			return fmt.Errorf("%g s is too far from the peak to be a mark of this beat", *given)
		} else if given != nil {
			*mark, _ = c.rec.place(*given) // one outside the recording stays unplaced
		}
	}
	name := cmp.Or(it.Class, it.Kind)
	switch code, isCode := codeOf(name); {
	case name == "" && it.Normal != nil && !*it.Normal:
		b.Kind = ecg.Ectopic
	case name == "":
	case name == ecg.ClassP.String():
		b.Class, b.Kind = ecg.ClassP, ecg.Paced
	case isCode && label.ClassOf(code) == 0: // such as a change of rhythm among wfdb's symbols
		return nil
	case isCode:
		b.Class, b.Kind = label.ClassOf(code), label.KindOf(label.ClassOf(code))
	default:
		kind := slices.Index([]string{ecg.Normal.String(), ecg.Ectopic.String(), ecg.Paced.String(), ecg.Noisy.String()}, strings.ToLower(name))
		if kind < 0 {
			return fmt.Errorf("%.40q is not a class of beat; they are N, S, V, F, P, Q and WFDB's symbols", name)
		}
		b.Kind = ecg.BeatKind(kind)
	}
	c.Beats = append(c.Beats, b)
	return nil
}
