package analysis_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/internal/class"
	"holterm/analysis/simulate"
)

func classesOf(t testing.TB, src ecg.Source) *analysis.Result {
	t.Helper()
	return mustAnalyze(t, analysis.Request{Source: src, Until: analysis.StageRelabel})
}

// spelt is the beats' classes, a letter each.
func spelt(beats []ecg.Beat) string {
	var letters strings.Builder
	for _, b := range beats {
		letters.WriteString(b.Class.String())
	}
	return letters.String()
}

// checkTemplates holds the templates and kinds against the beats.
func checkTemplates(t *testing.T, r *analysis.Result) {
	t.Helper()
	counts := make([]int, len(r.Templates)+1)
	for _, b := range r.Beats {
		counts[b.Template]++
		if b.Template == 0 || !(b.Oddness >= 0) || b.Kind == ecg.Normal && b.Class != ecg.ClassN || (b.Kind == ecg.Paced) != (b.Class == ecg.ClassP) {
			t.Fatalf("got the beat %+v", b)
		}
	}
	for i, template := range r.Templates {
		if typical := class.Nearest(r.Beats, template.Typical, 0); int(template.ID) != i+1 || template.Beats != counts[i+1] || r.Beats[typical].Template != template.ID {
			t.Errorf("got %+v with %d beats", template, counts[i+1])
		}
	}
}

// misclassed counts the simulated beats that are found with another class. F passes for V.
func misclassed(truth, found []ecg.Beat) (count int) {
	for _, b := range truth {
		i := class.Nearest(found, b.Peak, 150*time.Millisecond)
		if i >= 0 && found[i].Class != b.Class && b.Class != ecg.ClassF {
			count++
		}
	}
	return count
}

func TestEachRhythmHasItsClass(t *testing.T) {
	event := func(kind ecg.RhythmKind, length float64, rate ecg.BPM) simulate.Options {
		return simulate.Options{Rhythm: []ecg.RhythmEvent{{Kind: kind, Span: between(60, 60+length), Rate: rate}}}
	}
	for name, o := range map[string]simulate.Options{
		"bigeminy":          event(ecg.Bigeminy, 170, 0),
		"short run":         event(ecg.VentricularRun, 2, 0),
		"long run":          event(ecg.VentricularRun, 170, 160),
		"idioventricular":   event(ecg.VentricularRun, 40, 60),
		"atrial run":        event(ecg.SupraventricularRun, 90, 0),
		"sinus tachycardia": {HeartRate: 95, Episodes: []ecg.Episode{{Span: between(100, 160), Deviation: -150, Class: ecg.RateRelated}}},
		"pacing":            event(ecg.Pacing, 60, 0),
		"block":             {BundleBlocks: []ecg.Span{between(60, 100), between(150, 160)}},
	} {
		for _, layout := range []struct {
			rateHz float64
			leads  int
		}{{50, 1}, {250, 2}, {1000, 12}} {
			if name == "pacing" && layout.rateHz < 200 {
				continue // no spike can be seen
			}
			t.Run(fmt.Sprint(name, layout), func(t *testing.T) {
				o.Duration, o.RateHz, o.Leads, o.Noise, o.Wander = 4*time.Minute, layout.rateHz, layout.leads, 10, 80
				record := simulation(t, o)
				r, truth := classesOf(t, record), record.Labels().Beats
				checkTemplates(t, r)
				if wrong := misclassed(truth, r.Beats); wrong > 2 || len(r.Templates) > 8 {
					t.Errorf("%d wrong, in %d templates:\n got %s\nwant %s", wrong, len(r.Templates), spelt(r.Beats), spelt(truth))
				}
				at := func(s float64) ecg.Beat { return ecg.BeatsIn(r.Beats, between(s, s+5))[0] }
				if name == "block" && (at(80).Template == at(30).Template || at(80).Template != at(155).Template || at(80).Kind != ecg.Normal) {
					t.Errorf("got %+v in the block and %+v outside", at(80), at(30))
				}
			})
		}
	}
}

func TestVentricularTachycardiaThatFillsARecording(t *testing.T) {
	record := simulation(t, simulate.Options{Duration: 2 * time.Minute, Noise: 10, Rhythm: []ecg.RhythmEvent{{Kind: ecg.VentricularRun, Span: between(10, 110), Rate: 160}}})
	samples := samplesOf(t, record)
	for _, seconds := range []int{10, 80} {
		got := spelt(classesOf(t, sourceOf(t, 250, [][]float32{samples[0][20*250:][:seconds*250], samples[1][20*250:][:seconds*250]})).Beats)
		if strings.Count(got, "V") < seconds*160/60-2 {
			t.Errorf("%d s gave %s", seconds, got)
		}
	}
}

func withEctopy(t testing.TB) *simulate.Record {
	return simulation(t, simulate.Options{Seed: 3, Duration: 8 * time.Minute, Noise: 10, Rhythm: []ecg.RhythmEvent{{Kind: ecg.Trigeminy, Span: between(60, 120)}}})
}

func peaksOf(beats []ecg.Beat, c ecg.BeatClass) (peaks []time.Duration) {
	for _, b := range beats {
		if b.Class == c {
			peaks = append(peaks, b.Peak)
		}
	}
	return peaks
}

func TestEctopyInOneLeadOnly(t *testing.T) {
	record := withEctopy(t)
	samples, truth := samplesOf(t, record), record.Labels().Beats
	// The second lead gets a conducted complex in place of each ventricular one.
	usual := slices.Clone(samples[1][record.Layout().Sample(truth[5].Peak)-25:][:125])
	for _, peak := range peaksOf(truth, ecg.ClassV) {
		copy(samples[1][record.Layout().Sample(peak)-25:], usual)
	}
	if r := classesOf(t, sourceOf(t, 250, samples)); misclassed(truth, r.Beats) > 1 {
		t.Errorf("got %s\nwant %s", spelt(r.Beats), spelt(truth))
	}
}

func TestClassesDoNotDependOnCores(t *testing.T) {
	record := simulation(t, simulate.Holter(2, 20*time.Minute))
	one := mustAnalyze(t, analysis.Request{Source: record, Until: analysis.StageClasses, Workers: 1})
	many := mustAnalyze(t, analysis.Request{Source: record, Until: analysis.StageClasses, Workers: 5})
	if !slices.Equal(one.Beats, many.Beats) || !slices.Equal(one.Templates, many.Templates) {
		t.Error("one worker and five differ")
	}
}

func TestAReviewersWordOnBeats(t *testing.T) {
	record := withEctopy(t)
	machine := classesOf(t, record)
	odd := peaksOf(machine.Beats, ecg.ClassV)
	corrected := func(c ecg.Corrections) (*analysis.Result, ecg.Beat) {
		r := mustAnalyze(t, analysis.Request{Source: record, Corrections: c, Previous: machine, Until: analysis.StageRelabel})
		checkTemplates(t, r)
		return r, r.Beats[class.Nearest(r.Beats, odd[0], time.Second)]
	}
	_, was := corrected(ecg.Corrections{})

	r, b := corrected(ecg.Corrections{Relabels: []ecg.Relabel{{Beats: odd, Class: ecg.ClassN}}})
	if b.Kind != ecg.Normal || r.Templates[b.Template-1].Class != ecg.ClassN || !reflect.DeepEqual(r.Ran, []analysis.Stage{analysis.StageRelabel}) {
		t.Errorf("relabelling gave %+v and %+v, and ran %v", b, r.Templates, r.Ran)
	}
	r, b = corrected(ecg.Corrections{Relabels: []ecg.Relabel{{Beats: []time.Duration{odd[0] + 100*time.Millisecond, odd[1], time.Hour}, Apart: true}}})
	if last := r.Templates[len(r.Templates)-1]; len(r.Templates) != len(machine.Templates)+1 || b.Template != last.ID || last.Beats != 2 || last.Class != ecg.ClassV {
		t.Errorf("splitting gave %+v and %+v", b, r.Templates)
	}
	if r, _ = corrected(ecg.Corrections{Relabels: []ecg.Relabel{{Beats: odd, Apart: true}}}); len(r.Templates) > len(machine.Templates) {
		t.Errorf("an emptied template is kept: %+v", r.Templates)
	}
	if _, b = corrected(ecg.Corrections{RemovedBeats: odd[:1], AddedBeats: []time.Duration{odd[0] + 20*time.Millisecond}}); b.Class != ecg.ClassV || b.Template != was.Template {
		t.Errorf("removing and adding back %+v gave %+v", was, b)
	}
	given := slices.Clone(record.Labels().Beats)
	given[7].Class, given[class.Nearest(given, odd[0], time.Second)].Class = ecg.ClassV, ecg.ClassS
	if r, _ = corrected(ecg.Corrections{Beats: given}); spelt(r.Beats) != spelt(given) {
		t.Errorf("a file's classes %s became %s", spelt(given), spelt(r.Beats))
	}
	if _, b = corrected(ecg.Corrections{}); b != was {
		t.Errorf("the machine's %+v became %+v", was, b)
	}
}

// BenchmarkRelabel reports the time to relabel the ventricular beats, over that of a whole analysis.
func BenchmarkRelabel(b *testing.B) {
	src := sourceOf(b, 250, samplesOf(b, simulation(b, simulate.Holter(1, 4*time.Hour))))
	var whole, relabel time.Duration
	for b.Loop() {
		start := time.Now()
		r := mustAnalyze(b, analysis.Request{Source: src})
		corrections, between := ecg.Corrections{Relabels: []ecg.Relabel{{Beats: peaksOf(r.Beats, ecg.ClassV), Class: ecg.ClassN}}}, time.Now()
		mustAnalyze(b, analysis.Request{Source: src, Previous: r, Corrections: corrections})
		whole, relabel = whole+between.Sub(start), relabel+time.Since(between)
	}
	b.ReportMetric(float64(relabel)/float64(whole), "of-whole")
}
