package table

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"

	"holterm/store/internal/record"
)

// The separators that are no single character.
const (
	spaces      byte = ' '
	noSeparator byte = '\n'
)

// split appends a line's cells to dst, without quotes and padding, and leaves
// out the empty ones at its end.
func split(dst [][]byte, text []byte, separator byte) [][]byte {
	for len(text) > 0 {
		for len(text) > 0 && (text[0] == ' ' || text[0] == '\t' && separator != '\t') {
			text = text[1:]
		}
		end := 0
		if len(text) > 0 && isQuote(text[0]) {
			end = bytes.IndexByte(text[1:], text[0]) + 1
		}
		for end < len(text) && text[end] != separator && (separator != spaces || text[end] != '\t') {
			end++
		}
		dst, text = append(dst, trim(text[:end])), text[min(end+1, len(text)):]
	}
	for len(dst) > 0 && len(dst[len(dst)-1]) == 0 {
		dst = dst[:len(dst)-1]
	}
	return dst
}

func isQuote(b byte) bool { return b == '"' || b == '\'' }

func trim(cell []byte) []byte {
	if n := len(cell); n == 0 || cell[n-1] >= '0' && cell[n-1] <= '9' && cell[0] >= '-' && cell[0] <= '9' {
		return cell
	}
	const padding = " \t\u00a0\x00\x1a\uFEFF"
	cell = bytes.TrimFunc(cell, func(r rune) bool { return strings.ContainsRune(padding, r) })
	for len(cell) >= 2 && isQuote(cell[0]) && cell[len(cell)-1] == cell[0] {
		cell = bytes.TrimSpace(cell[1 : len(cell)-1])
	}
	return cell
}

// textOf decodes a cell or a line, with the wide digits and signs of East Asian keyboards as plain ones.
func textOf(raw []byte) string { return width.Fold.String(record.DecodeText(raw)) }

// isMissing reports whether a cell stands for an invalid sample.
func isMissing(cell []byte) bool {
	if len(cell) > len("-infinity") {
		return false
	}
	switch strings.ToLower(string(cell)) {
	case "", "-", "--", "?", "nan", "-nan", "na", "n/a", "null", "none", "inf", "-inf", "infinity", "-infinity", "–", "—",
		"#n/a", "#nv", "#div/0!", "#value!", "#wert!", "#num!", "#zahl!", "#ref!":
		return true
	}
	return false
}

// parseNumber reads a number whose decimal mark is given. The other mark may group thousands.
func parseNumber(cell []byte, mark byte) (float64, bool) {
	digits, negative := bytes.CutPrefix(cell, []byte{'-'})
	if len(digits) == 0 || len(digits) > 15 {
		return parseRareNumber(cell, mark)
	}
	// Up to 15 digits and a power of ten are exact, so their quotient is rightly rounded.
	var whole, scale int64
	for _, b := range digits {
		switch {
		case b >= '0' && b <= '9':
			whole, scale = whole*10+int64(b-'0'), scale*10
		case b == mark && scale == 0 && len(digits) > 1:
			scale = 1
		default:
			return parseRareNumber(cell, mark)
		}
	}
	if negative {
		whole = -whole
	}
	return float64(whole) / float64(max(scale, 1)), true
}

var (
	grouped    = regexp.MustCompile(`^[-+−–]?[1-9]\d{0,2}([., '’]\d{3})+$`)
	typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ")
)

// parseRareNumber reads exponents, grouped thousands and typographic signs.
func parseRareNumber(cell []byte, mark byte) (float64, bool) {
	if len(cell) > 64 {
		return 0, false
	}
	text := string(cell)
	if mark == '.' && len(cell) > 0 && isDigit(cell[len(cell)-1]) && !bytes.ContainsAny(cell, "xX_") { // as programs print a float in full
		if v, err := strconv.ParseFloat(text, 64); err == nil {
			return v, math.Abs(v) < 1e30
		}
	}
	if strings.Trim(text, "0123456789+-eE"+string(mark)) != "" || bytes.ContainsFunc(cell, func(r rune) bool { return r > '~' || r == ' ' }) {
		text = strings.TrimSpace(typography.Replace(textOf(cell)))
		if whole, _, _ := strings.Cut(text, string(mark)); grouped.MatchString(whole) {
			text = strings.NewReplacer(".", "", ",", "", " ", "", "'", "", "’", "").Replace(whole) + text[len(whole):]
		}
		if strings.Trim(text, "0123456789+-eE"+string(mark)) != "" {
			return 0, false
		}
	}
	v, err := strconv.ParseFloat(strings.Replace(text, string(mark), ".", 1), 64)
	return v, err == nil && math.Abs(v) < 1e30
}

// isNumber reports whether a cell is a number with either decimal mark.
func isNumber(cell []byte) bool {
	_, withPoint := parseNumber(cell, '.')
	if withPoint {
		return true
	}
	_, withComma := parseNumber(cell, ',')
	return withComma
}

// decimalMark finds a column's decimal mark, or 0 when it has only whole numbers.
// A mark always before three digits, among numbers that have none, groups thousands.
func decimalMark(cells [][]byte) byte {
	var doubtful byte
	plain := 0
	for _, cell := range cells {
		i := bytes.LastIndexAny(cell, ".,")
		switch {
		case !isNumber(cell):
		case i < 0:
			plain++
		case bytes.Count(cell, cell[i:i+1]) > 1:
			return otherMark(cell[i])
		case !grouped.Match(cell) || bytes.IndexAny(cell, "., '’") < i:
			return cell[i]
		default:
			doubtful = cell[i]
		}
	}
	if doubtful != 0 && plain > len(cells)/20 {
		return otherMark(doubtful)
	}
	return doubtful
}

func otherMark(mark byte) byte { return '.' + ',' - mark }
