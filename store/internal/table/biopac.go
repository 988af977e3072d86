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
		if end+1 < len(head) && strings.Contains(text(end), "CH") && biopacCounts.MatchString(text(end+1)) {
			head = slices.Delete(head, end+1, end+2)
		}
		return slices.Delete(head, i-1, end)
	}
	return head
}
