package store

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"holterm/analysis/ecg"
	"holterm/store/internal/lead"
	"holterm/store/internal/record"
)

// chooseLeads picks the ECG from among the signals.
func (r *Recording) chooseLeads(o Options) (*leads, error) {
	if r.file.Samples == nil {
		return nil, r.file.Missing
	}
	chosen, err := r.signalsNamed(o.Leads)
	if err != nil {
		return nil, err
	}
	if len(chosen) == 0 {
		chosen = r.recognizeECG()
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("%s: no signal looks like an ECG; choose with --leads from %s", r.Path, r.signalList())
	}
	var picks []record.Lead
	var channels []ecg.Channel
	for _, i := range chosen {
		s := r.Signals[i]
		scale := lead.Microvolts(s.Unit)
		switch {
		case scale == 0 && o.Unit != "":
			scale = lead.Microvolts(string(o.Unit))
		case s.Unit == "":
			return nil, fmt.Errorf("%s does not state the unit of %s; give it with --unit mV, uV or V", r.Path, s.Name)
		case scale == 0:
			return nil, fmt.Errorf("%s: %s is in %q, which is no voltage; give its unit with --unit mV, uV or V", r.Path, s.Name, s.Unit)
		case o.Unit != "" && scale != lead.Microvolts(string(o.Unit)):
			r.file.Warn("%s states its unit as %s, so --unit %s is not used", r.Path, s.Unit, o.Unit)
		}
		picks = append(picks, record.Lead{Signal: i, Scale: scale})
		channels = append(channels, ecg.Channel{Lead: ecg.Lead(i), Name: lead.Name(s.Name)})
	}
	l := newLeads(r.file, picks, channels)
	if rate := l.layout.RateHz; o.RateHz != 0 && (o.RateHz < 0.999*rate || o.RateHz > 1.001*rate) {
		r.file.Warn("%s states its rate as %g Hz, so --rate %g is not used", r.Path, rate, o.RateHz)
	}
	return l, nil
}

// slowestECGHz tells waveforms from trends, such as a monitor's ST level of lead II each second.
const slowestECGHz = 20

// recognizeECG takes the signals named as leads. Those of a name that says
// nothing count too if they are voltages, in a format made for ECG or when there is no other.
func (r *Recording) recognizeECG() []int {
	var named, unitless, possible []int
	for i, s := range r.Signals {
		kind := lead.KindOf(s.Name)
		if kind == lead.Unknown {
			kind = lead.KindOf(r.file.Signals[i].Sensor)
		}
		isVoltage := lead.Microvolts(s.Unit) != 0
		switch {
		case s.Annotations || s.RateHz < slowestECGHz:
		case kind == lead.ECG && isVoltage:
			named = append(named, i)
		case kind == lead.ECG:
			unitless = append(unitless, i)
		case kind == lead.Unknown && (isVoltage || s.Unit == ""):
			possible = append(possible, i)
		}
	}
	if isUnitless := func(i int) bool { return r.Signals[i].Unit == "" }; slices.ContainsFunc(possible, func(i int) bool { return !isUnitless(i) }) {
		possible = slices.DeleteFunc(possible, isUnitless)
	}
	switch {
	case len(named) == 0 && len(unitless) > 0:
		return unitless
	case r.Format == WFDB || r.Format == ISHNE:
		return slices.Sorted(slices.Values(append(named, possible...)))
	case len(named) > 0:
		return named
	case len(possible) > 1 || len(possible) == 1 && len(r.Signals) > 1:
		r.file.Warn("%s names no signal as ECG, so all %d that could be are taken; --leads chooses", r.Path, len(possible))
	}
	return possible
}

// signalsNamed resolves --leads, and keeps the file's order.
func (r *Recording) signalsNamed(names []string) ([]int, error) {
	var chosen []int
	for _, name := range names {
		name = strings.TrimSpace(name)
		var matches []int
		if i, err := strconv.Atoi(name); err == nil && i >= 0 && i < len(r.Signals) {
			matches = []int{i}
		} else {
			for i, s := range r.Signals {
				if lead.Same(s.Name, name) {
					matches = append(matches, i)
				}
			}
		}
		if matches = slices.DeleteFunc(matches, func(i int) bool { return r.Signals[i].Annotations }); len(matches) == 0 {
			return nil, fmt.Errorf("%s has no signal %q; --leads takes names or numbers from %s", r.Path, name, r.signalList())
		}
		chosen = append(chosen, matches...)
	}
	slices.Sort(chosen)
	return slices.Compact(chosen), nil
}

// signalList names the signals for a message.
func (r *Recording) signalList() string {
	const most = 16
	var names []string
	for i, s := range r.Signals {
		if len(names) == most {
			names = append(names, "and more, which 'holterm info' lists")
			break
		}
		if !s.Annotations {
			names = append(names, fmt.Sprintf("%d (%s)", i, s.Name))
		}
	}
	return strings.Join(names, ", ")
}
