package export

import (
	"strings"

	"golang.org/x/text/width"
)

// writeColumns lines up rows. align has an l or an r for each column, and the last stands for the rest.
func writeColumns(text *strings.Builder, align string, rows [][]string) {
	var widths []int
	for _, row := range rows {
		for i, cell := range row {
			if i == len(widths) {
				widths = append(widths, 0)
			}
			widths[i] = max(widths[i], cellWidth(cell))
		}
	}
	for _, row := range rows {
		var line string
		for i, cell := range row {
			if pad := strings.Repeat(" ", widths[i]-cellWidth(cell)); align[min(i, len(align)-1)] == 'r' {
				line += pad + cell + "  "
			} else {
				line += cell + pad + "  "
			}
		}
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
}

func cellWidth(cell string) (columns int) {
	for _, r := range cell {
		if columns++; width.LookupRune(r).Kind() == width.EastAsianWide {
			columns++
		}
	}
	return columns
}
