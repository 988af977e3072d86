package reading

import (
	"fmt"
	"math"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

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
	jumps   bool
	at      time.Duration
	episode int
}

const labelWidth = 17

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
		l.labelInk, l.textInk = theme.Selected, theme.Selected
		c.Fill(plot.Rect{X: 1, Y: y, Width: summaryWidth - 2, Height: 1}, ' ', theme.Selected)
	}
	c.Text(1, y, fmt.Sprintf("%.*s", labelWidth-1, l.label), l.labelInk)
	c.Text(1+labelWidth, y, l.text, l.textInk)
	if chosen {
		c.Text(1, y, "▸", theme.Selected)
	}
}

func summaryLines(scene page.Scene) []line {
	var start time.Time
	if scene.Clock.OfDay {
		start = scene.Clock.Start
	}
	d := digest.Of(scene.Result, scene.Episodes, start)
	lines := []line{heading("Recording", fmt.Sprintf("%s; analysable %s", ecg.FormatLength(d.Length()), digest.Share(d.Analysable, d.Length())))}
	lines = append(lines, rateLines(d, scene.Clock)...)
	lines = append(lines, episodeLines(d, scene)...)
	if verdict := scene.Result.Infarction; verdict != nil {
		lines = append(lines, heading("12 leads", digest.Infarction(*verdict)))
	}
	lines = append(lines, line{episode: -1})
	lines = append(lines, underHead(leadLines(d, scene.Layout))...)
	lines = append(lines, line{episode: -1})
	return append(lines, underHead(hourLines(d, scene))...)
}

func underHead(table []line) []line {
	for i := range table[1:] {
		table[1+i].head = &table[0]
	}
	return table
}

func rateLines(d digest.Digest, clock page.Clock) []line {
	if math.IsNaN(float64(d.Lowest.Rate)) {
		return []line{heading("Heart rate", "cannot be measured: "+digest.Count(d.Beats, "beat")+" found")}
	}
	figure := func(label, value, word string, at time.Duration) line {
		return fact(label, fmt.Sprintf("%-9s %s %s", value, word, clock.Format(at))).to(at)
	}
	return []line{
		heading("Heart rate", fmt.Sprintf("%s, %d of them ectopic", digest.Count(d.Beats, "beat"), d.Ectopic)),
		figure("lowest", digest.Rate(d.Lowest.Rate), "at", d.Lowest.Time),
		figure("mean", digest.Rate(d.MeanRate), "as at", d.Typical),
		figure("highest", digest.Rate(d.Highest.Rate), "at", d.Highest.Time),
		figure("longest pause", digest.Pause(d.LongestPause), "at", d.LongestPause.Start).to(d.MidPause()),
	}
}

func episodeLines(d digest.Digest, scene page.Scene) []line {
	if len(scene.Episodes) == 0 {
		return []line{heading("ST episodes", digest.NoEpisodes(scene.Result.Params.Protocol, d.Analysable, d.Length()))}
	}
	lines := []line{heading("ST episodes", d.Progress()), fact("burden", digest.Share(d.Burden, d.Analysable))}
	add := func(label string, index int, value func(review.Episode) string) {
		if index < 0 {
			return
		}
		e := scene.Episodes[index]
		l := fact(label, fmt.Sprintf("%-9s at %s  episode %d, %s", value(e), scene.Clock.Format(e.Peak), index+1, scene.Layout.Name(e.Lead))).to(e.Peak)
		l.episode = index
		lines = append(lines, l)
	}
	add("deepest", d.DeepestIndex, func(e review.Episode) string { return digest.Deviation(e.Deviation) })
	add("longest", d.LongestIndex, func(e review.Episode) string { return ecg.FormatLength(e.Length()) })
	return lines
}

func leadLines(d digest.Digest, layout ecg.Layout) []line {
	const columns = "%8s %7s %10s %8s"
	lines := []line{tableHead("By lead", fmt.Sprintf(columns, "episodes", "burden", "analysable", "burden %"))}
	for _, lead := range d.Leads {
		lines = append(lines, fact(layout.Name(lead.Lead), fmt.Sprintf(columns, fmt.Sprint(lead.Episodes),
			ecg.FormatLength(lead.Burden), digest.Percent(lead.Analysable, d.Length()), digest.Percent(lead.Burden, lead.Analysable))))
	}
	return lines
}

func hourLines(d digest.Digest, scene page.Scene) []line {
	const columns = "%8s %7s %10s %8s %4s %4s %6s %7s"
	lines := []line{tableHead("By hour", fmt.Sprintf(columns, "episodes", "burden", "analysable", "low bpm", "mean", "high", "beats", "ectopic"))}
	for _, hour := range d.Hours {
		from := scene.Clock.Format(hour.Start)
		l := fact(from[:strings.LastIndex(from, ":")], fmt.Sprintf(columns, fmt.Sprint(hour.Episodes), ecg.FormatLength(hour.Burden),
			digest.Percent(hour.Analysable, hour.Length()), digest.Whole(hour.Lowest.Rate), digest.Whole(hour.MeanRate), digest.Whole(hour.Highest.Rate),
			fmt.Sprint(hour.Beats), fmt.Sprint(hour.Ectopic))).to(hour.Start)
		if l.episode = firstIn(hour, scene.Episodes); l.episode >= 0 {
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
