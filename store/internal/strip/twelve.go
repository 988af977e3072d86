package strip

import (
	"io"
	"math"
	"slices"
	"strings"

	"holterm/store/internal/lead"
	"holterm/store/internal/record"
)

// AssembleECG is [Assemble] for an electrocardiograph's file. It adds the limb
// leads where only eight are stored, and notes a calibration pulse at the end.
func AssembleECG(rec *record.Record, strips []Strip, closer io.Closer) error {
	for _, s := range strips {
		if err := record.CheckRate(s.RateHz); err != nil {
			return err
		}
	}
	if err := Assemble(rec, strips, closer); err != nil {
		return err
	}
	deriveLimbLeads(rec)
	findCalibration(rec)
	return record.CheckSignals(int64(len(rec.Signals)))
}

// limbLead is a sum of I and II, by Einthoven's and Goldberger's equations.
type limbLead struct {
	name  string
	i, ii float64
}

var limbLeads = []limbLead{{"III", -1, 1}, {"aVR", -0.5, -0.5}, {"aVL", 1, -0.5}, {"aVF", -0.5, 1}}

// derived has limb leads after the stored signals.
type derived struct {
	record.Samples
	stored, i, ii int
	leads         []limbLead
}

func deriveLimbLeads(rec *record.Record) {
	find := func(name string) int {
		return slices.IndexFunc(rec.Signals, func(s record.Signal) bool { return lead.Name(s.Name) == name })
	}
	if slices.ContainsFunc([]string{"I", "II", "V1", "V2", "V3", "V4", "V5", "V6"}, func(name string) bool { return find(name) < 0 }) {
		return
	}
	d := &derived{Samples: rec.Samples, stored: len(rec.Signals), i: find("I"), ii: find("II")}
	model, other := rec.Signals[d.i], rec.Signals[d.ii]
	if model.RateHz != other.RateHz || model.Unit != other.Unit {
		return
	}
	var names []string
	for _, limb := range limbLeads {
		if find(limb.name) < 0 {
			model.Name = limb.name
			rec.Signals, d.leads, names = append(rec.Signals, model), append(d.leads, limb), append(names, limb.name)
		}
	}
	if len(names) > 0 {
		rec.Samples, rec.Comments = d, append(rec.Comments, "Derived from I and II: "+strings.Join(names, ", "))
	}
}

// Read implements [record.Samples].
func (d *derived) Read(dst []float64, signal int, from int64) error {
	if signal < d.stored {
		return d.Samples.Read(dst, signal, from)
	}
	second, limb := make([]float64, len(dst)), d.leads[signal-d.stored]
	if err := d.Samples.Read(dst, d.i, from); err != nil {
		return err
	}
	err := d.Samples.Read(second, d.ii, from)
	for i := range dst {
		dst[i] = limb.i*dst[i] + limb.ii*second[i]
	}
	return err
}

// findCalibration looks in the last second for the pulse with which Philips' carts end a
// recording, and which would pass for a beat: 1 mV in every lead for 200 ms, after 100 ms of zero.
func findCalibration(rec *record.Record) {
	const leastLeads, leastSeconds, zeroSeconds, toleranceUV = 6, 0.15, 0.12, 25
	first := rec.Signals[0]
	tail := make([]float64, min(int64(first.RateHz), first.Samples))
	from, leadsAtPulse := first.Samples-int64(len(tail)), make([]int, len(tail))
	for i, s := range rec.Signals {
		if len(rec.Signals) < leastLeads || s.RateHz != first.RateHz || rec.Samples.Read(tail, i, from) != nil {
			return
		}
		scale := lead.Microvolts(s.Unit)
		for j, v := range tail {
			if math.Abs(v*scale-1000) < toleranceUV {
				leadsAtPulse[j]++
			}
		}
	}
	start := slices.Index(leadsAtPulse, len(rec.Signals))
	if end := start + int(leastSeconds*first.RateHz); start > 0 && end < len(tail) && slices.Min(leadsAtPulse[start:end+1]) == len(rec.Signals) {
		rec.Calibration = max(record.Seconds(float64(from+int64(start))/first.RateHz-zeroSeconds), 0)
		rec.Comments = append(rec.Comments, "It ends with a calibration pulse, which is not analysed")
	}
}
