package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/testdata/need"
	"holterm/testdata/terminal"
)

// On the repeated day, WFDB's gqrs takes this share of the time of gzip -1.
const gqrsOverGzip = 0.85

// BenchmarkTargets prints the table of docs/building/performance.md:
//
//	HOLTERM_DATA=../shared go test ./cmd/holterm -run '^$' -bench Targets -benchtime 1x
func BenchmarkTargets(b *testing.B) {
	folder, program := b.TempDir(), terminal.Build(b)
	write := func(name string, src ecg.Source) string {
		path := filepath.Join(folder, name)
		if _, err := store.WriteRecord(b.Context(), path, src, store.WriteOptions{}); err != nil {
			b.Fatal(err)
		}
		return path
	}
	simulated := func(name string, length time.Duration, leads int, rateHz float64) string {
		o := simulate.Holter(1, length)
		o.Leads, o.RateHz = leads, rateHz
		record, err := simulate.New(o)
		if err != nil {
			b.Fatal(err)
		}
		return write(name, record)
	}
	hour := openForBenchmark(b, need.Shared(b, "data/edb/e0103_0000"))
	days := []string{write("day", repeated{hour, 24}), simulated("noisy", 24*time.Hour, 2, 250)}

	table := markdownHead("What", "Target", "Repeated day", "Simulated day")
	row := func(what, target, format string, value func(day int) float64) {
		table += markdownRow(what, target, fmt.Sprintf(format, value(0)), fmt.Sprintf(format, value(1)))
	}
	var full [2]cost
	var peer [2]float64
	for i, day := range days {
		full[i] = costOf(b, folder, program, "analyze", day, "--json")
		peer[i] = gqrsOverGzip * costOf(b, folder, need.Program(b, "gzip"), "-1", "-c", day+".dat").seconds
	}
	row("`holterm analyze`", "", "%.2f s", func(i int) float64 { return full[i].seconds })
	row(fmt.Sprintf("… against gqrs, taken as %g × `gzip -1`", gqrsOverGzip), "≤ 0.42 ×", "%.2f ×", func(i int) float64 { return full[i].seconds / peer[i] })
	if gqrs, err := exec.LookPath("gqrs"); err == nil {
		row("… against gqrs itself", "≤ 1.0 ×", "%.2f ×", func(i int) float64 {
			return full[i].seconds / costOf(b, folder, gqrs, "-r", filepath.Base(days[i])).seconds
		})
	}
	row("Its peak memory", "≤ 100 MB", "%.0f MB", func(i int) float64 { return full[i].megabytes })

	tenDays := costOf(b, folder, program, "analyze", write("ten", repeated{hour, 240}), "--json")
	table += markdownRow("Ten days against one", "≤ 12 ×, ≤ 1000 MB", fmt.Sprintf("%.1f ×, %.0f MB", tenDays.seconds/full[0].seconds, tenDays.megabytes), "")
	oneLead, err := store.Open(hour.Path, store.Options{Leads: []string{hour.Layout().Channels[0].Name}})
	if err != nil {
		b.Fatal(err)
	}
	defer oneLead.Close() //nolint:errcheck // only read
	patchDay := costOf(b, folder, program, "analyze", write("patchday", repeated{oneLead, 24}), "--json")
	patch := costOf(b, folder, program, "analyze", write("patch", repeated{oneLead, 14 * 24}), "--json")
	table += markdownRow("A sample of 14 days of one lead against one of its day", "≤ 1.0 ×, ≤ 400 MB", fmt.Sprintf("%.2f ×, %.0f MB", patch.seconds/14/patchDay.seconds, patch.megabytes), "")
	// Four hours of them are four times the samples of the day.
	dense := costOf(b, folder, program, "analyze", simulated("dense", 4*time.Hour, 12, 1000), "--json")
	table += markdownRow("A sample of 12 leads at 1000 Hz against one of 2 at 250 Hz", "≤ 1.0 ×", "", fmt.Sprintf("%.2f ×", dense.seconds/4/full[1].seconds))

	reruns := [2]rerunShares{rerunSharesOf(b, days[0]), rerunSharesOf(b, days[1])}
	row("New bandwidth factor against a full analysis", "≤ 0.15 ×", "%.3f ×", func(i int) float64 { return reruns[i].bandwidth })
	row("New C against a full analysis", "≤ 0.15 ×", "%.3f ×", func(i int) float64 { return reruns[i].c })
	row("Relabelling a template against a full analysis", "≤ 0.3 ×", "%.2f ×", func(i int) float64 { return reruns[i].relabel })
	row("New wavelet scale, the visible strip", "≤ 0.05 ×", "%.3f ×", func(i int) float64 { return reruns[i].strip })

	screens := [2]map[string]float64{screenFigures(b, days[0], hour.Path), screenFigures(b, days[1], simulated("hour", time.Hour, 2, 250))}
	for _, r := range []struct{ what, target, format, figure string }{
		{"First trace on screen", "about 100 ms", "%.0f ms", "FirstTrace ms"},
		{"… against that of an hour", "≤ 1.5 ×", "%.2f ×", "FirstTrace x-hour"},
		{"Key to frame at 200×50, 99th percentile", "≤ 16 ms", "%.1f ms", "KeyToFrame/rest ms-p99"},
		{"… during a rerun", "≤ 16 ms", "%.1f ms", "KeyToFrame/rerun ms-p99"},
		{"Output for a scroll step at 160×45", "≤ 16 KB", "%.1f KB", "ScrollStep KB"},
		{"Output while idle", "0 bytes", "%.0f bytes", "ScrollStep idle-bytes"},
		{"Screen stops after a held key, on a simulated link", "≤ 300 ms", "%.0f ms", "HeldKey ms"},
	} {
		row(r.what, r.target, r.format, func(i int) float64 {
			value, found := screens[i][r.figure]
			if !found {
				b.Fatalf("package ui reports no %s, only %v", r.figure, screens[i])
			}
			return value
		})
	}
	fmt.Printf("\n%s\n%d cores\n", table, runtime.GOMAXPROCS(0))
}

// screenFigures runs the benchmarks of package ui, and returns their figures by name and unit.
func screenFigures(b *testing.B, day, hour string) map[string]float64 {
	cmd := exec.Command("go", "test", "holterm/ui", "-run", "^$", "-bench", ".", "-benchtime", "1x", "-day", day, "-hour", hour)
	out, err := cmd.CombinedOutput()
	if err != nil {
		b.Fatalf("%v: %s", err, out)
	}
	figures := map[string]float64{}
	for _, line := range regexp.MustCompile(`(?m)^Benchmark(\S+?)(?:-\d+)?\s+\d+\s+(.*)$`).FindAllStringSubmatch(string(out), -1) {
		for pair := range slices.Chunk(strings.Fields(line[2]), 2) {
			if figures[line[1]+" "+pair[1]], err = strconv.ParseFloat(pair[0], 64); err != nil {
				b.Fatal(err)
			}
		}
	}
	return figures
}

// repeated is a source played several times over.
type repeated struct {
	ecg.Source
	times int64
}

func (r repeated) Layout() ecg.Layout {
	layout := r.Source.Layout()
	layout.Samples *= r.times
	return layout
}

func (r repeated) Read(dst [][]float32, from int64) error {
	period, part := r.Source.Layout().Samples, make([][]float32, len(dst))
	for done, count := int64(0), int64(len(dst[0])); done < count; {
		at := (from + done) % period
		n := min(period-at, count-done)
		for i := range dst {
			part[i] = dst[i][done : done+n]
		}
		if err := r.Source.Read(part, at); err != nil {
			return err
		}
		done += n
	}
	return nil
}

func openForBenchmark(b *testing.B, path string) *store.Recording {
	rec, err := store.Open(path, store.Options{})
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(func() { _ = rec.Close() })
	return rec
}

// medianSeconds times five runs.
func medianSeconds(run func()) float64 {
	seconds := make([]float64, 5)
	for i := range seconds {
		start := time.Now()
		run()
		seconds[i] = time.Since(start).Seconds()
	}
	slices.Sort(seconds)
	return seconds[len(seconds)/2]
}

type cost struct{ seconds, megabytes float64 }

// costOf runs a program with its output thrown away.
func costOf(b *testing.B, folder, program string, args ...string) (c cost) {
	c.seconds = medianSeconds(func() {
		cmd := exec.Command(program, args...)
		cmd.Dir, cmd.Env, cmd.Stderr = folder, terminal.Environment(b.TempDir()), os.Stderr
		if err := cmd.Run(); err != nil {
			b.Fatal(err)
		}
		c.megabytes = max(c.megabytes, float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6)
	})
	return c
}

// rerunShares are times over that of a full analysis.
type rerunShares struct{ bandwidth, c, relabel, strip float64 }

func rerunSharesOf(b *testing.B, path string) rerunShares {
	req := analysis.Request{Source: openForBenchmark(b, path), Params: analysis.Defaults()}
	var first *analysis.Result
	timed := func(run func(context.Context) error) float64 {
		return medianSeconds(func() {
			if err := run(b.Context()); err != nil {
				b.Fatal(err)
			}
		})
	}
	full := timed(func(ctx context.Context) (err error) { first, err = analysis.Analyze(ctx, req); return err })
	rerun := func(change func(*analysis.Params)) float64 {
		changed := req
		changed.Previous = first
		change(&changed.Params)
		return timed(func(ctx context.Context) error { _, err := analysis.Analyze(ctx, changed); return err }) / full
	}
	shares := rerunShares{
		bandwidth: rerun(func(p *analysis.Params) { p.BandwidthFactor = 0.8 }),
		c:         rerun(func(p *analysis.Params) { p.SVMC = 500 }),
	}
	relabelled, rarest := req, ecg.Relabel{Class: ecg.ClassF}
	for _, beat := range first.Beats {
		if int(beat.Template) == len(first.Templates) {
			rarest.Beats = append(rarest.Beats, beat.Peak)
		}
	}
	relabelled.Previous, relabelled.Corrections.Relabels = first, []ecg.Relabel{rarest}
	shares.relabel = timed(func(ctx context.Context) error { _, err := analysis.Analyze(ctx, relabelled); return err }) / full
	req.Params.BaselineScale = 7
	shares.strip = timed(func(ctx context.Context) error {
		_, err := analysis.Preview(ctx, req, ecg.Span{Start: 12 * time.Hour, End: 12*time.Hour + 10*time.Second})
		return err
	}) / full
	return shares
}
