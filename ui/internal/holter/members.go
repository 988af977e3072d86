package holter

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/pane"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// members is a template that has been opened.
type members struct {
	result *analysis.Result
	// order has a key for each member, the oddest first. Its lower half is the beat's index.
	order  []uint64
	at     int
	marked map[time.Duration]bool
}

func membersOf(result *analysis.Result, template ecg.TemplateID) *members {
	m := &members{result: result, order: make([]uint64, 0, result.Templates[template-1].Beats), marked: map[time.Duration]bool{}}
	for i := range result.Beats {
		if b := &result.Beats[i]; b.Template == template {
			// Floats from 0 up sort as their bits do.
			m.order = append(m.order, uint64(^math.Float32bits(max(b.Oddness, 0)))<<32|uint64(i))
		}
	}
	if sortByUpperHalf(m.order); len(m.order) == 0 {
		return nil
	}
	return m
}

// sortByUpperHalf is a stable radix sort. For a day's beats, comparing them would take a whole frame.
func sortByUpperHalf(keys []uint64) {
	from, to := keys, make([]uint64, len(keys))
	for shift := 32; shift < 64; shift += 8 {
		var next [257]int
		for _, key := range from {
			next[int(byte(key>>shift))+1]++
		}
		for digit := range 256 {
			next[digit+1] += next[digit]
		}
		for _, key := range from {
			to[next[byte(key>>shift)]] = key
			next[byte(key>>shift)]++
		}
		from, to = to, from
	}
}

// in finds the place and the marks again in a new result. If the beat has left
// the template, the place is the next one that is still there.
func (m *members) in(result *analysis.Result, template ecg.TemplateID) *members {
	now := membersOf(result, template)
	if now == nil {
		return nil
	}
	oddness := m.order[m.at] >> 32 << 32
	now.at, _ = slices.BinarySearch(now.order, oddness|uint64(len(ecg.BeatsIn(result.Beats, ecg.Span{End: m.beat().Peak}))))
	now.at = min(now.at, len(now.order)-1)
	for peak := range m.marked {
		if b, found := page.NearestBeat(result.Beats, peak, 0); found && b.Template == template {
			now.marked[peak] = true
		}
	}
	return now
}

func (m *members) nth(n int) ecg.Beat { return m.result.Beats[uint32(m.order[n])] }

func (m *members) beat() ecg.Beat { return m.nth(m.at) }

func (m *members) toggle() {
	if peak := m.beat().Peak; m.marked[peak] {
		delete(m.marked, peak)
	} else {
		m.marked[peak], m.at = true, min(m.at+1, len(m.order)-1)
	}
}

// toSplit is the marked members, or with none marked those from the oddest to the one shown.
func (m *members) toSplit() []ecg.Beat {
	var beats []ecg.Beat
	for peak := range m.marked {
		b, _ := page.NearestBeat(m.result.Beats, peak, 0)
		beats = append(beats, b)
	}
	for n := 0; len(m.marked) == 0 && n <= m.at; n++ {
		beats = append(beats, m.nth(n))
	}
	return beats
}

// sample is some of the more usual half of the members, to compare one with.
func (m *members) sample() []ecg.Beat {
	var beats []ecg.Beat
	half := len(m.order) / 2
	for n := half; n < len(m.order); n += 1 + half/overlaid {
		beats = append(beats, m.nth(n))
	}
	return beats
}

func (m *members) title(c *plot.Canvas, template ecg.Template) {
	x := c.Text(1, 0, fmt.Sprintf("#%d", template.ID), theme.Strong)
	x = c.Text(x+1, 0, template.Class.String(), theme.BeatInk(template.Class))
	x = c.Text(x+2, 0, fmt.Sprintf("member %d of %d, oddest first", m.at+1, len(m.order)), theme.Plain)
	if m.marked[m.beat().Peak] {
		x = c.Text(x+1, 0, " marked ", theme.Badge)
	}
	hint := "s splits off this beat"
	if len(m.marked) > 0 {
		hint = "s splits off " + digest.Count(len(m.marked), "marked beat")
	} else if m.at > 0 {
		hint = fmt.Sprintf("s splits off the %d oddest", m.at+1)
	}
	c.Text(x+2, 0, hint, theme.Dim)
}

// memberView is all that the drawing of a member depends on.
type memberView struct {
	strip
	beat          ecg.Beat
	zoom          int
	width, height int
	theme         theme.Theme
}

func (t *templates) memberView(scene page.Scene) memberView {
	beat := t.open.beat()
	beat.Oddness = 0 // NaN would equal no view
	return memberView{stripAt(scene, beat.Peak), beat, t.zoom, scene.Width, scene.Height - 1, scene.Theme}
}

// drawer draws the member over the usual ones, in the lead in focus and those after it, and under them its strip.
func (v memberView) drawer(usual []ecg.Beat, source ecg.Source) func(context.Context) (string, error) {
	return func(ctx context.Context) (string, error) {
		const leastWidth, mostLeads = 38, 3
		layout, c := v.result.Layout, plot.New(v.width, v.height)
		count, height := max(min(v.width/leastWidth, len(layout.Channels), mostLeads), 1), v.height*3/5
		for i := range count {
			channel := layout.Channels[(max(layout.Index(v.lead), 0)+i)%len(layout.Channels)]
			all, err := readStack(ctx, v.result, channel.Lead, usual)
			if err != nil {
				return "", err
			}
			own, err := readStack(ctx, v.result, channel.Lead, []ecg.Beat{v.beat})
			if err != nil {
				return "", err
			}
			area := c.Chart(plot.Rect{X: 1 + i*v.width/count, Width: v.width/count - 2, Height: height},
				plot.Axis{Range: beatWindow, Title: "ms", Step: 200},
				plot.Axis{Range: all.scaled(zoomed(1.3*all.body().Length(), v.zoom)), Title: "µV"})
			c.Text(area.X, area.Y-1, channel.Name, theme.Strong)
			if v.theme.Pixels() {
				all.draw(area, theme.Dim)
			} else if len(all) > 0 { // a cell has one colour, so a stack would swallow the member
				w, perMs := all[len(all)-1], float64(area.Columns())/beatWindow.Length()
				area.Dashed(plot.Extents(w.Samples, (pane.Milliseconds(w.Start)-beatWindow.Min)*perMs, 1000/w.RateHz*perMs, area.Columns()), theme.Dim)
			}
			own.draw(area, theme.Accent)
		}
		err := v.draw(c, plot.Rect{X: 1, Y: height, Width: v.width - 2, Height: v.height - height}, source)
		return c.Render(v.theme), err
	}
}
