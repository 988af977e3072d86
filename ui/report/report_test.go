package report_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/store/review"
	"holterm/testdata/need"
	"holterm/ui/report"
)

func analysed(t *testing.T, source ecg.Source) report.Report {
	t.Helper()
	result, err := analysis.Analyze(t.Context(), analysis.Request{Source: source, Params: analysis.Defaults(), Until: analysis.StageEpisodes})
	if err != nil {
		t.Fatal(err)
	}
	return report.Report{Recording: &store.Recording{Name: "rec42"}, Source: source, Result: result, Reviewer: "anna", Version: "v1.2.3"}
}

func simulated(t *testing.T, o simulate.Options) report.Report {
	t.Helper()
	source, err := simulate.New(o)
	if err != nil {
		t.Fatal(err)
	}
	return analysed(t, source)
}

func episode(start, length time.Duration, deviation ecg.Microvolts, status review.Status) review.Episode {
	return review.Episode{Status: status, Episode: ecg.Episode{
		Span: ecg.Span{Start: start, End: start + length}, Peak: start + length/2, Deviation: deviation, Class: ecg.Ischemic,
	}}
}

// reviewed has an episode of each status.
func reviewed(t *testing.T) report.Report {
	r := simulated(t, simulate.Options{Duration: 5 * time.Minute, RateHz: 100})
	r.Episodes = []review.Episode{
		episode(60*time.Second, 40*time.Second, -150, review.Accepted),
		episode(120*time.Second, 35*time.Second, 120, review.Unreviewed),
		episode(180*time.Second, 100*time.Second, -900, review.Rejected),
	}
	return r
}

// triangles has a peak each second, 1.5 mV over its troughs.
func triangles(t *testing.T, rateHz float64, names ...string) ecg.Source {
	samples := make([]float32, int(10*rateHz))
	for i := range samples {
		_, phase := math.Modf(float64(i) / rateHz)
		samples[i] = float32(7000 + 3000*math.Abs(phase-0.5))
	}
	source, err := ecg.NewMemory(rateHz, names, slices.Repeat([][]float32{samples}, len(names)))
	if err != nil {
		t.Fatal(err)
	}
	return source
}

func TestStripsAreTrueToScale(t *testing.T) {
	for _, c := range []struct {
		paper         report.Paper
		width, height float64
		rateHz        float64
	}{{report.A4, 210, 297, 128}, {report.Letter, 215.9, 279.4, 2000}} {
		r := analysed(t, triangles(t, c.rateHz, "II"))
		r.Paper, r.Episodes = c.paper, []review.Episode{episode(2*time.Second, 5*time.Second, 200, review.Accepted)}
		p := printed(t, r)
		near := func(what string, got, want float64) {
			if math.Abs(got-want) > 0.02 {
				t.Errorf("%s at %g Hz: %s is %.3f mm, want %g", c.paper, c.rateHz, what, got, want)
			}
		}
		near("the page's width", p.width, c.width)
		near("the page's height", p.height, c.height)
		var pulses, periods int
		for _, path := range p.paths {
			if len(path) == 6 {
				pulses++
				near("1 mV of the pulse", path[2].y-path[1].y, 10)
				near("200 ms of the pulse", path[3].x-path[2].x, 5)
				continue
			}
			var turns []point
			for i := 1; i+1 < len(path); i++ {
				if (path[i].y-path[i-1].y)*(path[i+1].y-path[i].y) < 0 {
					turns = append(turns, path[i])
				}
			}
			for i := 2; i < len(turns); i++ {
				periods++
				near("1 s of trace", turns[i].x-turns[i-2].x, 25)
				near("1.5 mV of trace", math.Abs(turns[i].y-turns[i-1].y), 15)
			}
		}
		if pulses < 2 || periods < 15 {
			t.Errorf("%s: measured %d pulses and %d periods, want at least 2 and 15", c.paper, pulses, periods)
		}
	}
}

func TestTellsReviewedFromUnreviewedAndCountsNoRejectedEpisode(t *testing.T) {
	r := reviewed(t)
	r.Result.Params.SVMC, r.Recording.Simulated = 17, true
	r.Episodes[0].Note = "chest pain (on stairs) \\ {nb}"
	p := printed(t, r)
	p.mustSay(t, "counted as the machine found them: 1 finding", "\nACCEPTED\n", "\nUNREVIEWED\n", " rejected",
		"2 events, 1m15s (25.0 %)", "-150 µV in V5 at 00:01:20 (no. 1)", "40s in V5",
		"anna", "holterm v1.2.3", "svm-c 17", r.Episodes[0].Note)
	for _, onEachPage := range []string{"not a medical device", "SIMULATED", "PRELIMINARY"} {
		if got := strings.Count(p.text(), onEachPage); got != p.pages {
			t.Errorf("%q stands %d times on %d pages", onEachPage, got, p.pages)
		}
	}
}

func TestAnonymousLeavesNoTraceOfThePatient(t *testing.T) {
	r := reviewed(t)
	r.Recording = &store.Recording{
		Name: "smith_day1", Start: time.Date(2019, 3, 14, 9, 26, 53, 0, time.UTC), HasClock: true, HasDate: true,
		Patient:  store.Patient{Name: "Jane Smith", ID: "MRN-77123", Age: 93, Sex: "F", Born: time.Date(1925, 7, 1, 0, 0, 0, 0, time.UTC)},
		Comments: []string{"lives in Springfield"}, Warnings: []string{"/data/smith.dat is cut short"},
	}
	r.Warnings, r.Episodes[0].Note = []string{"smith.jsonl is torn"}, "told Janet"
	named := printed(t, r)
	r.Anonymous = true
	anonymous := printed(t, r)
	for _, secret := range []string{
		"smith_day1", "Jane Smith", "MRN-77123", "93 years", "1925-07-01", "2019-03-14", "09:26:53", "09:27:53",
		"Springfield", "smith.dat", "smith.jsonl", "Janet", time.Now().Format("2006-01-02"), time.Now().Format("D:20060102"),
	} {
		if !named.holds(secret) || anonymous.holds(secret) {
			t.Errorf("%q: in the full report %v, in the anonymous one %v", secret, named.holds(secret), anonymous.holds(secret))
		}
	}
	anonymous.mustSay(t, "anna", "2 warnings left out", "00:01:00")
	if r.Recording.Patient.Name == "" || r.Episodes[0].Note == "" {
		t.Error("the caller's recording or episodes were changed")
	}
}

func TestNamesPrintAsTheyAreWritten(t *testing.T) {
	pdftotext := need.Program(t, "pdftotext")
	r := simulated(t, simulate.Options{Duration: 10 * time.Second})
	r.Reviewer = "Zoe\u0308 Dvořák-Ștefan"
	r.Recording.Patient = store.Patient{Name: "Nguyễn Łukasz", ID: "Иванов Ωμέγα"}
	r.Recording.Comments = []string{"王 😀 אב \x1b[31m"}
	cmd := exec.Command(pdftotext, "-", "-")
	cmd.Stdin = bytes.NewReader(printed(t, r).raw)
	out, err := cmd.CombinedOutput()
	if err != nil || bytes.Contains(out, []byte("Error")) {
		t.Fatalf("pdftotext: %v\n%s", err, out)
	}
	for _, want := range []string{"Zoë Dvořák-Ștefan", "Nguyễn Łukasz", "Иванов Ωμέγα", "[U+738B] [U+1F600] [U+05D0][U+05D1]", "Unicode number"} {
		if !strings.Contains(string(out), want) {
			t.Errorf("%q is not in:\n%s", want, out)
		}
	}
}

func TestAnyRecordingStaysInsideTheMargins(t *testing.T) {
	if testing.Short() {
		t.Skip("prints some sixty pages")
	}
	crowded, count := reviewed(t), 200
	crowded.Episodes, crowded.All = nil, true
	for i := range count {
		crowded.Episodes = append(crowded.Episodes, episode(time.Duration(i)*time.Second, 30*time.Second, 110, review.Unreviewed))
	}
	crowded.Episodes[0].Note = strings.Repeat("a long note ", 900)
	crowded.Episodes[1].Lead, crowded.Episodes[1].Deviation = 9, ecg.Microvolts(math.NaN())
	crowded.Recording.Patient.Name = strings.Repeat("W", 500)
	fifteen := strings.Fields("I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 X Y Z")
	invalid, _ := ecg.NewMemory(250, []string{"II"}, [][]float32{slices.Repeat([]float32{float32(math.NaN())}, 30000)})

	for name, c := range map[string]struct {
		report report.Report
		says   []string
	}{
		"many episodes": {crowded, []string{fmt.Sprintf("Episode %d\n", count), "no valid samples"}},
		"no episodes":   {simulated(t, simulate.Options{Duration: 2 * time.Minute, Leads: 1}), []string{"none by protocol"}},
		"two seconds":   {simulated(t, simulate.Options{Duration: 2 * time.Second}), []string{"too little analysable time"}},
		"twelve trends": {simulated(t, simulate.Options{Duration: time.Minute, Leads: 12, RateHz: 100}), []string{"aVL  ·", "V6  ·"}},
		"fifteen leads": {analysed(t, triangles(t, 100, fifteen...)), []string{"V6  ·", "X  ·", "Y  ·", "Z  ·"}},
		"no signal":     {analysed(t, invalid), []string{"cannot be measured", "no valid samples", "nothing is ruled out"}},
	} {
		t.Run(name, func(t *testing.T) {
			c.report.Paper = report.Letter
			p := printed(t, c.report)
			p.mustSay(t, append(c.says, fmt.Sprintf("Page %d of %d", p.pages, p.pages))...)
			for _, text := range p.texts {
				footer := strings.HasPrefix(text.text, "Page ") || strings.Contains(text.text, "medical device")
				if text.x < 17 || text.x > p.width-17 || text.y < 19 && !footer || text.y > p.height-10 || strings.Contains(text.text, "NaN") {
					t.Errorf("page %d has %q at %.0f, %.0f mm", text.page, text.text, text.x, text.y)
				}
			}
			for _, path := range p.paths {
				if i := slices.IndexFunc(path, func(v point) bool { return !(v.x > 17 && v.x < p.width-17 && v.y > 19) }); i >= 0 {
					t.Fatalf("a line passes %v mm", path[i])
				}
			}
		})
	}
}

type unplugged struct{ ecg.Source }

var errUnplugged = errors.New("the disk is gone")

func (unplugged) Read([][]float32, int64) error { return errUnplugged }

func TestWritesNothingWhenSamplesCannotBeRead(t *testing.T) {
	r := simulated(t, simulate.Options{Duration: 10 * time.Second})
	r.Source = unplugged{r.Source}
	var out bytes.Buffer
	if err := report.Write(&out, r); !errors.Is(err, errUnplugged) || out.Len() > 0 {
		t.Errorf("got %v and %d bytes", err, out.Len())
	}
}

func TestPaperFollowsTheLocale(t *testing.T) {
	for locale, want := range map[string]report.Paper{"": report.A4, "C.UTF-8": report.A4, "en_GB.UTF-8": report.A4, "en_US.UTF-8": report.Letter, "fr_CA": report.Letter} {
		if got := report.LocalPaper(func(string) string { return locale }); got != want {
			t.Errorf("%q gives %s, want %s", locale, got, want)
		}
	}
}
