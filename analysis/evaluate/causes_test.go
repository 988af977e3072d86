package evaluate

import (
	"slices"
	"sync"
	"testing"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/internal/cause"
	"holterm/store/corpus"
	"holterm/testdata/need"
)

func realStudy(t *testing.T, folders ...string) analysis.Study {
	t.Helper()
	if testing.Short() {
		t.Skip("analyses a whole database")
	}
	for i, folder := range folders {
		folders[i] = need.Shared(t, "data/"+folder)
	}
	cases, _, err := corpus.Load(t.Context(), folders, corpus.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return analysis.Study{Cases: cases, Params: analysis.Defaults()}
}

func rowOf(t *testing.T, rows []Row, table, method string, protocol Protocol) Row {
	t.Helper()
	i := slices.IndexFunc(rows, func(r Row) bool { return r.Table == table && r.Method == method && r.Protocol == protocol })
	if i < 0 {
		t.Fatalf("no row for %s, %s, %s", table, method, protocol)
	}
	t.Logf("%s, %s, %s: %+v", table, method, protocol, rows[i].Counts)
	return rows[i]
}

func TestCauseFloors(t *testing.T) {
	both := Request{Study: realStudy(t, "edb", "ltst50")} // loaded together, so that a patient of both has one name
	withEpisodes := func(database string) analysis.Study {
		return both.withCases(func(c analysis.Case) bool { return c.Database == database && len(c.Labels.Episodes) > 0 })
	}
	study := withEpisodes("ltst50")
	measured, err := measureEvents(t.Context(), study)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := causeRows(t.Context(), Request{Methods: []string{byHeartRate, minchole}}, study, measured)
	if err != nil {
		t.Fatal(err)
	}
	const question = "ischemic or rate-related"
	ours, theirs := rowOf(t, rows, question, byHeartRate, HeldOut), rowOf(t, rows, question, minchole, HeldOut)
	if ours.TP+ours.FN != 78 || ours.FP+ours.TN != 25 || ours.Simulated {
		t.Errorf("counted %+v, want the 78 ischemic and 25 rate-related episodes", ours.Counts)
	}
	if ours.balanced() < 0.75 || ours.balanced() <= theirs.balanced() {
		t.Errorf("balanced accuracy is %.3f; the floor is 0.75, and Mincholé's method has %.3f", ours.balanced(), theirs.balanced())
	}
	if sure := rowOf(t, rows, surely, byHeartRate, HeldOut); 20*sure.FN > 78 || 10*sure.TN < 4*25 {
		t.Errorf("%+v: want at most 5 %% of the ischemic episodes dismissed, and 40 %% of the rate-related ones recognised", sure.Counts)
	}
	if paper := rowOf(t, rows, question, minchole, Paper); paper.balanced() < 0.7 || len(paper.Features) == 0 {
		t.Errorf("Mincholé's method has %.3f under its own protocol, with %v", paper.balanced(), paper.Features)
	}
	for _, task := range []string{"episode or sudden step", "ischemic or any other event", threeCauses} {
		if row := rowOf(t, rows, task, minchole, HeldOut); row.balanced() < 0.65 || !row.Simulated {
			t.Errorf("%s: balanced accuracy %.3f, labelled simulated: %v", task, row.balanced(), row.Simulated)
		}
	}

	t.Run("fitted at 50 Hz and used at 250", func(t *testing.T) {
		longTerm := slices.Concat(measured...)
		// All episodes of the European database are ischemic.
		european, shared := judgedByRates(t, withEpisodes("edb"), longTerm)
		if european.TP+european.FN != 19 || european.TP < 17 || shared == 0 {
			t.Errorf("%+v: want 17 of the 19 called ischemic, and some patients known to be in both databases (%d)", european, shared)
		}
		// So the rate-related ones have to be Long-Term recordings, brought back to 250 Hz.
		fast := both.withCases(func(c analysis.Case) bool {
			return slices.ContainsFunc(c.Labels.Episodes, func(e ecg.Episode) bool { return e.Class == ecg.RateRelated })
		})
		for i, c := range fast.Cases {
			fast.Cases[i].Open = func() (analysis.SourceCloser, error) {
				src, err := c.Open()
				return fivefold{src}, err
			}
		}
		if counts, _ := judgedByRates(t, fast, longTerm); counts.TN+counts.FP != 25 || counts.TN < 15 {
			t.Errorf("%+v: want 15 of the 25 called rate-related", counts)
		}
	})
}

// fivefold is a source of one lead at five times its rate, by straight lines.
type fivefold struct{ analysis.SourceCloser }

func (f fivefold) Layout() ecg.Layout {
	layout := f.SourceCloser.Layout()
	layout.RateHz, layout.Samples = 5*layout.RateHz, 5*layout.Samples
	return layout
}

func (f fivefold) Read(dst [][]float32, from int64) error {
	first, slow := from/5-1, make([]float32, len(dst[0])/5+4)
	err := f.SourceCloser.Read([][]float32{slow}, first)
	for i := range dst[0] {
		at := from + int64(i) - 5*first
		dst[0][i] = slow[at/5] + float32(at%5)/5*(slow[at/5+1]-slow[at/5])
	}
	return err
}

// judgedByRates judges each recording's episodes by a model of the other patients' cases.
// shared counts the recordings for which that left some out.
func judgedByRates(t *testing.T, study analysis.Study, cases []cause.Case) (counts Counts, shared int) {
	var mu sync.Mutex
	err := study.Each(t.Context(), func(x analysis.Example) error {
		others := slices.DeleteFunc(slices.Clone(cases), func(c cause.Case) bool { return c.Patient == x.Patient })
		model, err := cause.Train(others)
		if err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		if len(others) < len(cases) {
			shared++
		}
		for _, e := range x.Labels.Episodes {
			counts.count(e.Class == ecg.Ischemic, model.ByRates(cause.MeasureRates(cause.Recording{Beats: x.Result.Beats, Trends: x.Result.Trends}, cause.EpisodeEvent(e))) >= 0.5)
		}
		return nil
	})
	if t.Logf("%+v; %d recordings of patients in the training set", counts, shared); err != nil {
		t.Fatal(err)
	}
	return counts, shared
}

func TestInfarctionFloors(t *testing.T) {
	rows, err := Run(t.Context(), Request{Study: realStudy(t, "ptbxl"), Methods: []string{"median-beat", "gohel"}, Only: HeldOut})
	if err != nil {
		t.Fatal(err)
	}
	ours, theirs := rowOf(t, rows, "infarction or control", "median-beat", HeldOut), rowOf(t, rows, "infarction or control", "gohel", HeldOut)
	if ours.TP+ours.FN != 49 || ours.FP+ours.TN != 220 || ours.sensitivity() < 0.80 || ours.specificity() < 0.88 {
		t.Errorf("%+v: want Se 0.80 of 49 at Sp 0.88 of 220", ours.Counts)
	}
	if theirs.balanced() < 0.68 || theirs.balanced() >= ours.balanced() {
		t.Errorf("Gohel's method has a balanced accuracy of %.3f, and the default %.3f", theirs.balanced(), ours.balanced())
	}
}
