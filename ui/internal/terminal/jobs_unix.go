//go:build unix

package terminal

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"golang.org/x/sys/unix"

	"holterm/ui/internal/theme"
)

// watchSignals tells of each resize, stop and continuation until the context ends.
func watchSignals(ctx context.Context, tell func(tea.Msg)) {
	signals := make(chan os.Signal, 4)
	signal.Notify(signals, syscall.SIGWINCH, syscall.SIGTSTP, syscall.SIGCONT)
	go func() {
		defer signal.Stop(signals)
		for {
			select {
			case <-ctx.Done():
				return
			case s := <-signals:
				switch s {
				case syscall.SIGWINCH:
					tell(size())
				case syscall.SIGTSTP:
					tell(stopMsg{})
				default:
					tell(continuedMsg{})
				}
			}
		}
	}()
}

// underShell reports whether the program is a shell's job. As the command of an
// SSH session or of a terminal window it is none, and nobody could continue it.
func underShell() bool {
	session, err := unix.Getsid(0)
	group, _ := unix.Getpgid(0)
	return err == nil && session != group
}

// stop stops the process, or its whole job, until it is continued. The signal is
// SIGSTOP, since a Go program that has once caught SIGTSTP never stops on it.
func stop(wholeJob bool) {
	continued := make(chan os.Signal, 1)
	signal.Notify(continued, syscall.SIGCONT)
	defer signal.Stop(continued)
	target := os.Getpid()
	if wholeJob {
		target = 0
	}
	if syscall.Kill(target, syscall.SIGSTOP) == nil {
		<-continued
	}
}

// awaitForeground waits while the terminal is another job's, as after bg, which
// no signal ends. It reports false if the context ended first.
func awaitForeground(ctx context.Context) bool {
	for {
		owner, err := unix.IoctlGetInt(int(os.Stdin.Fd()), unix.TIOCGPGRP)
		if group, _ := unix.Getpgid(0); err != nil || owner == group {
			return true
		}
		select {
		case <-ctx.Done():
			return false
		case <-time.After(100 * time.Millisecond):
		}
	}
}

// cellSize is zero unless the system knows the window's size in pixels.
func cellSize() theme.Size {
	window, err := unix.IoctlGetWinsize(int(os.Stdout.Fd()), unix.TIOCGWINSZ)
	if err != nil || window.Col == 0 || window.Row == 0 {
		return theme.Size{}
	}
	return theme.Size{Width: int(window.Xpixel / window.Col), Height: int(window.Ypixel / window.Row)}
}
