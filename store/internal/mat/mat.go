// Package mat reads MATLAB's files of levels 4 and 5. They hold variables and no
// recording, so the largest matrix is taken as the samples and the others by their names.
package mat

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"holterm/store/internal/disk"
	"holterm/store/internal/lead"
	"holterm/store/internal/record"
	"holterm/store/internal/strip"
)

const saveAlone = "save the samples alone as one matrix, or as CSV"

// Is reports whether a file starts as one of level 4 or 5 does.
func Is(head []byte) bool {
	_, _, _, isLevel4 := parseLevel4(head)
	return isLevel4 || isLevel5(head)
}

func isLevel5(head []byte) bool {
	if len(head) < level5HeaderBytes {
		return false
	}
	mark := string(head[level5HeaderBytes-4 : level5HeaderBytes])
	return mark == "\x00\x01IM" || mark == "\x01\x00MI"
}

// Open opens a file, with PhysioNet's .info file if that lies beside it. A rate that neither states is 0.
func Open(d disk.Disk, path string) (*record.Record, error) {
	file, err := d.Open(path)
	if err != nil {
		return nil, err
	}
	w, rec := &workspace{file: file}, &record.Record{Files: []string{path}}
	if err := w.read(d, rec); err != nil {
		_ = w.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rec, nil
}

func (w *workspace) read(d disk.Disk, rec *record.Record) (err error) {
	if head := make([]byte, level5HeaderBytes); w.file.Fill(head, 0) == nil && isLevel5(head) {
		err = w.readLevel5(head)
	} else {
		err = w.readLevel4()
	}
	if err != nil {
		return err
	}
	strips, err := w.strips(rec)
	if err != nil {
		return err
	}
	w.describe(rec)
	if err := applyInfo(d, rec, strips); err != nil {
		return err
	}
	return strip.Assemble(rec, strips, w)
}

// The names under which programs save what they know of the samples, in lower case and without underscores.
var (
	rateName  = regexp.MustCompile(`^(fs|sr|s?freq|frequency|s?rate|sampl(e|ing)(rate|freq|frequency)|samplespersecond)(hz|ecg)?$`)
	labelName = regexp.MustCompile(`^(desc|description|labels?|leads?|(lead|sig|signal|ch|chan|channel)(names?|labels?))$`)
	unitName  = regexp.MustCompile(`^units?$`)
	gainName  = regexp.MustCompile(`^(adc)?gain$`)
	zeroName  = regexp.MustCompile(`^(adczero|baseline)$`)
	timeName  = regexp.MustCompile(`^(t|tm|ts|times?|timestamps?)$`)
	// BIOPAC gives the interval between samples, and its unit.
	intervalName, intervalUnitName = regexp.MustCompile(`^isi$`), regexp.MustCompile(`^isiunits$`)

	sexName, ageName    = regexp.MustCompile(`^(sex|gender)$`), regexp.MustCompile(`^age$`)
	dateName, clockName = regexp.MustCompile(`^bdate$`), regexp.MustCompile(`^btime$`)
)

func (v variable) field() string { return v.name[strings.LastIndexByte(v.name, '.')+1:] }

func (v variable) is(name *regexp.Regexp) bool {
	return name.MatchString(strings.ToLower(strings.ReplaceAll(v.field(), "_", "")))
}

func (v variable) length() int64 { return max(v.rows, v.columns) }

// numbers are those of all variables of a name, or enough of them.
func (w *workspace) numbers(name *regexp.Regexp) (numbers []float64) {
	for _, v := range w.variables {
		if !v.isText && len(numbers) <= record.MaxSignals && v.is(name) {
			numbers = append(numbers, v.values()...)
		}
	}
	return numbers
}

func (w *workspace) texts(name *regexp.Regexp) (texts []string) {
	for _, v := range w.variables {
		if v.isText && len(texts) <= record.MaxSignals && v.is(name) {
			texts = append(texts, v.lines()...)
		}
	}
	return texts
}

// each is the ith of a list that has one for each of n signals, or one for all.
func each[T string | float64](list []T, i, n int) (value T) {
	switch len(list) {
	case n:
		return list[i]
	case 1:
		return list[0]
	}
	return value
}

// strips takes the largest matrix, and any other that is as long. Time runs along the longer side.
func (w *workspace) strips(rec *record.Record) (strips []strip.Strip, err error) {
	const fewestSamples = 16
	matrices := slices.DeleteFunc(slices.Clone(w.variables), func(v variable) bool {
		return v.isText || v.rows*v.columns == 0 || v.length() < fewestSamples || v.is(timeName)
	})
	if len(matrices) == 0 {
		return nil, record.Refuse(saveAlone, "it has no matrix of samples")
	}
	largest := slices.MaxFunc(matrices, func(a, b variable) int { return cmp.Compare(a.rows*a.columns, b.rows*b.columns) })
	for _, v := range matrices {
		width := min(v.rows, v.columns)
		if v.length() != largest.length() {
			if v.rows*v.columns > largest.rows*largest.columns/4 {
				rec.Warn("%s: the samples are taken from %s, and %s is left out, being of another length", w.file.Path, largest.name, v.name)
			}
			continue
		}
		if err := record.CheckSignals(int64(len(strips)) + width); err != nil {
			return nil, err
		}
		for i := range width {
			strips = append(strips, strip.Strip{Name: v.signalName(i), Counts: v.signal(i)})
		}
	}
	rateHz := w.rateHz(largest.length())
	labels, units, gains, zeros := w.texts(labelName), w.texts(unitName), w.numbers(gainName), w.numbers(zeroName)
	for i := range strips {
		s, n := &strips[i], len(strips)
		if s.RateHz, s.Unit = rateHz, each(units, i, n); len(labels) == n {
			s.Name = labels[i]
		}
		s.Step = 1 / cmp.Or(each(gains, i, n), 1)
		s.Zero = -each(zeros, i, n) * s.Step
	}
	return strips, nil
}

func (v variable) signalName(i int64) string {
	switch {
	case min(v.rows, v.columns) > 1:
		return fmt.Sprint(v.name, " ", i+1)
	case lead.KindOf(v.field()) != lead.Unknown:
		return v.field()
	}
	return v.name
}

func (v variable) signal(i int64) strip.Stored {
	s := strip.Stored{File: v.file, Number: v.number, Offset: v.offset + i*v.number.Bytes, StrideBytes: v.rows * v.number.Bytes, Count: v.length()}
	if v.rows > v.columns {
		s.Offset, s.StrideBytes = v.offset+i*v.rows*v.number.Bytes, v.number.Bytes
	}
	return s
}

// rateHz is stated, or else follows from evenly spaced times in seconds.
func (w *workspace) rateHz(length int64) float64 {
	if rates := slices.Compact(w.numbers(rateName)); len(rates) == 1 && rates[0] > 0 {
		return rates[0]
	}
	if interval := each(w.numbers(intervalName), 0, 1); interval > 0 && each(w.texts(intervalUnitName), 0, 1) == "ms" {
		return 1000 / interval
	}
	for _, v := range w.variables {
		if v.isText || v.length() != length || min(v.rows, v.columns) != 1 || !v.is(timeName) {
			continue
		}
		var times [3]float64
		for i, at := range []int64{0, length / 2, length - 1} {
			if v.signal(0).Read(times[i:i+1], at) != nil {
				return 0
			}
		}
		const slowestHz = 33 // what seems slower has its times in another unit
		rateHz := float64(length-1) / (times[2] - times[0])
		if rateHz > slowestHz && rateHz <= record.MaxRateHz && math.Abs((times[1]-times[0])*rateHz-float64(length/2)) < 2 {
			return math.Round(rateHz*1000) / 1000
		}
	}
	return 0
}

func (w *workspace) describe(rec *record.Record) {
	rec.Patient = record.Patient{Sex: record.ParseSex(each(w.texts(sexName), 0, 1)), Age: record.ParseAge(fmt.Sprint(each(w.numbers(ageName), 0, 1)))}
	rec.SetStart("2/1/2006", each(w.texts(dateName), 0, 1), each(w.texts(clockName), 0, 1))
}
