package ui

import (
	"bytes"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/store"
	"holterm/store/review"
)

// link is a terminal with cells of 9×18 that draws pictures, behind a link that
// carries so many bytes a second and delays by so much each way.
type link struct {
	*rig
	protocol       string
	bytesPerSecond int
	delay          time.Duration

	carried  time.Time
	arrivals []arrival
}

type arrival struct {
	at         time.Time
	sharpening bool // no key has come since the frame before
}

func (l *link) Write(p []byte) (int, error) {
	l.mutex.Lock()
	if time.Now().After(l.carried) {
		l.carried = time.Now()
	}
	l.carried = l.carried.Add(time.Duration(len(p)) * time.Second / time.Duration(l.bytesPerSecond))
	l.arrivals = append(l.arrivals, arrival{l.carried.Add(l.delay), len(l.writes) > 0 && l.writes[len(l.writes)-1].keys == l.drawn})
	l.mutex.Unlock()
	if bytes.HasSuffix(p, []byte("\x1b[c")) {
		time.AfterFunc(time.Until(l.carried)+2*l.delay, func() { _, _ = io.WriteString(l.typed, "\x1b[6;18;9t\x1b[?62;4c") })
	}
	return l.rig.Write(p)
}

func (l *link) open(b *testing.B) *link {
	for _, name := range []string{"TERM", "TMUX", "STY", "NO_COLOR"} {
		b.Setenv(name, "")
	}
	b.Setenv("XDG_DATA_HOME", b.TempDir())
	rec, err := store.Open(recordPath(b, *dayFlag, 24*time.Hour), store.Options{})
	if err != nil {
		b.Fatal(err)
	}
	o := ViewOptions{Name: rec.Name, Source: rec, Recording: rec, Params: analysis.Defaults(), Look: Look{Background: "dark", Graphics: l.protocol}}
	if o.Review, err = review.Open(rec, review.Options{Folder: b.TempDir()}); err != nil {
		b.Fatal(err)
	}
	in, typed, err := os.Pipe()
	if err != nil {
		b.Fatal(err)
	}
	workers, restore := spareThreads()
	l.rig = &rig{Model: newViewer(b.Context(), o, workers), b: b, typed: typed}
	done := make(chan struct{})
	go func() {
		defer close(done)
		_, _ = o.Look.screen(o.Look.theme()).RunOn(b.Context(), l.rig, in, l, tea.WindowSizeMsg{Width: 160, Height: 45})
	}()
	b.Cleanup(func() { <-done; restore(); _, _, _ = in.Close(), typed.Close(), rec.Close() })
	l.waitUntil(func() bool { return strings.Contains(l.frame, "analysed") })
	l.press("g50%\r")
	time.Sleep(2 * time.Second)
	return l
}

// BenchmarkPaperScroll takes 100 steps at 160×45 in a terminal on the same machine, and then rests for two seconds.
func BenchmarkPaperScroll(b *testing.B) {
	for _, protocol := range []string{"kitty", "sixel"} {
		b.Run(protocol, func(b *testing.B) {
			l := (&link{protocol: protocol, bytesPerSecond: 1e9}).open(b)
			var times []time.Duration
			var largest, idle int
			for b.Loop() {
				for range 100 {
					answer, took := l.press(right)
					times, largest = append(times, took), max(largest, answer.bytes)
				}
				time.Sleep(time.Second) // the last step may still be sharpened
				first := len(l.since(0))
				time.Sleep(2 * time.Second)
				for _, w := range l.since(first) {
					idle += w.bytes
				}
			}
			b.ReportMetric(float64(largest)/1000, "KB")
			b.ReportMetric(milliseconds(percentile(times, 0.5)), "ms-p50")
			b.ReportMetric(milliseconds(percentile(times, 0.99)), "ms-p99")
			b.ReportMetric(float64(idle), "idle-bytes")
		})
	}
}

// BenchmarkPaperHeldKey is [BenchmarkHeldKey] with pictures. It gives the longest
// times from the last key until the trace stands still, and until it is sharp.
func BenchmarkPaperHeldKey(b *testing.B) {
	for _, protocol := range []string{"kitty", "sixel"} {
		b.Run(protocol, func(b *testing.B) {
			l := (&link{protocol: protocol, bytesPerSecond: 125_000, delay: 100 * time.Millisecond}).open(b)
			var still, sharp time.Duration
			for b.Loop() {
				for round := range 5 {
					var released time.Time
					for range 60 + round {
						time.Sleep(time.Second / 30)
						released = time.Now().Add(-l.delay)
						_, _ = io.WriteString(l.typed, right)
					}
					time.Sleep(2 * time.Second)
					l.mutex.Lock()
					for _, a := range l.arrivals {
						if sharp = max(sharp, a.at.Sub(released)); !a.sharpening {
							still = max(still, a.at.Sub(released))
						}
					}
					l.mutex.Unlock()
				}
			}
			b.ReportMetric(milliseconds(still), "ms-still")
			b.ReportMetric(milliseconds(sharp), "ms-sharp")
		})
	}
}
