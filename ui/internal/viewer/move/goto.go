package move

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis/ecg"
	"holterm/ui/internal/page"
)

func (p *Part) askTime() tea.Cmd {
	examples := "01:15:40, 15:40, 90, 2h10m, +30s, 50%, end, or #3 for an episode"
	if p.Scene().Clock.Known {
		examples = "01:15:40, 90, 2h10m, +30s, end, #3 (episode), @14:30 (time of day)"
	}
	return p.Prompt("Go to:", "", func(text string) string {
		t, err := p.Scene().ParseTime(text)
		if err != nil {
			return "such as " + examples
		}
		where := "enter goes to " + ecg.FormatTime(t) + " from the start"
		if clock := p.Scene().Clock; clock.Known {
			where += ", " + clock.Start.Add(t).Format(time.TimeOnly) + " on the clock"
		}
		return where
	}, func(text string) (tea.Cmd, error) {
		text = strings.TrimSpace(text)
		if number, ok := strings.CutPrefix(text, "#"); ok {
			n, err := strconv.Atoi(number)
			if err != nil || n < 1 || n > len(p.Scene().Episodes) {
				return nil, fmt.Errorf("there is no episode %s: the table has %d", number, len(p.Scene().Episodes))
			}
			return p.Ask(page.Select{Episode: n - 1}), nil
		}
		if text == "" {
			return nil, nil
		}
		t, err := p.Scene().ParseTime(text)
		if err != nil {
			return nil, err
		}
		return p.goTo(t), nil
	})
}
