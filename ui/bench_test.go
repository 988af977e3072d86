package ui

import (
	"bytes"
	"flag"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/creack/pty"

	"holterm/analysis"
	"holterm/analysis/simulate"
	"holterm/store"
	"holterm/store/review"
	"holterm/testdata/terminal"
)

var (
	dayFlag  = flag.String("day", "", "`record` for the benchmarks (default: a simulated day)")
	hourFlag = flag.String("hour", "", "`record` that BenchmarkFirstTrace compares it with (default: a simulated hour)")
)

const right, left = terminal.Right, terminal.Left

func recordPath(b *testing.B, given string, length time.Duration) string {
	if given != "" {
		return given
	}
	record, err := simulate.New(simulate.Holter(1, length))
	if err != nil {
		b.Fatal(err)
	}
	files, err := store.WriteRecord(b.Context(), filepath.Join(b.TempDir(), "simulated"), record, store.WriteOptions{Labels: record.Labels()})
	if err != nil {
		b.Fatal(err)
	}
	return files[0]
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

func percentile(times []time.Duration, share float64) time.Duration {
	slices.Sort(times)
	return times[int(share*float64(len(times)-1)+0.5)]
}

// BenchmarkFirstTrace times the real binary from its start to its first frame.
func BenchmarkFirstTrace(b *testing.B) {
	binary, home := terminal.Build(b), b.TempDir()
	firstTrace := func(path string) time.Duration {
		cmd := exec.Command(binary, path)
		cmd.Env = terminal.Environment(home)
		start := time.Now()
		tty, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: 160, Rows: 45})
		if err != nil {
			b.Fatal(err)
		}
		defer func() { _, _, _ = cmd.Process.Kill(), cmd.Wait(), tty.Close() }()
		var out bytes.Buffer
		for !strings.Contains(out.String(), "quit") {
			chunk := make([]byte, 1<<16)
			n, err := tty.Read(chunk)
			if out.Write(chunk[:n]); err != nil {
				b.Fatalf("%v after %q", err, out.String())
			}
		}
		return time.Since(start)
	}
	day, hour := recordPath(b, *dayFlag, 24*time.Hour), recordPath(b, *hourFlag, time.Hour)
	var days, hours []time.Duration
	for b.Loop() {
		for range 9 {
			days, hours = append(days, firstTrace(day)), append(hours, firstTrace(hour))
		}
	}
	b.ReportMetric(milliseconds(percentile(days, 0.5)), "ms")
	b.ReportMetric(float64(percentile(days, 0.5))/float64(percentile(hours, 0.5)), "x-hour")
}

// rig runs the viewer with its real input and output paths, and notes each write.
type rig struct {
	tea.Model
	b     *testing.B
	typed *os.File

	mutex  sync.Mutex
	keys   int // that the model has taken
	drawn  int // of them, before the latest frame
	frame  string
	writes []write
}

type write struct {
	at          time.Time
	bytes, keys int
}

func (r *rig) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	if _, ok := msg.(tea.KeyMsg); ok {
		r.keys++
	}
	_, cmd := r.Model.Update(msg)
	return r, cmd
}

func (r *rig) View() string {
	frame := r.Model.View()
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.frame, r.drawn = frame, r.keys
	return frame
}

func (r *rig) Write(p []byte) (int, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.writes = append(r.writes, write{time.Now(), len(p), r.drawn})
	return len(p), nil
}

func newRig(b *testing.B, width, height int) *rig {
	b.Setenv("XDG_DATA_HOME", b.TempDir())
	b.Setenv("TERM", "xterm-256color")
	b.Setenv("NO_COLOR", "")
	rec, err := store.Open(recordPath(b, *dayFlag, 24*time.Hour), store.Options{})
	if err != nil {
		b.Fatal(err)
	}
	o := ViewOptions{Name: rec.Name, Source: rec, Recording: rec, Params: analysis.Defaults(), Look: Look{Background: "dark"}}
	if o.Review, err = review.Open(rec, review.Options{Folder: b.TempDir()}); err != nil {
		b.Fatal(err)
	}
	in, typed, err := os.Pipe()
	if err != nil {
		b.Fatal(err)
	}
	workers, restore := spareThreads()
	r, done := &rig{Model: newViewer(b.Context(), o, workers), b: b, typed: typed}, make(chan struct{})
	go func() {
		defer close(done)
		_, _ = o.Look.screen(o.Look.theme()).RunOn(b.Context(), r, in, r, tea.WindowSizeMsg{Width: width, Height: height})
	}()
	b.Cleanup(func() { <-done; restore(); _, _, _ = in.Close(), typed.Close(), rec.Close() })
	r.waitUntil(func() bool { return strings.Contains(r.frame, "analysed") })
	r.press("g50%\r")
	runtime.GC()
	return r
}

func (r *rig) waitUntil(met func() bool) {
	for deadline := time.Now().Add(5 * time.Minute); ; time.Sleep(2 * time.Millisecond) {
		r.mutex.Lock()
		ok := met()
		r.mutex.Unlock()
		if ok {
			return
		} else if time.Now().After(deadline) {
			r.b.Fatal("waited in vain")
		}
	}
}

func (r *rig) shows(text string) bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return strings.Contains(r.frame, text)
}

// since gives the writes from one on.
func (r *rig) since(first int) []write {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return slices.Clone(r.writes[first:])
}

// press types a key, and gives the frame that answers it and how long that took.
// It then rests as between the keys of a quick typist.
func (r *rig) press(key string) (answer write, took time.Duration) {
	var first, keys int
	r.waitUntil(func() bool { first, keys = len(r.writes), r.drawn; return true })
	start := time.Now()
	_, _ = io.WriteString(r.typed, key)
	r.waitUntil(func() bool {
		i := slices.IndexFunc(r.writes[first:], func(w write) bool { return w.keys > keys })
		if i >= 0 {
			answer = r.writes[first+i]
		}
		return i >= 0
	})
	time.Sleep(100 * time.Millisecond)
	return answer, answer.at.Sub(start)
}

// BenchmarkKeyToFrame scrolls at 200×50 through every zoom, at rest and while the beats are found anew.
func BenchmarkKeyToFrame(b *testing.B) {
	for _, state := range []string{"rest", "rerun"} {
		b.Run(state, func(b *testing.B) {
			r := newRig(b, 200, 50)
			if state == "rerun" {
				r.press("tj") // qrs-scale
			}
			var times []time.Duration
			for b.Loop() {
				r.press(strings.Repeat("+", 30) + "l")
				for turn := 0; !r.shows("is on screen"); r.press("-") {
					for _, key := range "lhlhlhlh" {
						if state == "rerun" && r.shows("analysed") {
							r.press([]string{right, left}[turn%2])
							turn++
						}
						_, took := r.press(string(key))
						times = append(times, took)
					}
				}
			}
			b.ReportMetric(milliseconds(percentile(times, 0.5)), "ms-p50")
			b.ReportMetric(milliseconds(percentile(times, 0.99)), "ms-p99")
		})
	}
}

// BenchmarkScrollStep counts the output at 160×45: of the largest of 20 steps, and of two seconds at rest.
func BenchmarkScrollStep(b *testing.B) {
	r := newRig(b, 160, 45)
	var largest, idle int
	for b.Loop() {
		for range 20 {
			answer, _ := r.press(right)
			largest = max(largest, answer.bytes)
		}
		first := len(r.since(0))
		time.Sleep(2 * time.Second)
		for _, w := range r.since(first) {
			idle += w.bytes
		}
	}
	b.ReportMetric(float64(largest)/1000, "KB")
	b.ReportMetric(float64(idle), "idle-bytes")
}

// BenchmarkHeldKey holds → for two seconds at 30 a second, at 160×45, and passes
// the writes through a model of a 1 Mbit/s link that delays by 100 ms each way.
// It gives the longest of five times from the last key to the last byte on screen.
func BenchmarkHeldKey(b *testing.B) {
	const delay, bytesPerSecond = 100 * time.Millisecond, 125_000
	r := newRig(b, 160, 45)
	var longest time.Duration
	for b.Loop() {
		for round := range 5 {
			first := len(r.since(0))
			var released, carried time.Time
			for range 60 + round {
				time.Sleep(time.Second / 30)
				released = time.Now().Add(-delay)
				_, _ = io.WriteString(r.typed, right)
			}
			time.Sleep(time.Second)
			for _, w := range r.since(first) {
				if w.at.After(carried) {
					carried = w.at
				}
				carried = carried.Add(time.Duration(w.bytes) * time.Second / bytesPerSecond)
			}
			longest = max(longest, carried.Add(delay).Sub(released))
		}
	}
	b.ReportMetric(milliseconds(longest), "ms")
}
