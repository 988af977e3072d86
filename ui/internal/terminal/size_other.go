//go:build !unix

package terminal

import "os"

// notifyResize has nothing to do: Bubble Tea reads a Windows console's size with its keys.
func notifyResize(chan<- os.Signal) {}
