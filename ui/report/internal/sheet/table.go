package sheet

// RowHeight is that of a table's rows and of its head.
const RowHeight = 4.6

// Column is one column of a table. Its Share of the page's width is relative
// to the other columns'.
type Column struct {
	Title string
	Share float64
	Align Align
}

// Row has a cell for each column.
type Row struct {
	Cells []string
	Style Style
	// Struck is how many cells, from the first, have a line through them.
	Struck int
}

// Table draws rows across the page, and repeats its head on each new page.
func (s *Sheet) Table(columns []Column, rows []Row) {
	head := Row{Style: Style{Points: 7.5, Bold: true, Colour: Grey}}
	for _, column := range columns {
		head.Cells = append(head.Cells, column.Title)
	}
	for i, row := range rows {
		if i == 0 {
			s.Need(2 * RowHeight)
		}
		if s.Need(RowHeight) || i == 0 {
			s.row(columns, head)
			s.Line(s.Left, s.Y-0.1, s.Right(), s.Y-0.1, 0.2, Rule)
		}
		if i%2 == 1 {
			s.Fill(s.Left, s.Y, Width, RowHeight, Tint)
		}
		s.row(columns, row)
	}
	s.Line(s.Left, s.Y, s.Right(), s.Y, 0.2, Rule)
	s.Y++
}

func (s *Sheet) row(columns []Column, row Row) {
	const padding = 1.2
	var shares float64
	for _, column := range columns {
		shares += column.Share
	}
	x := s.Left
	for i, column := range columns {
		width := Width * column.Share / shares
		inner := width - 2*padding
		st := row.Style.Aligned(column.Align)
		s.Text(x+padding+inner*float64(column.Align), s.Y+3.3, st, s.Fit(st, row.Cells[i], inner))
		if i < row.Struck {
			s.Line(x, s.Y+2.3, x+width, s.Y+2.3, 0.15, st.Colour)
		}
		x += width
	}
	s.Y += RowHeight
}
