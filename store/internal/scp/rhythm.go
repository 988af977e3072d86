package scp

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"holterm/store/internal/lead"
	"holterm/store/internal/record"
	"holterm/store/internal/strip"
)

const exportOtherwise = "export it without lossy compression as SCP-ECG 2, or as DICOM or aECG"

var errSamplesCut = errors.New("its section of samples is cut short")

func leadName(index, code int) string {
	return cmp.Or(lead.OfCode(code), fmt.Sprintf("ECG %d (code %d)", index+1, code))
}

// extent is a lead's place in the recording. Samples are counted from 1.
type extent struct {
	first, count int64
	code         int
}

func (f *file) leads() (leads []extent, subtracted bool, err error) {
	section := f.sections[sectionLeads]
	if len(section) < 2 || section[0] == 0 || len(section) < 2+9*int(section[0]) {
		return nil, false, errors.New("its list of leads is missing or cut short")
	}
	var total int64
	for i := range int(section[0]) {
		entry := section[2+9*i:]
		first, last := int64(le.Uint32(entry)), int64(le.Uint32(entry[4:]))
		leads = append(leads, extent{first, max(last-first+1, 0), int(entry[8])})
		total += leads[i].count
	}
	return leads, section[1]&1 != 0, strip.CheckHeld(total)
}

// waveforms is the section of the rhythm, or of the reference beat.
type waveforms struct {
	stepNV, intervalUS int
	differences        byte
	bimodal            bool
	streams            [][]byte
}

func parseWaveforms(section []byte, leads []extent, plain bool) (*waveforms, error) {
	if len(section) < 6+2*len(leads) {
		return nil, errSamplesCut
	}
	w := &waveforms{stepNV: int(le.Uint16(section)), intervalUS: int(le.Uint16(section[2:])), differences: section[4], bimodal: section[5] != 0}
	if w.stepNV == 0 || w.intervalUS == 0 || w.differences > 2 {
		return nil, fmt.Errorf("it is damaged: it gives steps of %d nV and %d µs, and differences of order %d", w.stepNV, w.intervalUS, w.differences)
	}
	rest := section[6+2*len(leads):]
	for i, l := range leads {
		size := int64(le.Uint16(section[6+2*i:]))
		if plain && size == 2*l.count&0xffff { // some programs let the length of a long lead wrap
			size = 2 * l.count
		}
		if size > int64(len(rest)) {
			return nil, fmt.Errorf("the samples of lead %d are cut short", i+1)
		}
		w.streams, rest = append(w.streams, rest[:size]), rest[size:]
	}
	return w, nil
}

// rateHz is the whole rate that the interval was rounded from, if there is one.
func (w *waveforms) rateHz() float64 {
	rateHz := 1e6 / float64(w.intervalUS)
	if whole := math.Round(rateHz); math.Abs(1e6/whole-float64(w.intervalUS)) < 1 {
		return whole
	}
	return rateHz
}

// nanovolts decodes up to count samples of a lead.
func (w *waveforms) nanovolts(code tables, index int, count int64) (strip.Held, error) {
	values, err := code.decode(w.streams[index], count)
	held := make(strip.Held, len(values))
	for i := range values {
		switch {
		case w.differences == 1 && i >= 1:
			values[i] += values[i-1]
		case w.differences == 2 && i >= 2:
			values[i] += 2*values[i-1] - values[i-2]
		}
		held[i] = float32(int(values[i]) * w.stepNV)
	}
	return held, err
}

func (f *file) rhythm(rec *record.Record) ([]strip.Strip, error) {
	switch {
	case f.sections[sectionRhythm] == nil && f.sections[sectionLongTerm] != nil:
		return longTerm(f.sections[sectionLongTerm])
	case f.sections[sectionRhythm] == nil:
		return nil, record.Refuse("export it again with its rhythm strips", "it has no section of rhythm samples")
	}
	leads, subtracted, err := f.leads()
	if err != nil {
		return nil, err
	}
	code, err := parseTables(f.sections[sectionTables])
	if err != nil {
		return nil, err
	}
	w, err := parseWaveforms(f.sections[sectionRhythm], leads, code == nil)
	switch {
	case err != nil:
		return nil, err
	case w.bimodal && f.version >= 30: // the flag has another meaning there
		return nil, record.Refuse(exportOtherwise, "it has the compression of SCP-ECG 3, which is not read")
	case w.bimodal:
		return nil, record.Refuse(exportOtherwise, "it has SCP-ECG's bimodal compression, which thins out the ST segment and is not read")
	}
	var strips []strip.Strip
	for i, l := range leads {
		samples, err := w.nanovolts(code, i, l.count)
		if err == nil && samples.Len() < l.count-1 { // some count from 0 and take the end as past the last
			err = fmt.Errorf("its data give %d of %d samples", samples.Len(), l.count)
		}
		if err != nil {
			return nil, fmt.Errorf("lead %d: %w", i+1, err)
		}
		strips = append(strips, strip.Strip{
			Name: leadName(i, l.code), Unit: "uV", RateHz: w.rateHz(), StartSeconds: float64(max(l.first-1, 0)) / w.rateHz(), Counts: samples, Step: 1e-3,
		})
	}
	if subtracted {
		rec.Comment("Stored as a reference beat and the difference from it")
		err = f.addReference(strips, leads, code, w.intervalUS)
	}
	return strips, err
}

// zone is where the reference beat was subtracted from a complex, in samples from 1, both ends included.
type zone struct{ first, fiducial, last int64 }

// zones also returns the reference beat's length in ms, and its own fiducial sample.
func (f *file) zones() (zones []zone, lengthMS, fiducial int64, err error) {
	section := f.sections[sectionComplexes]
	if len(section) < 6 || len(section) < 6+14*int(le.Uint16(section[4:])) {
		return nil, 0, 0, errors.New("a reference beat was subtracted, but the list of its places is missing or cut short")
	}
	for i := range int(le.Uint16(section[4:])) {
		entry := section[6+14*i:]
		z := zone{int64(le.Uint32(entry[2:])), int64(le.Uint32(entry[6:])), int64(le.Uint32(entry[10:]))}
		if le.Uint16(entry) != 0 || z.last == 0 { // only complexes of type 0 have it subtracted
			continue
		}
		if z.first > z.last || len(zones) > 0 && z.first < zones[len(zones)-1].last {
			return nil, 0, 0, errors.New("the places of its reference beat overlap or are out of order")
		}
		zones = append(zones, z)
	}
	return zones, int64(le.Uint16(section)), int64(le.Uint16(section[2:])), nil
}

// addReference puts the reference beat back where it was subtracted.
func (f *file) addReference(strips []strip.Strip, leads []extent, code tables, intervalUS int) error {
	zones, lengthMS, fiducial, err := f.zones()
	if err != nil || len(zones) == 0 {
		return err
	}
	w, err := parseWaveforms(f.sections[sectionReference], leads, false)
	if err != nil {
		return fmt.Errorf("its reference beat: %w", err)
	}
	if w.intervalUS != intervalUS {
		return record.Refuse(exportOtherwise, "its reference beat was subtracted at another rate than the rhythm's, which is not read")
	}
	for i, l := range leads {
		beat, err := w.nanovolts(code, i, (lengthMS*1000+int64(intervalUS)/2)/int64(intervalUS))
		if err != nil {
			return fmt.Errorf("the reference beat of lead %d: %w", i+1, err)
		}
		samples := strips[i].Counts.(strip.Held)
		for _, z := range zones {
			shift := fiducial - z.fiducial - 1 // from a sample's number to its index in the beat
			if z.first+shift < -1 || z.last+shift > beat.Len() {
				return errors.New("its reference beat is shorter than a stretch that it was subtracted from")
			}
			for n := max(z.first, l.first, -shift); n <= min(z.last, l.first+samples.Len()-1, beat.Len()-1-shift); n++ {
				samples[n-l.first] += beat[n+shift]
			}
		}
	}
	return nil
}
