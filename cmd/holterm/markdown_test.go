package main

import (
	"slices"
	"strings"
)

func markdownRow(cells ...string) string {
	for i, cell := range cells {
		cells[i] = strings.ReplaceAll(cell, "|", `\|`)
	}
	return "| " + strings.Join(cells, " | ") + " |\n"
}

func markdownHead(titles ...string) string {
	return markdownRow(titles...) + markdownRow(slices.Repeat([]string{"---"}, len(titles))...)
}
