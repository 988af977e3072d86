// Package reading holds the full-screen pages that a Holter reader expects
// beside the trace, one in each file.
package reading

import (
	"fmt"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/store/review"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// Pages lists the pages in the order of their keys.
func Pages() []page.Page {
	return []page.Page{&summary{}, newDisclosure(), newSuperimposed(), &phases{}, loop{}, &twelveLeads{}}
}

// Keys that mean the same on each page that has them.
var (
	toTrace  = page.Bind("enter", "trace", "enter")
	nextLead = page.Bind("c", "lead", "c")
)

func focusNextLead(scene page.Scene) tea.Cmd {
	leads := scene.Leads
	if len(leads) < 2 {
		leads = digest.Ordered(scene.Layout)
	}
	return scene.Ask(page.Focus{Lead: leads[(slices.Index(leads, scene.Lead)+1)%len(leads)]})
}

// moveCursor moves by a time, but stays inside the recording.
func moveCursor(scene page.Scene, by time.Duration) tea.Cmd {
	return scene.Ask(page.GoTo{Time: max(min(scene.Cursor+by, scene.Layout.Duration()-time.Millisecond), 0)})
}

// episodeTitle writes the first line of a page about one episode.
func episodeTitle(c *plot.Canvas, scene page.Scene, index int) {
	e := scene.Episodes[index]
	x := c.Text(1, 0, fmt.Sprintf("Episode %d of %d", index+1, len(scene.Episodes)), theme.Strong)
	x = c.Text(x+2, 0, fmt.Sprintf("%s  %s  %s  %s", scene.Layout.Name(e.Lead),
		scene.Clock.Format(e.Start), ecg.FormatLength(e.Length()), digest.Deviation(e.Deviation)), theme.Plain)
	x = c.Text(x+2, 0, e.ClassWords(), theme.ClassInk(e.Class))
	if territory := scene.Result.Territory(e.Episode); territory != 0 {
		x = c.Text(x+2, 0, territory.String(), theme.Plain)
	}
	ink := theme.Warning
	switch e.Status {
	case review.Accepted:
		ink = theme.Good
	case review.Rejected:
		ink = theme.Dim
	}
	c.Text(x+2, 0, string(e.Status), ink)
}
