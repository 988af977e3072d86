package terminal

import (
	"io"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/charmbracelet/lipgloss"
)

const (
	// bytesPerSecond leaves room on a 1 Mbit/s link, so that frames never queue on it.
	bytesPerSecond = 115_000
	shortestFrame  = 8 * time.Millisecond
)

// frame is lines of text with escape sequences for colour, and no others.
type frame struct {
	text          string
	width, height int
	whole         bool // what the terminal shows is not to be trusted
}

// paint writes each frame, and then tells when a slow link will have carried it.
func paint(out io.Writer, frames <-chan frame, painted func(carried time.Time)) {
	var screen Screen
	var carried time.Time
	for f := range frames {
		if f.whole {
			screen = Screen{}
		}
		if changes := screen.Changes(f.text, f.width, f.height); len(changes) > 0 {
			if now := time.Now(); now.After(carried) {
				carried = now
			}
			carried = carried.Add(max(time.Duration(len(changes))*time.Second/bytesPerSecond, shortestFrame))
			_, _ = out.Write(changes) // a terminal that is gone is noticed by the reader
		}
		painted(carried)
	}
}

type cell struct {
	glyph string // empty when the wide character to the left covers it
	look  string // the escape sequences since the last reset
}

var space = cell{glyph: " "}

// Screen remembers what a terminal shows. The zero Screen knows nothing of it.
type Screen struct {
	width       int
	shown, next []cell
	out         []byte
	look        string
}

// Changes returns the bytes that turn the last frame into this one. They are
// valid until the next call.
func (s *Screen) Changes(text string, width, height int) []byte {
	s.out = s.out[:0]
	if s.width != width || len(s.shown) != width*height {
		*s = Screen{width: width, shown: make([]cell, width*height), next: make([]cell, width*height)}
		parse(s.shown, "")
		s.out = append(s.out, "\x1b[m\x1b[H\x1b[2J"...)
	}
	for y := range height {
		var line string
		line, text, _ = strings.Cut(text, "\n")
		next := s.next[y*width : (y+1)*width]
		parse(next, line)
		s.changeLine(y, s.shown[y*width:(y+1)*width], next)
	}
	s.shown, s.next = s.next, s.shown
	return s.out
}

// parse fills a row of cells from a line, cut or padded to fit.
func parse(row []cell, line string) {
	x, look := 0, ""
	for line != "" && x < len(row) {
		if line[0] == 0x1b {
			end := max(strings.IndexByte(line, 'm')+1, 1)
			look, line = restyle(look, line[:end]), line[end:]
			continue
		}
		r, size := utf8.DecodeRuneInString(line)
		glyph := line[:size]
		line = line[size:]
		switch width := glyphWidth(r, glyph); {
		case r == ' ' && !showsOnSpace(look):
			row[x] = space
			x++
		case width == 0 && x > 0 && r >= 0x300 && row[x-1].glyph != "":
			row[x-1].glyph += glyph // a combining accent
		case width == 1:
			row[x] = cell{glyph, look}
			x++
		case width == 2 && x+1 < len(row):
			row[x], row[x+1] = cell{glyph, look}, cell{look: look}
			x += 2
		}
	}
	for ; x < len(row); x++ {
		row[x] = space
	}
}

func glyphWidth(r rune, glyph string) int {
	if r >= ' ' && r < 0x7f || r >= 0x2500 && r <= 0x259f || r >= 0x2800 && r <= 0x28ff {
		return 1 // ASCII, box lines, blocks and braille
	}
	return lipgloss.Width(glyph)
}

// restyle gives the look after one more sequence. A look always begins with a
// reset, so it can be switched to from any other.
func restyle(look, sequence string) string {
	switch {
	case !strings.HasPrefix(sequence, "\x1b["):
		return look
	case sequence == "\x1b[m", sequence == "\x1b[0m":
		return ""
	case strings.HasPrefix(sequence, "\x1b[0;"):
		return sequence
	case look == "":
		return "\x1b[0;" + sequence[2:]
	}
	return look + sequence
}

// showsOnSpace reports whether a look has reverse video, an underline or a background.
func showsOnSpace(look string) bool {
	for i := 1; i+1 < len(look); i++ {
		if look[i-1] != ';' && look[i-1] != '[' {
			continue
		}
		switch rest := look[i:]; {
		case strings.HasPrefix(rest, "38;5;"):
			i += len("38;5;")
		case rest[0] == '4', rest[0] == '7', strings.HasPrefix(rest, "10"):
			return true
		}
	}
	return false
}

func (s *Screen) changeLine(y int, shown, next []cell) {
	const shortestJump = 5 // a shorter run of blanks is cheaper to write than to jump
	at := -1
	for x, c := range next {
		if c == shown[x] || c.glyph == "" {
			continue
		}
		switch gap := x - at; {
		case at < 0:
			s.out = append(strconv.AppendInt(append(s.out, "\x1b["...), int64(y+1), 10), ';')
			s.out = append(strconv.AppendInt(s.out, int64(x+1), 10), 'H')
		case gap < shortestJump && !showsOnSpace(s.look) && allSpace(next[at:x]):
			s.out = append(s.out, "    "[:gap]...)
		case gap > 0:
			s.out = append(strconv.AppendInt(append(s.out, "\x1b["...), int64(gap), 10), 'C')
		}
		if c.look != s.look && (c != space || showsOnSpace(s.look)) {
			s.look = c.look
			if s.out = append(s.out, c.look...); c.look == "" {
				s.out = append(s.out, "\x1b[m"...)
			}
		}
		s.out = append(s.out, c.glyph...)
		if at = x + 1; at < len(next) && next[at].glyph == "" {
			at++
		}
	}
}

func allSpace(cells []cell) bool {
	for _, c := range cells {
		if c != space {
			return false
		}
	}
	return true
}
