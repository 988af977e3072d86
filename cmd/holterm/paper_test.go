//go:build unix

package main

import (
	"image"
	"image/color"
	"math"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"holterm/analysis"
	"holterm/store"
	"holterm/testdata/terminal"
)

func (d desk) startDrawing(protocol string, environment ...string) *terminal.Session {
	cmd := exec.Command(terminal.Build(d.t), d.record, "--reviews", d.t.TempDir())
	cmd.Env = append(terminal.Environment(d.home), environment...)
	return terminal.StartDrawing(d.t, 120, 35, cmd, protocol)
}

var braille = regexp.MustCompile(`[\x{2801}-\x{28ff}]`)

// sharp waits until the screen shows some texts, and all its traces as pictures that hide no text.
func sharp(s *terminal.Session, texts ...string) {
	s.WaitFor(texts...)
	s.WaitUntil("its traces are pictures", func(screen string) bool {
		cells, withText := s.Pictured()
		return cells > 0 && withText == 0 && !braille.MatchString(screen) && strings.HasSuffix(s.Output(), "\x1b[c")
	})
}

func blank(s *terminal.Session, when string) {
	s.WaitUntil("no picture is left "+when, func(string) bool {
		cells, _ := s.Pictured()
		return cells == 0 && s.Images() == 0
	})
}

// The colours on white paper.
var (
	fineLine, boldLine = color.RGBA{249, 209, 209, 255}, color.RGBA{243, 153, 153, 255}
	black, marker      = color.RGBA{0, 0, 0, 255}, color.RGBA{175, 95, 0, 255}
)

// find lists the steps along a line of pixels at which it has a colour. Sixel rounds colours to percent.
func find(m *image.RGBA, from, step image.Point, steps int, colours ...color.RGBA) (found []int) {
	near := func(a, b uint8) bool { return max(a, b)-min(a, b) <= 2 }
	for i := range steps {
		p := from.Add(step.Mul(i))
		for _, want := range colours {
			if c := m.RGBAAt(p.X, p.Y); c.A > 0 && near(c.R, want.R) && near(c.G, want.G) && near(c.B, want.B) {
				found = append(found, i)
			}
		}
	}
	return found
}

// spacing is the commonest distance between neighbours.
func spacing(places []int) (commonest int) {
	counts := map[int]int{}
	for i := 1; i < len(places); i++ {
		gap := places[i] - places[i-1]
		if counts[gap]++; counts[gap] > counts[commonest] {
			commonest = gap
		}
	}
	return commonest
}

func TestThePaperIsCalibratedAndTheMarksLieOnTheTrace(t *testing.T) {
	d := newDesk(t)
	rec, err := store.Open(d.record, store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer rec.Close() //nolint:errcheck // only read
	result, err := analysis.Analyze(t.Context(), analysis.Request{Source: rec, Params: analysis.Defaults()})
	samples := [][]float32{make([]float32, 500), nil}
	if err != nil || rec.Read(samples, 0) != nil {
		t.Fatal(err)
	}
	microvolts := func(at time.Duration) float64 {
		i, share := math.Modf(at.Seconds() * rec.Layout().RateHz)
		return float64(samples[0][int(i)])*(1-share) + float64(samples[0][int(i)+1])*share
	}
	for _, protocol := range []string{"kitty", "sixel"} {
		s := d.startDrawing(protocol)
		s.WaitFor("analysed")
		s.Type("o" + terminal.Down + " " + terminal.Esc + "f") // the first lead alone, as it was recorded
		sharp(s, "25 mm/s  10 mm/mV", "raw")
		m, right, down := s.Pixels(), image.Pt(1, 0), image.Pt(0, 1)
		const left, top, width, height = 7 * terminal.CellWidth, 2 * terminal.CellHeight, 600, 14 * terminal.CellHeight

		mm := spacing(find(m, image.Pt(left, top+1), right, width, fineLine, boldLine))
		squares := [3]int{
			spacing(find(m, image.Pt(left+2, top), down, height, fineLine, boldLine)),
			spacing(find(m, image.Pt(left, top+1), right, width, boldLine)),
			spacing(find(m, image.Pt(left+2, top), down, height, boldLine)),
		}
		if mm < 4 || squares != [3]int{mm, 5 * mm, 5 * mm} {
			t.Fatalf("%s: a small square is %d pixels wide; it is high, and a large one wide and high: %v", protocol, mm, squares)
		}
		roof, foot := find(m, image.Pt(left-3*mm, top), down, height, black), find(m, image.Pt(left-mm/2, top), down, height, black)
		if len(roof) != 1 || len(foot) != 1 || foot[0]-roof[0] != 10*mm {
			t.Fatalf("%s: the pulse reaches from %v to %v, with %d pixels to a millimetre", protocol, foot, roof, mm)
		}
		if sides := find(m, image.Pt(0, top+roof[0]+mm), right, left, black); spacing(sides) != 5*mm {
			t.Errorf("%s: the pulse's sides are at %v", protocol, sides)
		}

		// middle is the row of the mark in the column of a time, at 0.04 s to a millimetre.
		middle := func(at time.Duration, least int) float64 {
			rows := find(m, image.Pt(left+int(at.Seconds()/0.04*float64(mm)+0.51), top), down, height, marker)
			if len(rows) < least {
				t.Fatalf("%s: no mark at %v", protocol, at)
			}
			return float64(rows[0]+rows[len(rows)-1]) / 2
		}
		for _, b := range result.Beats[1:3] {
			for _, bound := range []time.Duration{b.Onset, b.Offset} {
				got, want := middle(bound, 10)-middle(b.Peak, 3), (microvolts(b.Peak)-microvolts(bound))/100*float64(mm)
				if math.Abs(got-want) > 1.5 || math.Abs(want) < 5*float64(mm) {
					t.Errorf("%s: the peak at %v is %g pixels over the mark at %v, want %.1f", protocol, b.Peak, got, bound, want)
				}
			}
		}
		s.Type("+v")
		s.WaitFor("50 mm/s  20 mm/mV")
		s.Type("--VV")
		s.WaitFor("12.5 mm/s  5 mm/mV")
		quitViewer(t, s)
	}
}

func TestNoPictureIsLeftBehind(t *testing.T) {
	d := newDesk(t)
	for _, protocol := range []string{"kitty", "sixel"} {
		s := d.startDrawing(protocol)
		sharp(s, "analysed", "mm/s")
		whole, _ := s.Pictured()
		s.Type("m")
		sharp(s, "full disclosure")
		if covered, _ := s.Pictured(); covered >= whole {
			t.Errorf("%s: the menu covers no picture", protocol)
		}
		s.Type(terminal.Esc + "2")
		sharp(s, "each line")
		s.Resize(90, 26)
		s.Type("1")
		blank(s, "on a page of text")
		s.Type(terminal.Esc + " ")
		// A busy terminal gets characters while it plays, so it is sure to be sharp only once it has stopped.
		s.WaitUntil("it has played a second", regexp.MustCompile(`▶ 00:0\d:(0[1-9]|[1-5]\d) / `).MatchString)
		s.Type(" ")
		s.WaitUntil("it has stopped, and is sharp", func(screen string) bool {
			return !strings.Contains(screen, "▶ 00:") && !braille.MatchString(screen)
		})
		if s.Images() > 10 {
			t.Errorf("it holds %d images after play", s.Images())
		}
		s.Type("P")
		blank(s, "when they are switched off")
		s.WaitFor("× 0.5 mV")
		s.Type("P")
		sharp(s, "mm/s")
		if protocol == "kitty" {
			s.Signal(syscall.SIGTERM)
			s.Wait()
		} else {
			quitViewer(t, s)
		}
		blank(s, "at the end")
	}
}

func TestPicturesAreSentOnlyWhereTheyWork(t *testing.T) {
	d := newDesk(t)
	pictures := regexp.MustCompile(`\x1b_Ga=T|\x1bP`)
	for name, s := range map[string]*terminal.Session{
		"a terminal that does not answer": d.start(nil, d.record, "--user", "ana"),
		"tmux":                            d.startDrawing("sixel", "TERM=tmux-256color"),
		"screen":                          d.startDrawing("kitty", "STY=1.pts-0"),
	} {
		s.WaitFor("analysed")
		s.Type("P")
		if screen := s.WaitFor("No pictures here"); !braille.MatchString(screen) || pictures.MatchString(s.Output()) {
			t.Errorf("%s gets pictures, or no braille:\n%s", name, screen)
		}
	}
	s := d.start(nil, d.record, "--graphics", "sixel")
	s.WaitUntil("it takes the user's word", func(string) bool { return pictures.MatchString(s.Output()) })
}

func TestASmallScreenOpensOnThreeSecondsAndSaysThatTheyAreFiltered(t *testing.T) {
	d := newDesk(t)
	s := d.start(nil, d.record)
	s.WaitFor("filtered", "analysed")
	s.Type("\x1b[<0;52;5M\x1b[<0;52;5m") // a click on the strip's last column
	s.WaitFor("00:00:03 / ")
	s.Resize(60, 18)
	s.Type("l")
	s.WaitFor("00:00:04 / ", "filtered")
}
