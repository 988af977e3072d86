package viewer

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis/ecg"
	"holterm/ui/internal/page"
	"holterm/ui/internal/theme"
)

// secondSignal is a source whose only ECG is not the file's first signal.
type secondSignal struct{ ecg.Source }

func (s secondSignal) Layout() ecg.Layout {
	layout := s.Source.Layout()
	layout.Channels = []ecg.Channel{{Lead: 3, Name: "心電図の誘導"}}
	return layout
}

func TestAnyKeysOnAnyScreenKeepTheFrameWhole(t *testing.T) {
	memory := func(samples ...float32) ecg.Source {
		source, err := ecg.NewMemory(250, []string{"II"}, [][]float32{samples})
		if err != nil {
			t.Fatal(err)
		}
		return secondSignal{source}
	}
	beating := func(length time.Duration, leads ...string) ecg.Source {
		record := threeEpisodes(t)
		samples := [][]float32{make([]float32, record.Layout().Sample(length)), nil}
		if err := record.Read(samples, 0); err != nil {
			t.Fatal(err)
		}
		source, err := ecg.NewMemory(record.Layout().RateHz, leads, slices.Repeat(samples[:1], len(leads)))
		if err != nil {
			t.Fatal(err)
		}
		return source
	}
	sources := map[string]ecg.Source{
		"episodes": threeEpisodes(t), "one sample": memory(1), "flat": memory(make([]float32, 500)...),
		"two seconds":   beating(2*time.Second, "II"),
		"fifteen leads": beating(10*time.Second, strings.Fields("I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 X Y Z")...),
		"invalid":       memory(slices.Repeat([]float32{float32(math.NaN())}, 500)...),
		"huge":          memory(slices.Repeat([]float32{0, 3e38, -3e38, 0, float32(math.Inf(1))}, 500)...),
	}
	keys := []rune("←→↑↓\n\n\x1b\x1b\t⇱⇲hlHL{},.<>g nnnpNdD+--czZovVfTteemiO?uUGaxAX\"[]^bsCEKSM@BIJF!r1234567890wWYP##~*&$';:|()/\\y")
	sizes := [][2]int{{80, 24}, {160, 45}, {61, 19}, {99, 33}, {300, 80}, {1, 1}}
	for name, source := range sources {
		t.Run(name, func(t *testing.T) {
			o := options(t, source)
			o.Pages = allPages()
			u, random := open(t, o).settle(), rand.New(rand.NewPCG(1, uint64(len(name))))
			for step := range 300 {
				if step%20 == 0 {
					size := sizes[random.IntN(len(sizes))]
					u.send(tea.WindowSizeMsg{Width: size[0], Height: size[1]})
					u.send(theme.Theme{Glyphs: theme.Glyphs(random.IntN(3)), Colours: theme.Colours(random.IntN(3)), Background: theme.Background(random.IntN(3))})
				}
				u.burst(string(keys[random.IntN(len(keys))])).until(func() bool { return !u.saving() })
				u.catchUp()
				u.send(tea.MouseMsg{X: random.IntN(u.width), Y: random.IntN(u.height), Action: tea.MouseAction(random.IntN(3)), Button: tea.MouseButton(random.IntN(12))})
				lines := strings.Split(u.View(), "\n")
				if u.width < page.LeastWidth {
					continue
				}
				if len(lines) != u.height || !u.inFront() && slices.ContainsFunc(lines, func(line string) bool { return ansi.StringWidth(line) > u.width }) {
					t.Fatalf("step %d does not fit %d×%d:\n%s", step, u.width, u.height, u.screen())
				}
			}
		})
	}
}
