package export

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/score"
)

// Scores are the comparisons of some recordings.
type Scores struct {
	Records []RecordScore
	// Test names what was scored, and Params how it was analysed, if it was.
	Test   string
	Params *analysis.Params
	From   time.Duration
	// Model is the one that analysed, or nil for the built-in one.
	Model *analysis.Model
}

// RecordScore is one recording's comparison with the named Reference.
type RecordScore struct {
	Name, Reference string
	Simulated       bool
	score.Card
}

func (s Scores) cards() []score.Card {
	return list(s.Records, func(r RecordScore) score.Card { return r.Card })
}

// JSON writes a line for each recording, and a last one with the gross and average figures.
func (s Scores) JSON(w io.Writer) error {
	encoder, cards := lineEncoder(w), s.cards()
	for _, r := range s.Records {
		line := object{
			{"format", formatVersion}, {"record", r.Name}, {"simulated", r.Simulated},
			{"reference", r.Reference}, {"test", s.Test}, {"from_s", seconds(s.From)},
		}
		line = append(line, cardJSON(r.Card, func(f figure) (float64, bool) { return f.value(r.Card), true })...)
		if b := r.Beats; b != nil {
			toSeconds := func(t time.Duration) seconds { return seconds(t) }
			line = append(line, field{"missed_beats_s", list(b.Missed, toSeconds)}, field{"extra_beats_s", list(b.Extra, toSeconds)})
		}
		for _, l := range episodeLists(r.Card) {
			line = append(line, field{"missed_" + l.key, list(l.Missed, toSpanJSON)}, field{"extra_" + l.key, list(l.Extra, toSpanJSON)})
		}
		if err := encoder.Encode(line); err != nil {
			return err
		}
	}
	gross := score.Gross(cards)
	last := object{
		{"format", formatVersion}, {"records", len(cards)}, {"test", s.Test}, {"from_s", seconds(s.From)},
		{"gross", cardJSON(gross, func(f figure) (float64, bool) { return f.value(gross), true })},
		{"average", cardJSON(gross, func(f figure) (float64, bool) { return score.Average(cards, f.value), f.decimals > 0 })},
	}
	if s.Params != nil {
		last = append(last, field{"parameters", parametersJSON(*s.Params)})
	}
	return encoder.Encode(last)
}

// cardJSON has an object for each section that the card has, with the figures that value gives.
func cardJSON(c score.Card, value func(figure) (float64, bool)) object {
	var all object
	for _, section := range sections() {
		var figures object
		for _, f := range section.figures {
			if v, ok := value(f); ok {
				figures = append(figures, field{f.key, rounded(v, 4)})
			}
		}
		if section.has(c) {
			all = append(all, field{section.key, figures})
		}
	}
	return all
}

// Table writes the scores for a person to read, with every miss and extra if listed is set.
func (s Scores) Table(w io.Writer, listed bool) error {
	var text strings.Builder
	references := list(s.Records, func(r RecordScore) string { return r.Reference })
	slices.Sort(references)
	fmt.Fprintf(&text, "%s against %s, from %s", s.Test, strings.Join(slices.Compact(references), ", "), ecg.FormatTime(s.From))
	if s.Params != nil {
		shown := *s.Params
		shown.Protocol = analysis.Defaults().Protocol
		text.WriteString(strings.TrimSpace(fmt.Sprintf(", protocol=%s %s", s.Params.Protocol, changedParameters(shown))))
	}
	if s.Model != nil {
		text.WriteString(", model " + ecg.Printable(s.Model.Name()))
	}
	text.WriteByte('\n')
	for _, section := range sections() {
		if rows := s.rows(section); len(rows) > 1 {
			text.WriteString("\n" + section.title + "\n")
			writeColumns(&text, "lr", rows)
		}
	}
	switch rows := s.mistakes(); {
	case len(rows) > 0 && listed:
		text.WriteString("\nMisses and extras\n")
		writeColumns(&text, "l", rows)
	case len(rows) > 0:
		fmt.Fprintf(&text, "\nMisses and extras: %d; --list shows each.\n", len(rows))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func (s Scores) rows(of section) [][]string {
	rows := [][]string{append([]string{"record"}, list(of.figures, func(f figure) string { return f.heading })...)}
	add := func(name string, cell func(figure) string) {
		rows = append(rows, append([]string{name}, list(of.figures, cell)...))
	}
	for _, r := range s.Records {
		if r.Simulated {
			r.Name += " (simulated)"
		}
		if of.has(r.Card) && (of.idle == nil || !of.idle(r.Card)) {
			add(r.Name, func(f figure) string { return f.text(f.value(r.Card)) })
		}
	}
	if len(rows) > 2 {
		cards := s.cards()
		gross := score.Gross(cards)
		add("gross", func(f figure) string { return f.text(f.value(gross)) })
		add("average", func(f figure) string {
			if f.decimals == 0 {
				return ""
			}
			return f.text(score.Average(cards, f.value))
		})
	}
	return rows
}

func (f figure) text(v float64) string {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return missing
	}
	return strconv.FormatFloat(v, 'f', f.decimals, 64)
}

func (s Scores) mistakes() [][]string {
	var rows [][]string
	for _, r := range s.Records {
		first := len(rows)
		beats := func(what string, times []time.Duration) {
			for _, t := range times {
				rows = append(rows, []string{r.Name, fmt.Sprintf("%s.%03d", ecg.FormatTime(t), t.Milliseconds()%1000), what})
			}
		}
		episodes := func(what string, spans []ecg.Span) {
			for _, span := range spans {
				rows = append(rows, []string{r.Name, ecg.FormatTime(span.Start), what + " of " + ecg.FormatLength(span.Length())})
			}
		}
		if r.Beats != nil {
			beats("missed beat", r.Beats.Missed)
			beats("extra beat", r.Beats.Extra)
		}
		for _, l := range episodeLists(r.Card) {
			episodes("missed "+l.words, l.Missed)
			episodes("extra "+l.words, l.Extra)
		}
		slices.SortStableFunc(rows[first:], func(a, b []string) int { return strings.Compare(a[1], b[1]) })
	}
	return rows
}
