package table

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"holterm/store/internal/record"
)

var (
	biopacInterval = regexp.MustCompile(`^([\d.,]+) *(\w+)/sample$`)
	biopacChannels = regexp.MustCompile(`^(\d{1,3}) channels?$`)
	biopacCounts   = regexp.MustCompile(`^[\s,;]*(\d+( samples)?[\s,;]*)+$`)
)

// takeBiopac reads the header that AcqKnowledge writes, and returns the lines without it: the
// interval, the number of channels, a line each for a channel's name and unit, and under
// the headings a row of each column's length, which would pass for a sample.
func (m *metadata) takeBiopac(head []line) []line {
	text := func(i int) string { return strings.Trim(textOf(head[i].text), " \t,;") }
	for i := 1; i < min(len(head), 6); i++ {
		interval, channels := biopacInterval.FindStringSubmatch(text(i-1)), biopacChannels.FindStringSubmatch(text(i))
		if interval == nil || channels == nil {
			continue
		}
		if step, _ := record.ParseNumber(interval[1]); step*secondsIn(interval[2]) > 0 {
			m.rateHz = plainest(1/(step*secondsIn(interval[2])), 1e-5)
		}
		count, _ := strconv.Atoi(channels[1])
		m.labels, m.units = make([]string, count), make([]string, count)
		// An empty unit is an empty line, which is not among these.
		end := i + 1
		for ; end < len(head) && head[end].number <= head[i].number+int64(2*count); end++ {
			if n := head[end].number - head[i].number - 1; n%2 == 0 {
				m.labels[n/2] = text(end)
			} else {
				m.units[n/2] = text(end)
			}
		}
		if m.isBiopac = true; end+1 < len(head) && strings.Contains(text(end), "CH") && biopacCounts.MatchString(text(end+1)) {
			m.countsOffset = head[end+1].offset
			head = slices.Delete(head, end+1, end+2)
		}
		return slices.Delete(head, i-1, end)
	}
	return head
}

// formers lists how release 1 may have read such a file: with the row of lengths for a
// sample, with the column of times for a signal, or both.
func (m *metadata) formers(data record.Extent, samples int64) []record.Former {
	if !m.isBiopac {
		return nil
	}
	formers := []record.Former{{SignalsBefore: 1, Samples: samples, Data: data}}
	if data.Offset = m.countsOffset; m.countsOffset > 0 {
		formers = append(formers, record.Former{Samples: samples + 1, Data: data}, record.Former{SignalsBefore: 1, Samples: samples + 1, Data: data})
	}
	return formers
}
