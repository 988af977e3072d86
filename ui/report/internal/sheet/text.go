package sheet

import "strings"

// Style is how text looks, and where it lies from its x.
type Style struct {
	Points float64
	Bold   bool
	Colour Colour
	Align  Align
}

// Align is the share of a text's width that lies left of its x.
type Align float64

// The alignments besides left, which is the zero value.
const (
	Centre Align = 0.5
	Right  Align = 1
)

// The styles of ordinary text.
var (
	Body   = Style{Points: 8.5, Colour: Ink}
	Strong = Style{Points: 8.5, Colour: Ink, Bold: true}
	Small  = Style{Points: 7, Colour: Grey}
)

// Aligned is the style with another alignment.
func (st Style) Aligned(a Align) Style { st.Align = a; return st }

// In is the style in another colour.
func (st Style) In(c Colour) Style { st.Colour = c; return st }

// Leading is the distance from one line to the next.
func (st Style) Leading() float64 { return st.Points * 0.48 }

func (s *Sheet) use(st Style) {
	weight := ""
	if st.Bold {
		weight = "B"
	}
	s.pdf.SetFont(family, weight, st.Points)
}

// Measure is the width of a text.
func (s *Sheet) Measure(st Style, text string) float64 {
	s.use(st)
	return s.pdf.GetStringWidth(s.letters.spell(text))
}

// Text writes one line on a baseline and returns its width.
func (s *Sheet) Text(x, baseline float64, st Style, text string) float64 {
	width := s.Measure(st, text)
	// fpdf paints text in the fill colour and trusts its own record of both,
	// which is stale on a page that it has returned to.
	s.pdf.SetFillColor(st.Colour.R, st.Colour.G, st.Colour.B)
	s.pdf.SetTextColor(st.Colour.R, st.Colour.G, st.Colour.B)
	s.pdf.Text(x-width*float64(st.Align), baseline, s.letters.spell(text))
	return width
}

// Fit cuts a text to a width, ending it with an ellipsis if it was cut.
func (s *Sheet) Fit(st Style, text string, width float64) string {
	text = s.letters.spell(text)
	if s.Measure(st, text) <= width {
		return text
	}
	return text[:s.fitting(text, width-s.Measure(st, "…"))] + "…"
}

// Wrap breaks a text into lines of a width, at spaces where it can.
func (s *Sheet) Wrap(st Style, text string, width float64) []string {
	s.use(st)
	var lines []string
	for rest := strings.TrimSpace(s.letters.spell(text)); rest != ""; {
		end := s.fitting(rest, width)
		if end < len(rest) {
			if space := strings.LastIndexByte(rest[:end+1], ' '); space > 0 {
				end = space
			}
		}
		lines = append(lines, rest[:end])
		rest = strings.TrimLeft(rest[end:], " ")
	}
	return lines
}

// fitting is how many bytes of text fit a width in the current font. It is at
// least one character.
func (s *Sheet) fitting(text string, width float64) int {
	for i, r := range text {
		if width -= s.pdf.GetStringWidth(string(r)); width < 0 && i > 0 {
			return i
		}
	}
	return len(text)
}

// Paragraph writes a text across the page, and onto the next if need be.
func (s *Sheet) Paragraph(st Style, text string) {
	for _, line := range s.Wrap(st, text, Width) {
		s.Need(st.Leading())
		s.Y += st.Leading()
		s.Text(s.Left, s.Y-1, st, line)
	}
}

// Bullet is a paragraph as an item of a list.
func (s *Sheet) Bullet(st Style, text string) {
	const indent = 3
	for i, line := range s.Wrap(st, text, Width-indent) {
		s.Need(st.Leading())
		if s.Y += st.Leading(); i == 0 {
			s.Text(s.Left, s.Y-1, st, "•")
		}
		s.Text(s.Left+indent, s.Y-1, st, line)
	}
}

// Badge writes a word in a box that ends at right, and returns its width.
func (s *Sheet) Badge(right, baseline float64, word string, c Colour, solid bool) float64 {
	const padding, height = 1.6, 4.2
	st := Style{Points: 7, Bold: true, Colour: c}
	width := s.Measure(st, word) + 2*padding
	if solid {
		s.Fill(right-width, baseline-3, width, height, c)
		st.Colour = White
	}
	s.Frame(right-width, baseline-3, width, height, c)
	s.Text(right-width+padding, baseline, st, word)
	return width
}
