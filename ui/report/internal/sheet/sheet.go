// Package sheet draws on the pages of a PDF: text, tables, trends and ECG
// strips. Lengths are millimetres, and y runs down the page.
package sheet

import (
	"io"
	"time"

	"codeberg.org/go-pdf/fpdf"
)

// Width is that of everything on a page. It fits A4 and Letter alike, and is a
// whole number of large ECG squares.
const Width = 180

const (
	topMargin    = 20
	bottomMargin = 20
)

// Colour is red, green and blue from 0 to 255.
type Colour struct{ R, G, B int }

// The palette. Each mark also differs in shape or wording, for grey printers.
var (
	Ink   = Colour{20, 24, 30}
	Grey  = Colour{95, 102, 112}
	Rule  = Colour{200, 205, 212}
	Tint  = Colour{242, 245, 248}
	White = Colour{255, 255, 255}
	Navy  = Colour{23, 62, 112}
	Red   = Colour{178, 34, 40}
	Amber = Colour{160, 98, 0}
)

// Sheet is a document that is filled from the top down.
type Sheet struct {
	// Left is the edge of the content, and Y is where the next block goes.
	Left, Y float64

	pdf     *fpdf.Fpdf
	bottom  float64
	letters *letters
}

// Metadata is what a PDF says about itself.
type Metadata struct {
	Title, Author, Creator string
	Date                   time.Time
}

// New starts a document with its first page.
func New(widthMM, heightMM float64, about Metadata) (*Sheet, error) {
	pdf := fpdf.NewCustom(&fpdf.InitType{UnitStr: "mm", Size: fpdf.SizeType{Wd: widthMM, Ht: heightMM}})
	letters, err := embedFonts(pdf)
	if err != nil {
		return nil, err
	}
	s := &Sheet{Left: (widthMM - Width) / 2, pdf: pdf, bottom: heightMM - bottomMargin, letters: letters}
	pdf.SetAutoPageBreak(false, 0)
	pdf.SetCatalogSort(true)
	pdf.SetTitle(letters.spell(about.Title), true)
	pdf.SetAuthor(letters.spell(about.Author), true)
	pdf.SetCreator(letters.spell(about.Creator), true)
	pdf.SetCreationDate(about.Date)
	pdf.SetModificationDate(about.Date)
	pdf.SetLineJoinStyle("round")
	s.NewPage()
	return s, pdf.Error()
}

// Right is the right edge of the content.
func (s *Sheet) Right() float64 { return s.Left + Width }

// NewPage goes to the top of a new page.
func (s *Sheet) NewPage() {
	s.pdf.AddPage()
	s.Y = topMargin
}

// Need starts a new page unless height still fits, and reports whether it did.
func (s *Sheet) Need(height float64) bool {
	if s.Y+height <= s.bottom || s.Y == topMargin {
		return false
	}
	s.NewPage()
	return true
}

// Heading starts a section, on a new page unless its first block fits under it.
func (s *Sheet) Heading(title string, firstBlock float64) {
	const above, height = 5, 8
	if !s.Need(above + height + firstBlock) {
		s.Y += above
	}
	s.pdf.Bookmark(title, 0, s.Y)
	s.Text(s.Left, s.Y+4, Style{Points: 11, Bold: true, Colour: Navy}, title)
	s.Line(s.Left, s.Y+5.7, s.Right(), s.Y+5.7, 0.3, Navy)
	s.Y += height
}

// Line draws a straight line of a thickness.
func (s *Sheet) Line(x1, y1, x2, y2, thickness float64, c Colour) {
	s.pen(thickness, c)
	s.pdf.Line(x1, y1, x2, y2)
}

// Fill paints a rectangle.
func (s *Sheet) Fill(x, y, width, height float64, c Colour) {
	s.pdf.SetFillColor(c.R, c.G, c.B)
	s.pdf.Rect(x, y, width, height, "F")
}

// Frame outlines a rectangle.
func (s *Sheet) Frame(x, y, width, height float64, c Colour) {
	s.pen(0.2, c)
	s.pdf.Rect(x, y, width, height, "D")
}

func (s *Sheet) pen(thickness float64, c Colour) {
	s.pdf.SetLineWidth(thickness)
	s.pdf.SetDrawColor(c.R, c.G, c.B)
}

// Finish lets margins draw above and below the content of each page, whose
// number counts from 1, and writes the document.
func (s *Sheet) Finish(w io.Writer, margins func(page, pages int, top, bottom float64)) error {
	pages := s.pdf.PageCount()
	for page := 1; page <= pages; page++ {
		s.pdf.SetPage(page)
		margins(page, pages, topMargin, s.bottom)
	}
	return s.pdf.Output(w)
}
