package export

import (
	"bufio"
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"sort"
	"strconv"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/review"
)

// classifiers are those whose verdicts each episode has.
func (f Findings) classifiers() []ecg.Classifier {
	classifiers := []ecg.Classifier{"kde", "svm"}
	if chosen := f.Result.Params.Classifier; !slices.Contains(classifiers, chosen) {
		classifiers = append(classifiers, chosen)
	}
	return classifiers
}

// EpisodesCSV writes a row for each episode, the rejected ones too.
func (f Findings) EpisodesCSV(w io.Writer) error { return f.episodesCSV(w, f.episodes()) }

// PossibleCSV is [Findings.EpisodesCSV] for the possible episodes that have not been accepted.
func (f Findings) PossibleCSV(w io.Writer) error { return f.episodesCSV(w, f.outcome().Possible) }

func (f Findings) episodesCSV(w io.Writer, episodes []review.Episode) error {
	header := []string{"record", "lead", "lead_name", "start_s", "peak_s", "end_s", "peak_uv", "class", "review", "edited", "reviewer", "note", "disagreement"}
	for _, c := range f.classifiers() {
		header = append(header, string(c)+"_ischemic", string(c)+"_score")
	}
	rows := [][]string{append(header, "probability", "class_sure", "level_uv", "slope_uv_per_s", "sustained", "in_af")}
	for _, e := range episodes {
		row := []string{
			Cell(f.Recording.Name), strconv.Itoa(int(e.Lead)), Cell(f.Result.Layout.Name(e.Lead)),
			seconds(e.Start).String(), seconds(e.Peak).String(), seconds(e.End).String(), rounded(e.Deviation, 0).String(),
			Cell(string(e.Class)), Cell(string(e.Status)), strconv.FormatBool(e.Edited), Cell(f.Reviewer), Cell(e.Note), string(e.Disagreement),
		}
		for _, c := range f.classifiers() {
			if v, ok := e.Verdict(c); ok {
				row = append(row, strconv.FormatBool(v.Ischemic), rounded(v.Score, 6).String())
			} else {
				row = append(row, "", "")
			}
		}
		more, probability := f.episodeJSON(e), ""
		if more.Probability != nil {
			probability = more.Probability.String()
		}
		rows = append(rows, append(row, probability, strconv.FormatBool(e.ClassSure), more.Level.String(), more.Slope.String(),
			strconv.FormatBool(e.Sustained), strconv.FormatBool(e.InFibrillation)))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// RhythmCSV writes a row for each rhythm event, the rejected ones too.
func (f Findings) RhythmCSV(w io.Writer) error {
	rows := [][]string{{"record", "kind", "start_s", "end_s", "beats", "rate_bpm", "review", "edited", "reviewer", "note"}}
	for _, e := range f.outcome().Rhythm {
		rows = append(rows, []string{
			Cell(f.Recording.Name), Cell(string(e.Kind)), seconds(e.Start).String(), seconds(e.End).String(), strconv.Itoa(e.Beats),
			rounded(e.Rate, 0).String(), Cell(string(e.Status)), strconv.FormatBool(e.Edited), Cell(f.Reviewer), Cell(e.Note),
		})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// BeatsCSV writes a row for each beat in a span.
func (f Findings) BeatsCSV(w io.Writer, within ecg.Span) error {
	out := csv.NewWriter(w)
	_ = out.Write([]string{"iso_s", "onset_s", "peak_s", "offset_s", "t_peak_s", "t_end_s", "kind", "class", "template"}) // Error has any failure
	for _, b := range ecg.BeatsIn(f.Result.Beats, within) {
		_ = out.Write([]string{
			mark(b.Iso).String(), mark(b.Onset).String(), seconds(b.Peak).String(), mark(b.Offset).String(),
			mark(b.TPeak).String(), mark(b.TEnd).String(), b.Kind.String(), b.Class.String(), strconv.Itoa(int(b.Template)),
		})
	}
	out.Flush()
	return out.Error()
}

// TrendsCSV writes the heart rate and each lead's ST series, a row for each step in a span.
func (f Findings) TrendsCSV(w io.Writer, within ecg.Span) error {
	r, out := f.Result, csv.NewWriter(w)
	row := []string{"time_s", "heart_rate_bpm"}
	var slopes []string
	for _, trend := range r.Trends {
		name := r.Layout.Name(trend.Lead)
		if slices.ContainsFunc(r.Layout.Channels, func(c ecg.Channel) bool { return c.Name == name && c.Lead != trend.Lead }) {
			name += "_" + strconv.Itoa(int(trend.Lead))
		}
		row = append(row, "st_level_uv_"+name, "st_reference_uv_"+name, "st_deviation_uv_"+name)
		slopes = append(slopes, "st_slope_uv_per_s_"+name)
	}
	_ = out.Write(slices.Concat(row, []string{"qt_ms", "qtc_ms"}, slopes)) // Error has any failure
	for i, rate := range r.HeartRate.Values {
		t := r.HeartRate.Time(i)
		if t < within.Start || t >= within.End {
			continue
		}
		row = append(row[:0], seconds(t).String(), cmp.Or(rounded(rate, 1).String(), "nan"))
		for _, trend := range r.Trends {
			for _, series := range []ecg.Series[ecg.Microvolts]{trend.Level, trend.Reference, trend.Deviation} {
				row = append(row, cmp.Or(rounded(series.At(t), 1).String(), "nan"))
			}
		}
		row = append(row, cmp.Or(rounded(r.QT.At(t), 0).String(), "nan"), cmp.Or(rounded(r.QTc.At(t), 0).String(), "nan"))
		for _, trend := range r.Trends {
			row = append(row, cmp.Or(rounded(trend.Slope.At(t), 0).String(), "nan"))
		}
		_ = out.Write(row)
	}
	out.Flush()
	return out.Error()
}

// SamplesCSV writes one signal's samples in a span, in the file's own unit and at its own rate.
func SamplesCSV(ctx context.Context, w io.Writer, rec *store.Recording, signal ecg.Lead, within ecg.Span) error {
	count := int(rec.Signals[signal].Samples)
	from := int64(sort.Search(count, func(i int) bool { return rec.SampleTime(signal, int64(i)) >= within.Start }))
	end := int64(sort.Search(count, func(i int) bool { return rec.SampleTime(signal, int64(i)) >= within.End }))
	out := bufio.NewWriterSize(w, 1<<16)
	row := []byte("time_s,value\n")
	for block := make([]float64, 1<<14); ; from += int64(len(block)) {
		if _, err := out.Write(row); err != nil || from >= end {
			return cmp.Or(err, out.Flush())
		}
		block = block[:min(int64(len(block)), end-from)]
		if err := cmp.Or(ctx.Err(), rec.ReadSignal(block, signal, from)); err != nil {
			return err
		}
		row = row[:0]
		for i, v := range block {
			row = strconv.AppendFloat(row, float64(rec.SampleTime(signal, from+int64(i)))/1e9, 'f', -1, 64)
			if row = append(row, ','); math.IsNaN(v) {
				row = append(row, "nan"...)
			} else {
				// Twelve digits keep all that 32 bits hold, and drop the noise of dividing by the gain.
				row = strconv.AppendFloat(row, v, 'g', 12, 64)
			}
			row = append(row, '\n')
		}
	}
}
