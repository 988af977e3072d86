package ui

import (
	"cmp"
	"fmt"
	"os"

	"holterm/ui/internal/terminal"
	"holterm/ui/internal/theme"
)

// Look overrides what is guessed about the terminal. An empty field, or "auto", leaves the guess.
type Look struct {
	// Glyphs is braille, blocks or ascii.
	Glyphs string
	// Background is dark or light.
	Background string
	// Graphics is kitty, sixel or off.
	Graphics string
	// Confined keeps ctrl+z from suspending the program, which would hand the user a shell.
	Confined bool
}

var (
	glyphSets   = map[string]theme.Glyphs{"braille": theme.Braille, "blocks": theme.Blocks, "ascii": theme.ASCII}
	backgrounds = map[string]theme.Background{"dark": theme.Dark, "light": theme.Light}
	graphics    = map[string]terminal.Graphics{"auto": {Auto: true}, "kitty": {Protocol: theme.Kitty}, "sixel": {Protocol: theme.Sixel}, "off": {}}
)

// Check refuses a value that its field does not take.
func (l Look) Check() error {
	if _, ok := glyphSets[l.Glyphs]; !ok && l.Glyphs != "" && l.Glyphs != "auto" {
		return fmt.Errorf("--glyphs: %q is not one of auto, braille, blocks, ascii", l.Glyphs)
	}
	if _, ok := backgrounds[l.Background]; !ok && l.Background != "" && l.Background != "auto" {
		return fmt.Errorf("--background: %q is not one of auto, dark, light", l.Background)
	}
	if _, ok := graphics[l.Graphics]; !ok && l.Graphics != "" {
		return fmt.Errorf("--graphics: %q is not one of auto, kitty, sixel, off", l.Graphics)
	}
	return nil
}

func (l Look) theme() theme.Theme {
	t := theme.Detect(os.Getenv)
	if glyphs, ok := glyphSets[l.Glyphs]; ok {
		t.Glyphs = glyphs
	}
	if background, ok := backgrounds[l.Background]; ok {
		t.Background = background
	}
	return t
}

// screen says how to run a model that was made with a theme.
func (l Look) screen(t theme.Theme) terminal.Options {
	return terminal.Options{Theme: t, Graphics: graphics[cmp.Or(l.Graphics, "auto")].In(os.Getenv), Suspends: !l.Confined}
}
