package pane

import (
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// Part is a piece of a [Line], already painted.
type Part struct {
	Text string
	// Spare says how readily it gives way on a narrow screen; 0 never does.
	Spare int
}

// Line sets parts against the left and the right edge, and drops the most spare until they fit.
func Line(width int, left, right []Part) string {
	join := func(parts []Part, spare int) string {
		var texts []string
		for _, p := range parts {
			if p.Text != "" && p.Spare <= spare {
				texts = append(texts, p.Text)
			}
		}
		return strings.Join(texts, "  ")
	}
	spare := 0
	for _, p := range slices.Concat(left, right) {
		spare = max(spare, p.Spare)
	}
	for ; ; spare-- {
		start, end := " "+join(left, spare), join(right, spare)+" "
		room := width - ansi.StringWidth(end) - 1
		if ansi.StringWidth(start) <= room || spare == 0 {
			start = cut(start, room)
			return start + strings.Repeat(" ", max(room+1-ansi.StringWidth(start), 0)) + end
		}
	}
}
