package main

import (
	"fmt"
	"io"
	"os"

	"golang.org/x/term"
)

func writesToTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// counter keeps "12 of 90 recordings" on a terminal's last line, and is silent elsewhere.
type counter struct {
	stderr io.Writer
	total  int
}

func (c counter) show(done int) {
	if c.total > 1 && writesToTerminal(c.stderr) {
		fmt.Fprintf(c.stderr, "\r%d of %d recordings", done, c.total)
	}
}

func (c counter) clear() {
	if c.total > 1 && writesToTerminal(c.stderr) {
		fmt.Fprintf(c.stderr, "\r%40s\r", "")
	}
}

// passProgress rewrites one line of a terminal, and clears it at the end of a pass.
func passProgress(stderr io.Writer) func(done float64) {
	if !writesToTerminal(stderr) {
		return nil
	}
	return func(done float64) {
		if done < 1 {
			fmt.Fprintf(stderr, "analysing the recordings: %2.0f %%\r", 100*done)
		} else {
			fmt.Fprint(stderr, "\x1b[K")
		}
	}
}
