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
		return nil, record.Refuse("open the recording that they belong to, and give this file as --reference", "%s holds annotations but no signal", r.Path)
	}
	chosen, err := r.signalsNamed(o.Leads)
	if err != nil {
		return nil, err
	}
	if len(chosen) == 0 {
		chosen = r.recognizeECG()
	}
	if len(chosen) == 0 && len(o.Leads) == 0 && o.RateHz != 0 { // it may be the stated rate that is too slow for one
		if err := r.overrideRate(o.RateHz, r.waveforms()); err != nil {
			return nil, err
		}
		chosen = r.recognizeECG()
	}
	if rate := r.Signals[r.waveforms()[0]].RateHz; len(chosen) == 0 && r.Format == Text && rate < slowestECGHz {
		return nil, record.Refuse("if that is not its rate, give it with --rate", "%s: %g Hz is too slow for an ECG", r.Path, rate)
	}
	if len(chosen) == 0 {
		return nil, record.Refuse("choose with --leads from "+r.signalList(r.waveforms()), "%s: no signal looks like an ECG", r.Path)
	}
	if err := r.overrideRate(o.RateHz, chosen); err != nil {
		return nil, err
	}
	var picks []record.Lead
	var channels []ecg.Channel
	for _, i := range chosen {
		scale, err := r.scaleOf(i, o.Unit)
		if err != nil {
			return nil, err
		}
		if lead.IsInverted(r.Signals[i].Name) {
			scale = -scale
		}
		picks = append(picks, record.Lead{Signal: i, Scale: scale})
		channels = append(channels, ecg.Channel{Lead: ecg.Lead(i), Name: lead.Name(r.Signals[i].Name)})
	}
	r.checkLeads(picks, channels)
	return newLeads(r.file, picks, channels), nil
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
	if len(named) == 0 && len(namedUnitless) > 0 {
		named, nameless = namedUnitless, nil
	}
	if hasEEG {
		nameless = nil
	}
	if r.Format.namesItsLeads() {
		return slices.Sorted(slices.Values(append(named, nameless...)))
	}
	if named = r.withShapeOfECG(named); len(named) > 0 {
		return named
	}
	if nameless = r.withShapeOfECG(nameless); len(nameless) > 0 && len(r.Signals) > 1 {
		r.file.Warn("%s names no signal as ECG; taking %s; --leads chooses others", r.Path, r.signalList(nameless))
	}
	return nameless
}

// withShapeOfECG leaves out the signals that do not look like an ECG. If none does, a few
// may still be a noisy or fibrillating one and are kept, but many are something else.
func (r *Recording) withShapeOfECG(signals []int) []int {
	const few = 3
	var kept, others []int
	for _, i := range signals {
		if len(signals) == 1 || r.looksLikeECG(i) {
			kept = append(kept, i)
		} else {
			others = append(others, i)
		}
	}
	if len(kept) == 0 && len(others) <= few {
		return others
	}
	if len(kept) > 0 && len(others) > 0 {
		r.file.Warn("%s: left out as not looking like an ECG: %s; --leads takes them", r.Path, r.signalList(others))
	}
	return kept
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
			return nil, record.Refuse("--leads takes names or numbers from "+r.signalList(r.waveforms()), "%s has %w %q", r.Path, errNoSuchSignal, name)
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
