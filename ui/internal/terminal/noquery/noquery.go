// Package noquery keeps Bubble Tea v1 from asking the terminal for its colours
// while it is initialised, which waits five seconds on one that does not answer.
//
// The question is skipped when the variable CI is set. Go initialises the ready
// packages in order of their paths. This one imports only syscall, so it comes
// before os, and thus before Bubble Tea. Import nothing else here.
package noquery

import "syscall"

var original, wasSet = syscall.Getenv("CI")

func init() { _ = syscall.Setenv("CI", "1") }

// Done puts the variable back. Call it from a package that imports Bubble Tea.
func Done() {
	if wasSet {
		_ = syscall.Setenv("CI", original)
	} else {
		_ = syscall.Unsetenv("CI")
	}
}
