//go:build !unix

package terminal

import (
	"context"

	tea "github.com/charmbracelet/bubbletea"

	"holterm/ui/internal/theme"
)

// Windows has no job control, and Bubble Tea reads a console's size with its keys.

func watchSignals(context.Context, func(tea.Msg)) {}
func underShell() bool                            { return false }
func stop(bool)                                   {}
func awaitForeground(context.Context) bool        { return true }
func cellSize() theme.Size                        { return theme.Size{} }
