package terminal

import (
	"encoding/base64"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi/sixel"
)

// The size of a cell in pixels, in a terminal that draws.
const (
	CellWidth  = 9
	CellHeight = 18
)

// pictures is what a terminal with a white background keeps of the images that it was sent.
type pictures struct {
	protocol string
	pending  []byte // the start of a sequence

	kitty         map[int]placedImage
	keys, payload string // of a kitty image that is still arriving
	// sixels are part of the cells, and go when those are written over.
	sixels map[image.Point]placedImage
}

type placedImage struct {
	image.Image
	at image.Point // in pixels
}

// StartDrawing is [Start] in a terminal that answers questions, and draws by "kitty" or "sixel".
func StartDrawing(t testing.TB, width, height int, cmd *exec.Cmd, protocol string) *Session {
	t.Helper()
	return start(t, width, height, cmd, &pictures{protocol: protocol, kitty: map[int]placedImage{}, sixels: map[image.Point]placedImage{}})
}

var (
	// sequence matches an image, a question or a clearing, and partial the start of one at the end.
	sequence = regexp.MustCompile(`\x1b[_P][^\x1b]*\x1b\\|\x1b\[(?:c|16t|2J)|\x1b\]11;\?\a`)
	repeat   = regexp.MustCompile(`!\d+.`)
	partial  = regexp.MustCompile(`\x1b(?:[_P][^\x1b]*\x1b?|\[[\d;?]*|\][\d;?]*)?$`)
)

// underSixel stands in the cells that a sixel image fills.
const underSixel = "\u00a0"

// feed gives the text in some output to the emulator, and acts on the rest itself.
func (s *Session) feed(output []byte) {
	p := s.pictures
	if p == nil {
		_, _ = s.screen.Write(output)
		return
	}
	p.pending = append(p.pending, output...)
	for at := sequence.FindIndex(p.pending); at != nil; at = sequence.FindIndex(p.pending) {
		_, _ = s.screen.Write(p.pending[:at[0]])
		if answer := s.act(string(p.pending[at[0]:at[1]])); answer != "" {
			_, _ = s.pty.WriteString(answer)
		}
		p.pending = p.pending[at[1]:]
	}
	whole := len(p.pending)
	if at := partial.FindIndex(p.pending); at != nil {
		whole = at[0]
	}
	_, _ = s.screen.Write(p.pending[:whole])
	p.pending = p.pending[whole:]
}

func (s *Session) act(sequence string) (answer string) {
	protocol, body := s.pictures.protocol, strings.TrimSuffix(sequence[2:], "\x1b\\")
	switch {
	case sequence == "\x1b[c":
		return map[string]string{"kitty": "\x1b[?62;c", "sixel": "\x1b[?63;1;2;4;6c"}[protocol]
	case sequence == "\x1b[16t":
		return "\x1b[6;18;9t"
	case sequence == "\x1b[2J": // which frees no kitty image
		_, _ = s.screen.WriteString(sequence)
	case sequence[1] == ']':
		return "\x1b]11;rgb:ffff/ffff/ffff\a"
	case sequence[1] == '_' && protocol == "kitty":
		return s.takeKitty(body[1:])
	case sequence[1] == 'P' && protocol == "sixel":
		s.takeSixel(body[strings.IndexByte(body, 'q')+1:])
	}
	return ""
}

func (s *Session) cursor() image.Point {
	at := s.screen.CursorPosition()
	return image.Pt(at.X*CellWidth, at.Y*CellHeight)
}

func (s *Session) takeKitty(body string) (answer string) {
	p := s.pictures
	keys, payload, _ := strings.Cut(body, ";")
	if len(payload) > 4096 {
		s.t.Errorf("a chunk of %d bytes", len(payload))
	}
	if p.keys, p.payload = p.keys+","+keys+",", p.payload+payload; strings.Contains(keys, "m=1") {
		return ""
	}
	keys, payload, p.keys, p.payload = p.keys, p.payload, "", ""
	_, number, _ := strings.Cut(keys, ",i=")
	number, _, _ = strings.Cut(number, ",")
	id, _ := strconv.Atoi(number)
	switch {
	case strings.Contains(keys, ",a=q,"):
		return "\x1b_Gi=" + number + ";OK\x1b\\"
	case strings.Contains(keys, ",a=d,") && strings.Contains(keys, ",d=I,"):
		delete(p.kitty, id)
	case strings.Contains(keys, ",a=T,") && strings.Contains(keys, ",f=100,"):
		m, err := png.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(payload)))
		if err != nil {
			s.t.Error(err)
			return ""
		}
		p.kitty[id] = placedImage{m, s.cursor()}
	default:
		s.t.Errorf("an unknown kitty command: %s", keys)
	}
	return ""
}

func (s *Session) takeSixel(body string) {
	// The decoder swallows the sixels that follow a repeat, unless something stands between.
	m, err := new(sixel.Decoder).Decode(strings.NewReader(repeat.ReplaceAllString(body, "$0\n")))
	if err != nil {
		s.t.Error(err)
		return
	}
	placed, corner := placedImage{m, s.cursor()}, s.screen.CursorPosition()
	for y := range m.Bounds().Dy() / CellHeight {
		for x := range m.Bounds().Dx() / CellWidth {
			if _, _, _, opaque := m.At(x*CellWidth, y*CellHeight).RGBA(); opaque > 0 {
				cell := *s.screen.CellAt(corner.X+x, corner.Y+y)
				cell.Content = underSixel
				s.screen.SetCell(corner.X+x, corner.Y+y, &cell)
				s.pictures.sixels[image.Pt(corner.X+x, corner.Y+y)] = placed
			}
		}
	}
}

// Pixels are the pictures on the screen. They are transparent where there is none.
func (s *Session) Pixels() *image.RGBA {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	all := image.NewRGBA(image.Rect(0, 0, s.screen.Width()*CellWidth, s.screen.Height()*CellHeight))
	for _, m := range s.pictures.kitty {
		draw.Draw(all, m.Bounds().Add(m.at), m, image.Point{}, draw.Over)
	}
	for at, m := range s.pictures.sixels {
		if cell := s.screen.CellAt(at.X, at.Y); cell != nil && cell.Content == underSixel {
			box := image.Rect(at.X*CellWidth, at.Y*CellHeight, (at.X+1)*CellWidth, (at.Y+1)*CellHeight)
			draw.Draw(all, box, m, box.Min.Sub(m.at), draw.Over)
		}
	}
	return all
}

// Pictured counts the cells that show a picture, and those of them that hold text as well.
func (s *Session) Pictured() (cells, withText int) {
	pixels := s.Pixels()
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for y := range s.screen.Height() {
		for x := range s.screen.Width() {
			if pixels.RGBAAt(x*CellWidth, y*CellHeight) == (color.RGBA{}) {
				continue
			}
			if cells++; strings.Trim(s.screen.CellAt(x, y).Content, " "+underSixel) != "" {
				withText++
			}
		}
	}
	return cells, withText
}

// Images is how many kitty images the terminal holds in memory.
func (s *Session) Images() int {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return len(s.pictures.kitty)
}
