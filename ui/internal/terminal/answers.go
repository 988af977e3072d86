package terminal

import (
	"image/color"
	"regexp"
	"strconv"
	"sync"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/theme"
)

// Questions to the terminal. The answers, if there ever are any, arrive among the keys.
const (
	askBackground = "\x1b]11;?\a"
	askKitty      = "\x1b_Gi=31,s=1,v=1,a=q,t=d,f=24;AAAA\x1b\\"
	askCellSize   = "\x1b[14t\x1b[16t" // the window's size, and then a cell's, which fewer tell
	// Nearly every terminal answers this one, and in order. So it comes last, and
	// its answer says that all before it has been dealt with.
	askAttributes = "\x1b[c"
)

// The answers.
type (
	backgroundAnswer color.RGBA
	kittyAnswer      struct{ draws bool }
	windowAnswer     theme.Size
	cellAnswer       theme.Size
	attributesAnswer struct{ sixel bool }
)

var (
	backgroundForm = regexp.MustCompile(`^\x1b\]11;rgba?:([[:xdigit:]]{1,4})/([[:xdigit:]]{1,4})/([[:xdigit:]]{1,4})`)
	kittyForm      = regexp.MustCompile(`^\x1b_Gi=31[^;]*;(OK)?`)
	sizeForm       = regexp.MustCompile(`^\x1b\[([46]);(\d{1,5});(\d{1,5})t`)
	attributesForm = regexp.MustCompile(`^\x1b\[\?\d*(?:(;4)\b|;\d*)*c`)
)

// readAnswer gives the meaning of a whole answer, or nil.
func readAnswer(answer string) tea.Msg {
	if m := backgroundForm.FindStringSubmatch(answer); m != nil {
		level := func(digits string) uint8 {
			v, _ := strconv.ParseUint(digits, 16, 16)
			return uint8(v * 255 / (1<<(4*len(digits)) - 1))
		}
		return backgroundAnswer{R: level(m[1]), G: level(m[2]), B: level(m[3]), A: 255}
	}
	if m := kittyForm.FindStringSubmatch(answer); m != nil {
		return kittyAnswer{draws: m[1] != ""}
	}
	if m := attributesForm.FindStringSubmatch(answer); m != nil {
		return attributesAnswer{sixel: m[1] != ""}
	}
	if m := sizeForm.FindStringSubmatch(answer); m != nil {
		height, _ := strconv.Atoi(m[2])
		width, _ := strconv.Atoi(m[3])
		if m[1] == "4" {
			return windowAnswer{Width: width, Height: height}
		}
		return cellAnswer{Width: width, Height: height}
	}
	return nil
}

// brightness weighs the colours as ITU-R BT.601 does.
func (c backgroundAnswer) brightness() theme.Background {
	if 0.299*float64(c.R)+0.587*float64(c.G)+0.114*float64(c.B) > 127.5 {
		return theme.Light
	}
	return theme.Dark
}

// questions follows each [askAttributes] until it is answered.
type questions struct {
	mutex sync.Mutex
	open  []question
	heard bool // the terminal is one that answers
	quick bool // it dealt with the last picture at once
}

type question struct {
	asked        time.Time
	afterPicture bool
}

// quickAnswer is how soon after a picture a terminal must answer to be sent moving ones.
const quickAnswer = 80 * time.Millisecond

func (q *questions) asked(afterPicture bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.open = append(q.open, question{time.Now(), afterPicture})
}

func (q *questions) answered() {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if q.heard = true; len(q.open) == 0 {
		return
	}
	if q.open[0].afterPicture {
		q.quick = time.Since(q.open[0].asked) < quickAnswer
	}
	q.open = q.open[1:]
}

// likely reports whether an answer may well be on its way.
func (q *questions) likely() bool {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return len(q.open) > 0 && time.Since(q.open[len(q.open)-1].asked) < 3*time.Second
}

// state says whether the terminal answers at all, whether it owes an answer, and whether it and its link are quick.
func (q *questions) state() (answers, owed, quick bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return q.heard, q.heard && len(q.open) > 0, q.quick
}

// settle waits a little for the answers that are owed, or the shell would get them as keys.
func (q *questions) settle() {
	for deadline := time.Now().Add(time.Second); time.Now().Before(deadline); time.Sleep(2 * time.Millisecond) {
		if _, owed, _ := q.state(); !owed {
			return
		}
	}
}
