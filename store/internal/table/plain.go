package table

import "bytes"

// plainRows reads the rows that nearly all tables have, in one pass over their bytes:
// no quotes, no empty cell, and LF or CR LF at the end. All others take the way of [rows.parse].
type plainRows struct {
	separator byte
	columns   []column
	// values has each column's number, and timeCell the time as it is written.
	values    []float64
	timeIndex int
	timeCell  []byte
}

// newPlainRows returns nil for a table that has no plain rows.
func newPlainRows(s *shape) *plainRows {
	for _, c := range s.columns {
		if s.wide || c.mark == s.separator || s.separator == noSeparator && len(s.columns) > 1 {
			return nil
		}
	}
	return &plainRows{separator: s.separator, columns: s.columns, values: make([]float64, len(s.columns)), timeIndex: s.timeColumn()}
}

// Up to 15 digits and a power of ten are exact, so their quotient is rightly rounded.
var powersOfTen = [16]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// read takes the first line of text, which ends with LF. It returns the line's length
// and its cells up to the last that is filled, or a length of 0 if it is no plain row.
func (p *plainRows) read(text []byte) (length, width int) {
	at := 0
	for i := range p.columns {
		c := &p.columns[i]
		for text[at] == ' ' {
			at++
		}
		start, isNumber := at, false
		if c.role != roleIgnored && c.role != roleStamp {
			p.values[i], at, isNumber = leadingNumber(text, at, c.mark)
		}
		if b := text[at]; !isNumber || b != p.separator && b != '\n' && b != '\r' {
			if at = p.rareCell(text, start, i); at < 0 {
				return 0, 0
			}
		}
		if at > start {
			width = i + 1
		}
		if i == p.timeIndex {
			p.timeCell = text[start:at]
		}
		if text[at] == p.separator && p.separator != noSeparator {
			at++
		} else if i < len(p.columns)-1 {
			return 0, 0
		}
	}
	if text[at] == '\r' {
		at++
	}
	if text[at] != '\n' || width == 0 {
		return 0, 0
	}
	return at + 1, width
}

// leadingNumber reads a sign, digits and decimals from a place in text, which goes on after them.
func leadingNumber(text []byte, at int, mark byte) (value float64, end int, ok bool) {
	var negative, whole int64
	if text[at] == '-' {
		negative = 1
	}
	at += int(negative)
	start := at
	for ; text[at]-'0' <= 9; at++ {
		whole = whole*10 + int64(text[at]-'0')
	}
	digits, decimals := at-start, 0
	if text[at] == mark {
		at++
		for start = at; text[at]-'0' <= 9; at++ {
			whole = whole*10 + int64(text[at]-'0')
		}
		decimals = at - start
	}
	return float64((whole^-negative)+negative) / powersOfTen[decimals&15], at, uint(digits+decimals-1) < 15
}

// rareCell reads a cell that is more than digits, and returns its end, or -1 if the row is not plain.
func (p *plainRows) rareCell(text []byte, start, index int) int {
	end := start
	for ; text[end] != p.separator && text[end] != '\n' && text[end] != '\r'; end++ {
		if b := text[end]; isQuote(b) || b < ' ' {
			return -1
		}
	}
	cell, ok := text[start:end], true
	switch c := &p.columns[index]; c.role {
	case roleIgnored:
	case roleStamp:
		ok = bytes.IndexByte(cell, ':') > 0
	default:
		p.values[index], ok = parseNumber(cell, c.mark)
	}
	if !ok || len(trim(cell)) != len(cell) {
		return -1
	}
	return end
}
