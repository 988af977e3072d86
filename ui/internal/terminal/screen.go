package terminal

import (
	"slices"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"holterm/ui/internal/picture"
	"holterm/ui/internal/theme"
)

type cell struct {
	glyph    string // empty when the wide character to the left covers it
	look     string // the escape sequences since the last reset
	pictured bool   // a picture may fill it, or does
}

var space = cell{glyph: " "}

// Screen remembers what a terminal shows. The zero Screen knows nothing of it.
type Screen struct {
	width       int
	shown, next []cell
	out         []byte
	look        string

	wanted   []placed // by the last frame
	pictures []shown
}

// Changes returns the bytes that turn the last frame into this one, all in
// characters. They are valid until the next call.
func (s *Screen) Changes(text string, width, height int) []byte {
	s.change(frame{text: text, width: width, height: height}, false)
	return s.out
}

// change leaves the bytes for a frame in s.out, and reports whether they hold a
// picture. Unless sharp, a drawing that has changed is sent in characters.
func (s *Screen) change(f frame, sharp bool) (sent bool) {
	s.out = s.out[:0]
	if f.whole || s.width != f.width || len(s.shown) != f.width*f.height {
		s.wipe()
		s.width, s.shown, s.next = f.width, slices.Repeat([]cell{space}, f.width*f.height), make([]cell, f.width*f.height)
	}
	s.wanted = nil
	text := f.text
	for y := range f.height {
		var line string
		line, text, _ = strings.Cut(text, "\n")
		s.parse(y, line)
	}
	fresh, stale := s.choosePictures(sharp)
	s.changeText()
	for _, p := range fresh {
		s.send(p, stale, f.theme)
	}
	s.remove(stale)
	s.changeText()
	return len(fresh) > 0
}

// wipe clears the screen of text and pictures.
func (s *Screen) wipe() {
	s.remove(s.pictures)
	*s = Screen{out: append(s.out, "\x1b[m\x1b[H\x1b[2J"...)}
}

func (s *Screen) changeText() {
	for from := 0; from < len(s.next); from += s.width {
		s.changeLine(from/s.width, s.shown[from:from+s.width], s.next[from:from+s.width])
	}
	copy(s.shown, s.next)
}

// parse fills a row of the next cells from a line, cut or padded to fit.
func (s *Screen) parse(y int, line string) {
	row, x, look, pictured := s.next[y*s.width:(y+1)*s.width], 0, "", false
	for line != "" && x < len(row) {
		if drawing, rest, found := picture.Cut(line); found {
			s.want(drawing, x, y)
			line = rest
			continue
		}
		if line[0] == ansi.ESC {
			sequence, _, length, _ := ansi.DecodeSequence(line, ansi.NormalState, nil)
			if line, pictured = line[max(length, 1):], sequence == picture.Mark; !pictured {
				look = restyle(look, sequence)
			}
			continue
		}
		glyph, width := theme.FirstGlyph(line)
		line = line[len(glyph):]
		switch {
		case glyph == " " && !showsOnSpace(look):
			row[x] = cell{glyph: " ", pictured: pictured}
			x++
		case width == 1:
			row[x] = cell{glyph, look, pictured}
			x++
		case width == 2 && x+1 < len(row):
			row[x], row[x+1] = cell{glyph: glyph, look: look}, cell{look: look}
			x += 2
		}
	}
	for ; x < len(row); x++ {
		row[x] = space
	}
}

// restyle gives the look after one more sequence. A look always begins with a
// reset, so it can be switched to from any other.
func restyle(look, sequence string) string {
	switch {
	case !strings.HasPrefix(sequence, "\x1b["), !strings.HasSuffix(sequence, "m"):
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
	at, overrun := -1, false // at is the cursor's column, if that is known
	for x, c := range next {
		if c == shown[x] && (!overrun || c == underPicture) || c.glyph == "" {
			continue
		}
		s.move(at, x, y, next)
		if c.look != s.look && (c != space || showsOnSpace(s.look)) {
			s.look = c.look
			if s.out = append(s.out, c.look...); c.look == "" {
				s.out = append(s.out, theme.Reset...)
			}
		}
		if theme.SurelyNarrow(c.glyph) {
			s.out, at = append(s.out, c.glyph...), x+1
			continue
		}
		// Terminals disagree on the width of emoji and the like. So their cells are
		// cleared first, and the rest of the line is placed and written anew.
		if x+1 < len(next) && next[x+1].glyph == "" {
			s.out = append(s.out, "  "...)
			s.jump(x, y)
		}
		s.out, at, overrun = append(s.out, c.glyph...), -1, true
	}
}

// move takes the cursor along a row of cells in the fewest bytes.
func (s *Screen) move(from, to, y int, row []cell) {
	const shortestJump = 5 // a shorter run of blanks is cheaper to write than to jump
	switch gap := to - from; {
	case from < 0:
		s.jump(to, y)
	case gap < shortestJump && !showsOnSpace(s.look) && allSpace(row[from:to]):
		s.out = append(s.out, "    "[:gap]...)
	case gap > 0:
		s.out = append(strconv.AppendInt(append(s.out, "\x1b["...), int64(gap), 10), 'C')
	}
}

func (s *Screen) jump(x, y int) {
	s.out = append(strconv.AppendInt(append(s.out, "\x1b["...), int64(y+1), 10), ';')
	s.out = append(strconv.AppendInt(s.out, int64(x+1), 10), 'H')
}

func allSpace(cells []cell) bool {
	for _, c := range cells {
		if c != space {
			return false
		}
	}
	return true
}
