package store

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"holterm/analysis/ecg"
	"holterm/store/internal/lead"
	"holterm/store/internal/record"
)

var errNoSuchSignal = errors.New("no signal")

// chooseLeads picks the ECG from among the signals.
func (r *Recording) chooseLeads(o Options) (*leads, error) {
	if r.file.Samples == nil {
		return nil, r.file.Missing
	}
	if len(r.waveforms()) == 0 {
		return nil, fmt.Errorf("%s holds annotations but no signal", r.Path)
	}
	chosen, err := r.signalsNamed(o.Leads)
	if err != nil {
		return nil, err
	}
	if len(chosen) == 0 {
		chosen = r.recognizeECG()
	}
	if rate := r.Signals[r.waveforms()[0]].RateHz; len(chosen) == 0 && r.Format == Text && rate < slowestECGHz {
		return nil, fmt.Errorf("%s: %g Hz is too slow for an ECG; if that is not its rate, give it with --rate", r.Path, rate)
	}
	if len(chosen) == 0 {
		return nil, fmt.Errorf("%s: no signal looks like an ECG; choose with --leads from %s", r.Path, r.signalList(r.waveforms()))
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

// recognizeECG takes the signals that are named as leads. Voltages whose names say
// nothing count too in a format made for ECG, or where there is nothing better and no EEG.
func (r *Recording) recognizeECG() []int {
	var named, namedUnitless, nameless, namelessUnitless []int
	hasEEG := false
	for i, s := range r.Signals {
		kind := lead.KindOf(s.Name)
		if kind == lead.Unknown {
			kind = lead.KindOf(r.file.Signals[i].Sensor)
		}
		hasEEG = hasEEG || kind == lead.EEG
		switch isVoltage := lead.Microvolts(s.Unit) != 0; {
		case s.Annotations || s.RateHz < slowestECGHz:
		case kind == lead.ECG && isVoltage:
			named = append(named, i)
		case kind == lead.ECG:
			namedUnitless = append(namedUnitless, i)
		case kind == lead.Unknown && isVoltage:
			nameless = append(nameless, i)
		case kind == lead.Unknown && s.Unit == "":
			namelessUnitless = append(namelessUnitless, i)
		}
	}
	if len(nameless) == 0 && len(named) == 0 {
		nameless = namelessUnitless
	}
	switch {
	case len(named) == 0 && len(namedUnitless) > 0:
		return namedUnitless
	case hasEEG:
		return named
	case r.Format == WFDB || r.Format == ISHNE:
		return slices.Sorted(slices.Values(append(named, nameless...)))
	case len(named) > 0:
		return named
	case len(nameless) > 0 && len(r.Signals) > 1:
		r.file.Warn("%s names no signal as ECG; taking %s; --leads chooses others", r.Path, r.signalList(nameless))
	}
	return nameless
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
			return nil, fmt.Errorf("%s has %w %q; --leads takes names or numbers from %s", r.Path, errNoSuchSignal, name, r.signalList(r.waveforms()))
		}
		chosen = append(chosen, matches...)
	}
	slices.Sort(chosen)
	return slices.Compact(chosen), nil
}

// waveforms are all the signals that have samples.
func (r *Recording) waveforms() (signals []int) {
	for i, s := range r.Signals {
		if !s.Annotations {
			signals = append(signals, i)
		}
	}
	return signals
}

// signalList names signals for a message.
func (r *Recording) signalList(signals []int) string {
	const most = 16
	var names []string
	for _, i := range signals[:min(len(signals), most)] {
		names = append(names, fmt.Sprintf("%d (%s)", i, r.Signals[i].Name))
	}
	if len(signals) > most {
		names = append(names, "and more, which 'holterm info' lists")
	}
	return strings.Join(names, ", ")
}
