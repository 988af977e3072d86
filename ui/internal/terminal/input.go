package terminal

import (
	"io"
	"os"
	"regexp"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	tea "github.com/charmbracelet/bubbletea"
)

const (
	esc                  = "\x1b"
	pasteStart, pasteEnd = "\x1b[200~", "\x1b[201~"
	// longestPaste is far more than a prompt takes. The rest is dropped.
	longestPaste = 16 << 10
	// An escape that nothing follows for this long is the esc key.
	escWait, escWaitForAnswer = 20 * time.Millisecond, 200 * time.Millisecond
)

var (
	answer = regexp.MustCompile(`^\x1b(?:(?:\]11;|_G)[ -~]*(?:\a|\x1b\\)|\[\?[\d;]*c|\[[46];\d+;\d+t)`)
	// lateAnswer is how an answer goes on after its escape, as no typing does.
	lateAnswer = regexp.MustCompile(`^(?:\]11;|_Gi|\[\?\d|\[[46];|\[200~)`)
	unfinished = regexp.MustCompile(`^\x1b(?:\[[\d;<?]{0,100}|\[M[^\x1b]{0,2}|O|\]1{0,2}|_|(?:\]11;|_G)[ -~]{0,200}\x1b?)?$`)
	// Home and End in application mode, which Bubble Tea v1 does not know.
	applicationKey = regexp.MustCompile(`^\x1bO[HF]`)
)

// input prepares the terminal's bytes for Bubble Tea, which would take a
// sequence that arrives in two pieces, or an answer to a question, for keys.
type input struct {
	*os.File
	tell      func(tea.Msg)
	hangUp    func()
	questions questions

	mutex   sync.Mutex
	reads   int
	held    string // the start of a sequence whose end is still to come
	gaveEsc bool   // the last byte was an escape, and was given up for the key
	pasting bool
	pasted  int
}

func (in *input) Read(p []byte) (int, error) {
	// What was held must fit too, and a full buffer would make Bubble Tea wait for more before it acts.
	n, err := in.File.Read(p[:len(p)/4])
	if err != nil {
		in.hangUp()
		return 0, io.EOF
	}
	in.mutex.Lock()
	defer in.mutex.Unlock()
	in.reads++
	keys := in.sift(string(p[:n]))
	if in.held == esc && !in.pasting {
		in.awaitRest()
	}
	return copy(p[:len(p)-1], keys), nil
}

// awaitRest takes the escape that is held for the esc key, unless more comes soon.
func (in *input) awaitRest() {
	wait, reads := escWait, in.reads
	if in.questions.likely() {
		wait = escWaitForAnswer
	}
	time.AfterFunc(wait, func() {
		in.mutex.Lock()
		defer in.mutex.Unlock()
		if in.reads == reads {
			in.held, in.gaveEsc = "", true
			in.tell(tea.KeyMsg{Type: tea.KeyEsc})
		}
	})
}

// sift tells the answers in what has arrived, and returns its whole keys.
func (in *input) sift(arrived string) string {
	if in.gaveEsc && lateAnswer.MatchString(arrived) {
		in.held = esc
	}
	if in.pasting && arrived == "\x03" { // ctrl+c gets out of a paste that never ends
		in.held, arrived = "", pasteEnd+arrived
	}
	var keys strings.Builder
	in.held, in.gaveEsc = in.held+arrived, false
	for in.held != "" {
		next := in.nextKey
		if in.pasting {
			next = in.nextPasted
		}
		key, length := next(in.held)
		if length == 0 {
			break
		}
		keys.WriteString(key)
		in.held = in.held[length:]
	}
	return keys.String()
}

// nextKey gives what the start of data stands for, and its length, which is 0 if it is not whole.
func (in *input) nextKey(data string) (key string, length int) {
	switch {
	case !utf8.FullRuneInString(data), unfinished.MatchString(data):
		return "", 0
	case data[0] != esc[0]:
		_, length = utf8.DecodeRuneInString(data)
		return data[:length], length
	case strings.HasPrefix(data, pasteStart):
		in.pasting, in.pasted = true, 0
		return pasteStart, len(pasteStart)
	case applicationKey.MatchString(data):
		return "\x1b[" + data[2:3], 3
	case data[1] == esc[0]:
		return esc + "\x00", 1 // or Bubble Tea would take both for one key, and what follows for letters
	}
	whole := answer.FindString(data)
	if whole == "" {
		return esc, 1
	}
	msg := readAnswer(whole)
	if _, last := msg.(attributesAnswer); last {
		in.questions.answered()
	}
	if msg != nil {
		in.tell(msg)
	}
	return "", len(whole)
}

// nextPasted is nextKey inside a paste, where nothing but its end has a meaning.
func (in *input) nextPasted(data string) (key string, length int) {
	switch {
	case strings.HasPrefix(data, pasteEnd):
		in.pasting = false
		return pasteEnd, len(pasteEnd)
	case strings.HasPrefix(pasteEnd, data):
		return "", 0
	case data[0] == esc[0], in.pasted >= longestPaste:
		return "", 1
	}
	in.pasted++
	return data[:1], 1
}
