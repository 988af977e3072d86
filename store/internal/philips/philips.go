// Package philips reads the XML of Philips' electrocardiographs, versions 1.03 and 1.04 (Sierra ECG).
package philips

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"holterm/store/internal/disk"
	"holterm/store/internal/lead"
	"holterm/store/internal/record"
	"holterm/store/internal/strip"
	"holterm/store/internal/xmltree"
)

// Is reports whether a file starts as Philips' XML does.
func Is(head []byte) bool { return strings.EqualFold(xmltree.Root(head), "restingecgdata") }

// Open reads a file whole.
func Open(d disk.Disk, path string) (*record.Record, error) { return xmltree.Open(d, path, read) }

var standardOrder = strings.Fields("I II III aVR aVL aVF V1 V2 V3 V4 V5 V6")

// layout is how the samples are stored. Version 1.04 says it beside them, and 1.03 only among the settings.
type layout struct {
	names          []string
	rateHz, stepUV float64
	count          int
}

func layoutOf(waveforms, settings *xmltree.Node) (l layout, err error) {
	l.rateHz, _ = record.ParseNumber(cmp.Or(waveforms.Attribute("samplespersecond"), settings.Text("samplingrate")))
	l.stepUV, _ = record.ParseNumber(cmp.Or(waveforms.Attribute("resolution"), settings.Text("resolution"), settings.Text("signalresolution")))
	lengthMS, _ := record.ParseNumber(waveforms.Attribute("durationperchannel"))
	leads, _ := record.ParseNumber(cmp.Or(waveforms.Attribute("numberofleads"), settings.Text("numberchannelsvalid"), settings.Text("numberchannelsallocated")))
	if l.stepUV <= 0 || lengthMS <= 0 || leads < 1 {
		return l, errors.New("it does not state its resolution, length or number of leads")
	}
	if err := cmp.Or(record.CheckRate(l.rateHz), record.CheckLength(lengthMS/1000), record.CheckSignals(int64(leads))); err != nil {
		return l, err
	}
	offset, _ := record.ParseNumber(cmp.Or(waveforms.Attribute("signaloffset"), settings.Text("signaloffset")))
	bits := cmp.Or(waveforms.Attribute("bitspersample"), waveforms.Attribute("nbitspersample"), "16")
	if offset != 0 || bits != "16" || strings.EqualFold(cmp.Or(waveforms.Attribute("signalsigned"), settings.Text("signalsigned")), "False") {
		return l, record.Refuse("export it again as aECG or DICOM", "its samples are unsigned, offset or not of 16 bits, which is not read")
	}
	l.count = int(math.Round(lengthMS / 1000 * l.rateHz))
	l.names = strings.Fields(waveforms.Attribute("leadlabels"))
	if kind := settings.Text("acquisitiontype"); len(l.names) == 0 && (kind == "STD-12" || kind == "10-WIRE") {
		l.names = slices.Clone(standardOrder)
	}
	for len(l.names) < int(leads) {
		l.names = append(l.names, fmt.Sprint("ECG ", len(l.names)+1))
	}
	l.names = l.names[:int(leads)]
	return l, strip.CheckHeld(int64(l.count) * int64(leads))
}

func read(rec *record.Record, root *xmltree.Node) error {
	describe(rec, root)
	waveforms := root.At("waveforms", "parsedwaveforms")
	if waveforms.Text() == "" {
		return record.Refuse("export it again with its waveforms", "it has no rhythm samples")
	}
	l, err := layoutOf(waveforms, root.At("dataacquisition", "signalcharacteristics"))
	if err != nil {
		return err
	}
	leads, err := l.decode(waveforms)
	if err != nil {
		return err
	}
	var strips []strip.Strip
	for i, name := range l.names {
		strips = append(strips, strip.Strip{Name: lead.Spell(name), Unit: "uV", RateHz: l.rateHz, Counts: leads[i], Step: l.stepUV})
	}
	return strip.AssembleECG(rec, strips, nil)
}

func (l layout) decode(waveforms *xmltree.Node) (leads []strip.Held, err error) {
	encoding, method := waveforms.Attribute("dataencoding"), cmp.Or(waveforms.Attribute("compression"), waveforms.Attribute("compressmethod"))
	isPlain := method == "" || strings.EqualFold(method, "Uncompressed") || strings.EqualFold(waveforms.Attribute("compressflag"), "False")
	var all strip.Held
	var raw []byte
	switch {
	case isPlain && strings.EqualFold(encoding, "Plain"):
		all, err = waveforms.Numbers()
	case !strings.EqualFold(encoding, "Base64") || !isPlain && !strings.EqualFold(method, "XLI"):
		return nil, record.Refuse("export it again as aECG or DICOM", "its samples are stored as %.20s %.20s, which is not read", encoding, method)
	default:
		if raw, err = waveforms.Base64(); err == nil && isPlain {
			all = strip.OfInt16(raw)
		} else if err == nil {
			all, err = expandXLI(raw, len(l.names), l.count)
		}
	}
	if err != nil {
		return nil, err
	}
	if len(all) < len(l.names)*l.count || len(all)%max(l.count, 1) != 0 || l.count == 0 {
		return nil, fmt.Errorf("it holds %d samples, but states %d leads of %d", len(all), len(l.names), l.count)
	}
	leads = slices.Collect(slices.Chunk(all, l.count))
	if hasLimbLeads := len(l.names) >= 6 && slices.EqualFunc(l.names[:6], standardOrder[:6], lead.Same); hasLimbLeads && (!isPlain || holdsResiduals(leads)) {
		restoreLimbLeads(leads)
	}
	return leads, nil
}

// holdsResiduals tells whether III is nearer to nothing than to II − I. Some programs unpack XLI and leave it so.
func holdsResiduals(leads []strip.Held) bool {
	var fromZero, fromDerived float64
	for i, iii := range leads[2] {
		fromZero, fromDerived = fromZero+math.Abs(float64(iii)), fromDerived+math.Abs(float64(leads[1][i]-leads[0][i]-iii))
	}
	return fromZero < fromDerived
}

// restoreLimbLeads undoes XLI's first step, which keeps of III, aVR, aVL and aVF only what I and II do not predict.
func restoreLimbLeads(leads []strip.Held) {
	half := func(v float32) float32 { return float32(math.Floor(float64(v) / 2)) }
	for n := range leads[0] {
		i, ii := leads[0][n], leads[1][n]
		iii := ii - i - leads[2][n]
		leads[2][n], leads[3][n], leads[4][n], leads[5][n] = iii, -half(i+ii)-leads[3][n], half(i-iii)-leads[4][n], half(ii+iii)-leads[5][n]
	}
}

func describe(rec *record.Record, root *xmltree.Node) {
	patient, acquisition := root.At("patient", "generalpatientdata"), root.At("dataacquisition")
	rec.Patient = record.Patient{
		Name: record.JoinKnown(patient.Text("name", "firstname"), patient.Text("name", "lastname")), ID: record.JoinKnown(patient.Text("patientid")),
		Sex: record.ParseSex(patient.Text("sex")), Age: record.ParseAge(patient.Text("age", "years")),
	}
	rec.Patient.Born, _ = time.Parse(time.DateOnly, patient.Text("age", "dateofbirth"))
	rec.SetStart(time.DateOnly, acquisition.Attribute("date"), acquisition.Attribute("time"))
	rec.Comment(acquisition.Text("machine"))
	for _, statement := range root.At("interpretations", "interpretation").All("statement") {
		rec.Comment(statement.Text("leftstatement"))
	}
}
