package store

import (
	"cmp"
	"io"
	"math"

	"holterm/analysis/ecg"
	"holterm/store/internal/label"
	"holterm/store/internal/label/text"
	"holterm/store/internal/record"
	"holterm/store/internal/wfdb"
)

// WriteRevised writes an annotator's annotations as a WFDB file, changed only where
// the labels differ from those that [Recording.Labels] reads in them. All else keeps
// its code, time and text. Annotations in another format are written as by [WriteLabels].
func (r *Recording) WriteRevised(w io.Writer, annotator string, revised *ecg.Labels) error {
	rateHz := cmp.Or(r.Layout().RateHz, r.tickRateHz)
	file := r.annotations(annotator)
	if file == nil {
		return WriteLabels(w, revised, rateHz)
	}
	if err := record.CheckRate(cmp.Or(file.TickRateHz, r.tickRateHz)); err != nil {
		return err
	}
	return label.Revise(file, r.labelled(), revised).Write(w)
}

// annotations joins an annotator's files. It is nil unless all are WFDB's, as they are stored or as rdann prints them.
func (r *Recording) annotations(annotator string) *wfdb.Annotations {
	var joined *wfdb.Annotations
	for _, path := range r.filesOf(annotator) {
		data, _ := r.disk.ReadFile(path, maxAnnotationBytes) // what cannot be read does not parse
		file, err := wfdb.ParseAnnotations(data)
		if err != nil {
			plain, _ := text.Decode(data)
			if file, err = text.Rdann(plain, r.tickRateHz); err != nil || len(file.List) == 0 {
				return nil
			}
		}
		if joined == nil {
			joined = file
			continue
		}
		ticks := cmp.Or(joined.TickRateHz, r.tickRateHz) / cmp.Or(file.TickRateHz, r.tickRateHz)
		for _, a := range file.List {
			a.Tick = int64(math.Round(float64(a.Tick) * ticks))
			joined.List = append(joined.List, a)
		}
	}
	return joined
}
