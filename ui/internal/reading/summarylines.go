package reading

import (
	"fmt"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// line is one line of the summary.
type line struct {
	label, text       string
	labelInk, textInk theme.Ink
	// head is that of the table that the line is a row of.
	head *line
	// A line that jumps goes to an episode, or to a time if that is -1.
	jumps bool
	// stops says that it can be chosen though it does not jump, so that what follows scrolls into view.
	stops   bool
	at      time.Duration
	episode int
}

// The labels of figures, and those of the rows of tables, take so many cells.
const labelWidth, rowLabelWidth = 27, 10

func heading(label, text string) line {
	return line{label: label, text: text, labelInk: theme.Strong, episode: -1}
}

func tableHead(label, columns string) line {
	l := heading(label, columns)
	l.textInk = theme.Dim
	return l
}

func fact(label, text string) line { return line{label: "  " + label, text: text, episode: -1} }

func (l line) to(at time.Duration) line {
	l.jumps, l.at = true, at
	return l
}

func (l line) choosable() bool { return l.jumps || l.stops }

func (l line) jump(scene page.Scene) tea.Cmd {
	switch {
	case !l.jumps:
		return nil
	case l.episode >= 0:
		return scene.Ask(page.Select{Episode: l.episode, Close: true})
	default:
		return scene.Ask(page.GoTo{Time: l.at, Close: true})
	}
}

func (l line) draw(c *plot.Canvas, y int, chosen bool) {
	if chosen {
		c.Fill(plot.Rect{Y: y, Width: summaryWidth - 1, Height: 1}, ' ', theme.Selected)
	}
	width := labelWidth
	if l.head != nil || l.textInk == theme.Dim {
		width = rowLabelWidth
	}
	if l.text == "" {
		width = summaryWidth
	}
	if chosen {
		l.labelInk, l.textInk = theme.Selected, theme.Selected
	}
	c.Text(1, y, ansi.Truncate(l.label, width-1, "…"), l.labelInk)
	c.Text(1+width, y, l.text, l.textInk)
	if chosen {
		c.Text(0, y, "▸", theme.Selected)
	}
}

func summaryLines(scene page.Scene) []line {
	if scene.Blind {
		return append([]line{heading("Blind reading", "")}, paragraph("The summary is the machine's findings, which ~ shows.", theme.Plain)...)
	}
	var start time.Time
	if scene.Clock.OfDay {
		start = scene.Clock.Start
	}
	d := digest.Of(scene.Result, scene.Outcome, start)
	lines := []line{heading("Recording", ecg.FormatLength(d.Length())+"; "+digest.Count(scene.Outcome.ToReview, "finding")+" to review")}
	headlines := d.Headlines(scene.Clock.Format)
	for _, h := range headlines {
		wrapped := paragraph(h.Text, theme.Bad)
		wrapped[0] = wrapped[0].to(h.At)
		lines = append(lines, wrapped...)
	}
	if len(headlines) == 0 {
		lines = append(lines, paragraph(d.NoHeadlines(), theme.Plain)...)
	}
	for _, section := range d.Sections(scene.Clock.Format) {
		lines = append(lines, sectionLines(section, d, scene)...)
	}
	if scene.Result.Infarction != nil {
		lines = append(lines, stop(heading("12 leads", "")))
		for _, s := range twelveLeadFindings(scene, false) {
			lines = append(lines, paragraph(s.text, s.ink)...)
		}
	}
	lines = append(lines, stop(heading("Not assessed", "")))
	for _, sentence := range append(d.NotAssessed(), digest.NeverAssessed) {
		lines = append(lines, paragraph(sentence, theme.Plain)...)
	}
	lines = append(lines, line{episode: -1})
	lines = append(lines, underHead(leadLines(d, scene.Layout))...)
	lines = append(lines, line{episode: -1})
	return append(lines, underHead(hourLines(d, scene))...)
}

func stop(l line) line {
	l.stops = true
	return l
}

func paragraph(text string, ink theme.Ink) (lines []line) {
	indent := "  "
	for part := range strings.SplitSeq(ansi.Wrap(text, summaryWidth-8, ""), "\n") {
		lines, indent = append(lines, line{label: indent + part, labelInk: ink, episode: -1}), "    "
	}
	return lines
}

func sectionLines(section digest.Section, d digest.Digest, scene page.Scene) []line {
	lines := []line{stop(heading(section.Title, ""))}
	for _, row := range section.Rows {
		parts := strings.Split(ansi.Wrap(row.Value, summaryWidth-labelWidth-2, ""), "\n")
		l := fact(row.Label, parts[0])
		if row.At != digest.Nowhere {
			lines[0].stops, l = false, l.to(row.At)
			l.episode = slices.IndexFunc(scene.Episodes, func(e review.Episode) bool { return e.Peak == row.At && e.Status != review.Rejected })
		}
		if row.At == d.LongestPause.Start && strings.Contains(row.Label, "pause") {
			l.at = d.MidPause() // where a strip shows both its beats
		}
		lines = append(lines, l)
		for _, part := range parts[1:] {
			lines = append(lines, fact("", part))
		}
	}
	return lines
}

func underHead(table []line) []line {
	for i := range table[1:] {
		table[1+i].head = &table[0]
	}
	return table
}

func leadLines(d digest.Digest, layout ecg.Layout) []line {
	const columns = "%8s %7s %10s %8s"
	lines := []line{stop(tableHead("By lead", fmt.Sprintf(columns, "episodes", "burden", "assessed", "burden %")))}
	for _, lead := range d.Leads {
		assessed := lead.Analysable
		episodes, burden, share := fmt.Sprint(lead.Episodes), ecg.FormatLength(lead.Burden), digest.Percent(lead.Burden, assessed)
		if lead.Episodes == 0 && assessed < digest.ShortestEpisode {
			episodes, burden, share = digest.Missing, digest.Missing, digest.Missing
		}
		lines = append(lines, fact(layout.Name(lead.Lead), fmt.Sprintf(columns, episodes, burden, digest.Percent(assessed, d.Length()), share)))
	}
	return lines
}

func hourLines(d digest.Digest, scene page.Scene) []line {
	const columns = "%7s %4s %4s %6s %5s %5s %5s %6s %7s %7s"
	lines := []line{tableHead("By hour", fmt.Sprintf(columns, "low bpm", "mean", "high", "beats", "V", "S", "runs", "pauses", "AF", "ST"))}
	for _, period := range d.Hours {
		hour := digest.Hour{Period: period, None: "0"}
		from, rhythm, count := scene.Clock.Format(hour.Start), hour.Rhythm, hour.Count
		l := fact(from[:strings.LastIndex(from, ":")], fmt.Sprintf(columns,
			digest.Whole(hour.Lowest.Rate), digest.Whole(hour.MeanRate), digest.Whole(hour.Highest.Rate), count(hour.Beats), count(hour.Classes.V), count(hour.Classes.S),
			count(rhythm.Of(ecg.VentricularRun).Count+rhythm.Of(ecg.SupraventricularRun).Count), count(hour.Pauses()),
			hour.Fibrillation(), hour.ST())).to(hour.Start)
		if l.episode = firstIn(period, scene.Episodes); l.episode >= 0 {
			l.at, l.textInk = scene.Episodes[l.episode].Peak, theme.Strong
		}
		lines = append(lines, l)
	}
	return lines
}

// firstIn is the first episode that starts in an hour and was not rejected, or -1.
func firstIn(hour analysis.Period, episodes []review.Episode) int {
	for i, e := range episodes {
		if e.Status != review.Rejected && e.Start >= hour.Start && e.Start < hour.End {
			return i
		}
	}
	return -1
}
