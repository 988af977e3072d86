package terminal

import (
	"cmp"
	"image/color"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/theme"
)

// Graphics is the user's choice of pictures.
type Graphics struct {
	// Auto asks the terminal. Otherwise Protocol is used, whatever the terminal says.
	Auto     bool
	Protocol theme.Protocol
}

// In gives the choice that holds in an environment. Inside tmux or screen it is
// theirs that answer, for a terminal that they know little of: tmux offers sixel
// on any, and both drop kitty's images. So there only a stated sixel holds.
func (g Graphics) In(getenv func(string) string) Graphics {
	term := getenv("TERM")
	multiplexed := getenv("TMUX")+getenv("STY")+getenv("ZELLIJ") != "" || strings.HasPrefix(term, "tmux") || strings.HasPrefix(term, "screen")
	if multiplexed && (g.Auto || g.Protocol == theme.Kitty) || g.Auto && term == "linux" {
		return Graphics{}
	}
	return g
}

// abilities is what is known of the terminal, from the user's word and from its answers.
type abilities struct {
	given  theme.Theme
	choice Graphics
	off    bool

	background   backgroundAnswer
	kitty, sixel bool
	// The size of a cell by the terminal's word, by the system's, and by the window's size.
	told, system, divided theme.Size
}

// usualCell is that of a VT340, to which Windows Terminal scales its sixels too.
var usualCell = theme.Size{Width: 10, Height: 20}

func (a *abilities) mayDraw() bool {
	return a.choice.Protocol != theme.NoPictures || a.choice.Auto && a.given.Colours != theme.NoColours
}

// questions are those that the environment and the flags leave open.
func (a *abilities) questions() (all string) {
	if !readsAnswers {
		return ""
	}
	if a.mayDraw() || a.given.Background == theme.Unknown && a.given.Colours != theme.NoColours {
		all += askBackground
	}
	if a.mayDraw() {
		all += askCellSize
	}
	if a.mayDraw() && a.choice.Auto {
		all += askKitty
	}
	return all
}

// learn reports whether a message is an answer, or the user's switch.
func (a *abilities) learn(msg tea.Msg, size tea.WindowSizeMsg) bool {
	switch msg := msg.(type) {
	case backgroundAnswer:
		a.background = msg
	case kittyAnswer:
		a.kitty = msg.draws
	case attributesAnswer:
		a.sixel = msg.sixel
	case cellAnswer:
		a.told = plausible(theme.Size(msg))
	case windowAnswer:
		a.divided = plausible(theme.Size{Width: msg.Width / max(size.Width, 1), Height: msg.Height / max(size.Height, 1)})
	case theme.SwitchPictures:
		a.off = !a.off
	default:
		return false
	}
	return true
}

// plausible is zero for a size that no cell has.
func plausible(cell theme.Size) theme.Size {
	if cell.Width < 4 || cell.Width > 64 || cell.Height < 8 || cell.Height > 128 {
		return theme.Size{}
	}
	return cell
}

func (a *abilities) theme() theme.Theme {
	t := a.given
	if t.Background == theme.Unknown && a.background.A != 0 {
		t.Background = a.background.brightness()
	}
	if !a.mayDraw() {
		return t
	}
	cell := cmp.Or(a.told, plausible(a.system), a.divided)
	g := theme.Graphics{Protocol: a.choice.Protocol, Cell: cmp.Or(cell, usualCell), Off: a.off}
	switch {
	case !a.choice.Auto:
	case a.kitty:
		g.Protocol = theme.Kitty
	case a.sixel && cell != theme.Size{}: // unlike kitty's, its images are not fitted to the cells
		g.Protocol = theme.Sixel
	default:
		return t
	}
	if a.background.brightness() == t.Background {
		g.Paper = color.RGBA(a.background)
	}
	if t.Graphics = g; t.Colours == theme.Colours16 {
		t.Colours = theme.Colours256 // as every terminal has that draws pictures
	}
	return t
}
