//go:build !unix

package terminal

import "context"

// watchSize has nothing to do: Bubble Tea reads a Windows console's size with its keys.
func watchSize(context.Context, func()) {}
