package evaluate

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
)

func TestIntervalsResamplePatientsNotBeats(t *testing.T) {
	// Ten patients are always right and ten always wrong, so a draw is binomial:
	// its 2.5th and 97.5th percentiles are 6 and 14 of 20, give or take one for the draws.
	var cases []analysis.Case
	var counts []Counts
	for i := range 40 {
		cases = append(cases, analysis.Case{Patient: fmt.Sprint(i % 20), Database: "a"})
		counts = append(counts, Counts{TP: 500 * (i % 2), FN: 500 * (1 - i%2)})
	}
	row := Row{}.tallied(cases, counts)
	if row.Patients != 20 || row.TP != 10000 || row.Sensitivity.Value != 0.5 || math.Abs(row.Sensitivity.Low-0.3) > 0.051 || math.Abs(row.Sensitivity.High-0.7) > 0.051 {
		t.Errorf("got %+v", row)
	}
	data, err := json.Marshal(Row{}.tallied(cases[:1], counts[:1]))
	for _, want := range []string{`"sensitivity":{"value":0,"low":null,"high":null}`, `"specificity":{"value":null,`} {
		if err != nil || !strings.Contains(string(data), want) {
			t.Errorf("one patient with one class gives %s and %v, want %s", data, err, want)
		}
	}
}

func caseOf(name string, src ecg.Source, labels *ecg.Labels) analysis.Case {
	return analysis.Case{Name: name, Patient: name, Database: "made", Labels: labels, Open: func() (analysis.SourceCloser, error) {
		return struct {
			ecg.Source
			io.Closer
		}{src, io.NopCloser(nil)}, nil
	}}
}

func TestNoiseIsThePapersFormula(t *testing.T) {
	samples := make([]float32, 50_000)
	for i := range samples {
		samples[i] = float32(700 + 400*(i%2)) // a standard deviation of 200
	}
	clean, _ := ecg.NewMemory(250, []string{"I"}, [][]float32{samples})
	src, err := noise{gain: 0.3, radiansPerSecond: 4}.open(caseOf("a", clean, nil))
	if err != nil {
		t.Fatal(err)
	}
	got := make([]float32, 40_000)
	if err := src.Read([][]float32{got}, 1234); err != nil {
		t.Fatal(err)
	}
	for k, sample := range got {
		seconds := float64(1234+k) / 250
		want := float64(samples[1234+k]) + 200*0.3*(math.Sin(4*seconds)+math.Cos(2*math.Pi*60*seconds)/2)
		if math.Abs(float64(sample)-want) > 0.01 {
			t.Fatalf("sample %d is %g, want %g", 1234+k, sample, want)
		}
	}
}

func TestTablesHaveARowForEachVariant(t *testing.T) {
	record, err := simulate.New(simulate.Options{
		Seed: 1, Duration: 3 * time.Minute, RateHz: 128, Leads: 1, Noise: 10,
		Episodes: []ecg.Episode{{Span: ecg.Span{Start: 80 * time.Second, End: 160 * time.Second}, Deviation: -150}},
	})
	if err != nil {
		t.Fatal(err)
	}
	study := analysis.Study{Params: analysis.Defaults(), Cases: []analysis.Case{caseOf("a", record, record.Labels())}}
	for name, want := range map[string]int{"kernel": 6, "bandwidth": 7, "wavelet": 7 * 3, "scale": 6 * 3, "noise": 30 * 3} {
		if testing.Short() && want > 7 {
			continue
		}
		rows, err := Run(t.Context(), Request{Study: study, Tables: []string{name}})
		if err != nil {
			t.Fatal(err)
		}
		variants := map[string]bool{}
		for _, row := range rows {
			variants[row.Method+row.Variant] = true
			if row.Table != name || row.Simulated != (name == "noise") || row.Episodes != 1 || name != "noise" && row.TP == 0 {
				t.Errorf("%s: got %+v", name, row)
			}
		}
		if len(variants) != want || len(rows) != want {
			t.Errorf("%s: got %d rows of %d variants, want %d", name, len(rows), len(variants), want)
		}
	}
	if _, err := Run(t.Context(), Request{Study: study, Methods: []string{"kde"}, Only: HeldOut}); err == nil {
		t.Error("one patient was held out from no one")
	}
}
