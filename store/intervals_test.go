package store_test

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/internal/wfdb"
	"holterm/testdata/need"
)

// pOnsets reads the marks that labels leave out: for each beat with a P wave, when that starts.
func pOnsets(t *testing.T, path string, layout ecg.Layout) (onsets []time.Duration) {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	file, err := wfdb.ParseAnnotations(data)
	if err != nil {
		t.Fatal(err)
	}
	for i, a := range file.List {
		if i > 0 && a.Code == wfdb.CodePWave && file.List[i-1].Code == wfdb.CodeWaveOn {
			onsets = append(onsets, layout.Time(file.List[i-1].Tick))
		}
	}
	return onsets
}

var standardLeads = strings.Fields("I II III aVR aVL aVF V1 V2 V3 V4 V5 V6")

// asTwelveLeads is ten seconds of a recording, with its leads repeated if it has too few.
func asTwelveLeads(t *testing.T, rec *store.Recording, from time.Duration) ecg.Source {
	layout := rec.Layout()
	samples := make([][]float32, len(layout.Channels))
	for i := range samples {
		samples[i] = make([]float32, layout.Sample(10*time.Second))
	}
	if err := rec.Read(samples, layout.Sample(from)); err != nil {
		t.Fatal(err)
	}
	src, err := ecg.NewMemory(layout.RateHz, standardLeads, slices.Repeat(samples, 12/len(samples)))
	if err != nil {
		t.Fatal(err)
	}
	return src
}

type errorsMS []float64

func (e errorsMS) check(t *testing.T, name string, wanted int, limit float64) {
	var bias, size float64
	for _, x := range e {
		bias, size = bias+x/float64(len(e)), size+math.Abs(x)/float64(len(e))
	}
	t.Logf("%s: mean absolute error %.1f ms, bias %+.1f ms, %d of %d", name, size, bias, len(e), wanted)
	if size > limit || 10*len(e) < 9*wanted {
		t.Errorf("%s: want an error of at most %g ms, and 90 %% measured", name, limit)
	}
}

func medianMS(times []time.Duration) float64 {
	slices.Sort(times)
	return times[len(times)/2].Seconds() * 1000
}

// The reference in ludb is the earliest onset and the latest end of the twelve leads.
func TestTwelveLeadIntervalsAgainstExperts(t *testing.T) {
	for _, floor := range []struct {
		folder              string
		annotators          []string
		pOnset, pr, qrs, qt float64
	}{{"ludb", standardLeads, 22, 15, 20, 30}, {"qtdb", []string{"q1c"}, 15, 15, 15, 25}} {
		t.Run(floor.folder, func(t *testing.T) {
			paths, err := store.Find(need.Shared(t, "data/"+floor.folder), store.Options{})
			if err != nil {
				t.Fatal(err)
			}
			var pOnset, pr, qrs, qt errorsMS
			var withP, invented int
			for _, path := range paths {
				rec, err := store.Open(path, store.Options{})
				if err != nil {
					t.Fatal(err)
				}
				labels, err := rec.Labels("")
				if err != nil {
					t.Fatal(err)
				}
				var onsets, prs, widths, qts, lags []time.Duration
				for _, annotator := range floor.annotators {
					onsets = append(onsets, pOnsets(t, strings.TrimSuffix(rec.Path, "hea")+strings.ToLower(annotator), rec.Layout())...)
				}
				slices.Sort(onsets)
				from := min(labels.Beats[0].Peak-time.Second/2, rec.Layout().Duration()-10*time.Second)
				r, err := analysis.Analyze(t.Context(), analysis.Request{Source: asTwelveLeads(t, rec, max(from, 0)), Params: analysis.Defaults()})
				if _ = rec.Close(); err != nil || r.TwelveLeads == nil {
					t.Fatalf("%s: no measurements (%v)", rec.Name, err)
				}
				for _, b := range ecg.BeatsIn(labels.Beats, ecg.Span{Start: from, End: from + 10*time.Second}) {
					if b.Onset == ecg.Unplaced || b.Offset == ecg.Unplaced {
						continue
					}
					widths = append(widths, b.Offset-b.Onset)
					if b.TEnd != ecg.Unplaced {
						qts = append(qts, b.TEnd-b.Onset)
					}
					if i, _ := slices.BinarySearch(onsets, b.Onset-400*time.Millisecond); i < len(onsets) && onsets[i] < b.Onset {
						prs = append(prs, b.Onset-onsets[i])
					}
					for _, ours := range ecg.BeatsIn(r.Beats, ecg.Span{Start: b.Onset - max(from, 0), End: b.Offset - max(from, 0)}) {
						lags = append(lags, ours.Onset+max(from, 0)-b.Onset)
					}
				}
				m := r.TwelveLeads.Measurements
				qrs = append(qrs, float64(*m.QRSMS)-medianMS(widths))
				if m.QTMS != nil && qts != nil {
					qt = append(qt, float64(*m.QTMS)-medianMS(qts))
				}
				switch {
				case 2*len(prs) > len(widths):
					if withP++; m.PRMS != nil && lags != nil {
						miss := float64(*m.PRMS) - medianMS(prs)
						pr, pOnset = append(pr, miss), append(pOnset, medianMS(lags)-miss)
					}
				case m.PRMS != nil:
					invented++
				}
			}
			pOnset.check(t, "P onset", withP, floor.pOnset)
			pr.check(t, "PR", withP, floor.pr)
			qrs.check(t, "QRS", len(paths), floor.qrs)
			qt.check(t, "QT", len(paths), floor.qt)
			if t.Logf("a PR in %d of %d recordings without P waves", invented, len(paths)-withP); invented > 2 {
				t.Error("want at most 2")
			}
		})
	}
}
