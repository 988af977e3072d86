// Package muse reads the XML that GE's MUSE system exports for a resting ECG.
package muse

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"strings"
	"time"

	"holterm/store/internal/disk"
	"holterm/store/internal/lead"
	"holterm/store/internal/record"
	"holterm/store/internal/strip"
	"holterm/store/internal/xmltree"
)

// Is reports whether a file starts as MUSE's export does.
func Is(head []byte) bool { return strings.EqualFold(xmltree.Root(head), "RestingECG") }

// Open reads a file whole.
func Open(d disk.Disk, path string) (*record.Record, error) { return xmltree.Open(d, path, read) }

func read(rec *record.Record, root *xmltree.Node) error {
	describe(rec, root)
	var strips []strip.Strip
	for group, waveform := range root.All("Waveform") {
		if strings.EqualFold(waveform.Text("WaveformType"), "Median") {
			continue
		}
		base, _ := record.ParseNumber(waveform.Text("SampleBase"))
		exponent, _ := record.ParseNumber(waveform.Text("SampleExponent"))
		for _, data := range waveform.All("LeadData") {
			s := strip.Strip{Name: lead.Spell(data.Text("LeadID")), RateHz: base * math.Pow(10, exponent), Group: group}
			if err := readLead(rec, &s, data); err != nil {
				return fmt.Errorf("lead %.30s: %w", s.Name, err)
			}
			strips = append(strips, s)
		}
	}
	if len(strips) == 0 {
		return record.Refuse("export it again with its rhythm waveforms", "it has no rhythm samples")
	}
	return strip.AssembleECG(rec, strips, nil)
}

func readLead(rec *record.Record, s *strip.Strip, data *xmltree.Node) error {
	if size := cmp.Or(data.Text("LeadSampleSize"), "2"); size != "2" {
		return record.Refuse(record.ExportPlain, "its samples have %.10s bytes each, and only 2 are read", size)
	}
	if s.Step, _ = record.ParseNumber(data.Text("LeadAmplitudeUnitsPerBit")); s.Step == 0 {
		return errors.New("it states no scale")
	}
	s.Unit = data.Text("LeadAmplitudeUnits")
	s.Unit = cmp.Or(map[float64]string{1: "uV", 1e3: "mV"}[lead.Microvolts(s.Unit)], s.Unit)
	raw, err := data.At("WaveFormData").Base64()
	if err != nil {
		return err
	}
	s.Counts = strip.OfInt16(raw)
	path := rec.Files[0]
	if promised, _ := record.ParseNumber(data.Text("LeadSampleCountTotal")); promised > float64(s.Counts.Len()) {
		rec.Warn("%s is truncated: lead %s holds %d of its %g samples", path, s.Name, s.Counts.Len(), promised)
	} else if stated, _ := record.ParseNumber(data.Text("LeadDataCRC32")); stated != 0 && uint32(int64(stated)) != crc32.ChecksumIEEE(raw) {
		rec.Warn("%s: the checksum of lead %s is wrong; the file may be damaged", path, s.Name)
	}
	for _, field := range []string{"LeadTimeOffset", "LeadOffsetFirstSample", "FirstSampleBaseline"} {
		if n, _ := record.ParseNumber(data.Text(field)); n != 0 {
			rec.Warn("%s states a %s, which is not applied; compare the leads with the printed ECG", path, field)
		}
	}
	return nil
}

func describe(rec *record.Record, root *xmltree.Node) {
	const dateLayout = "1-2-2006"
	patient, test := root.At("PatientDemographics"), root.At("TestDemographics")
	rec.Patient = record.Patient{
		Name: record.JoinKnown(patient.Text("PatientFirstName"), patient.Text("PatientLastName")),
		ID:   patient.Text("PatientID"), Sex: record.ParseSex(patient.Text("Gender")),
	}
	if strings.EqualFold(cmp.Or(patient.Text("AgeUnits"), "years"), "years") {
		rec.Patient.Age = record.ParseAge(patient.Text("PatientAge"))
	}
	rec.Patient.Born, _ = time.Parse(dateLayout, patient.Text("DateofBirth"))
	rec.SetStart(dateLayout, test.Text("AcquisitionDate"), test.Text("AcquisitionTime"))
	rec.Comment(test.Text("AcquisitionDevice"))

	// A line of the interpretation is made of statements, of which the last is flagged.
	var line []string
	for _, statement := range root.All("Diagnosis", "DiagnosisStatement") {
		line = append(line, statement.Text("StmtText"))
		for _, flag := range statement.All("StmtFlag") {
			if flag.Text() == "ENDSLINE" {
				rec.Comment(record.JoinKnown(line...))
				line = nil
			}
		}
	}
	rec.Comment(record.JoinKnown(line...))
}
