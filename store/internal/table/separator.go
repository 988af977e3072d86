package table

import (
	"bytes"
	"regexp"
	"slices"

	"holterm/store/internal/record"
)

// separatorOf picks the separator under which most of the text is numbers and times.
func separatorOf(head, judged []line) (byte, error) {
	best, bestShare := noSeparator, 0.0
	for _, separator := range []byte{'\t', ';', '|', ',', spaces, noSeparator} {
		present, numbers, letters := 0, 0, 0
		for _, l := range judged {
			cells := split(nil, l.text, separator)
			if len(cells) > 1 || separator == noSeparator || separator != spaces && len(cells) == 1 && l.text[len(l.text)-1] == separator {
				present++
			}
			for _, cell := range cells[:min(len(cells), maxColumns)] {
				if letters += len(cell); isNumber(cell) || isMissing(cell) || isStamp(cell) {
					numbers += len(cell)
				}
			}
		}
		// Later separators must do plainly better, as a stray line shifts the shares a little.
		if share := float64(numbers) / float64(max(letters, 1)); present > len(judged)/2 && share > bestShare+0.05 {
			best, bestShare = separator, share
		}
	}
	if bestShare < 0.2 {
		return 0, ErrNoTable
	}
	if best == ',' {
		return commaOrNone(head, judged)
	}
	return best, nil
}

var (
	commaNumber = regexp.MustCompile(`^\s*[-+−–]?\d+(,\d+)?([eE][-+]?\d+)?\s*$`)
	// No whole number is written as -0 or with a leading zero.
	surelyDecimal = regexp.MustCompile(`^\s*[-−–]0,|,0\d|^[^,]*$|[eE]`)
)

// commaOrNone tells whether "57,992" is one number or two.
func commaOrNone(head, judged []line) (byte, error) {
	var rows, decimals int
	var firsts []float64
	for _, l := range judged {
		if commaNumber.Match(l.text) {
			whole, _, _ := bytes.Cut(bytes.TrimSpace(l.text), []byte{','})
			first, _ := parseNumber(whole, '.')
			rows, firsts = rows+1, append(firsts, first)
		} else if cells := split(nil, l.text, ','); len(cells) > 1 && isNumber(cells[1]) && (isNumber(cells[0]) || isStamp(cells[0])) {
			return ',', nil
		}
	}
	if rows <= len(judged)/2 {
		return ',', nil
	}
	start := slices.IndexFunc(head, func(l line) bool { return commaNumber.Match(l.text) })
	for _, l := range head[start:] {
		if commaNumber.Match(l.text) && surelyDecimal.Match(l.text) {
			decimals++
		}
	}
	var names int
	if start > 0 && !new(metadata).read(record.DecodeText(head[start-1].text)) {
		names = len(split(nil, head[start-1].text, ','))
	}
	switch {
	case names == 2 && decimals < len(head)/20+2:
		return ',', nil
	case decimals > 1 || names == 1:
		return noSeparator, nil
	case rises(firsts):
		return ',', nil
	}
	return 0, record.Refuse("put a row above the samples that names each column", "line %d: %q could be one number with a decimal comma, or two",
		head[start].number, head[start].text)
}
