package theme

import "testing"

func TestDetect(t *testing.T) {
	for _, c := range []struct {
		env  map[string]string
		want Theme
	}{
		{map[string]string{"TERM": "xterm-256color"}, Theme{}},
		{map[string]string{"TERM": "xterm"}, Theme{Colours: Colours16}},
		{map[string]string{"TERM": "tmux-256color", "NO_COLOR": "1"}, Theme{Colours: NoColours}},
		{map[string]string{"TERM": "vte-256color"}, Theme{}},
		{map[string]string{"TERM": "vt100"}, Theme{Glyphs: ASCII, Colours: NoColours}},
		{map[string]string{"TERM": "linux"}, Theme{Glyphs: Blocks, Colours: Colours16}},
		{map[string]string{"TERM": "rxvt", "COLORTERM": "truecolor", "COLORFGBG": "0;default;15"}, Theme{Background: Light}},
	} {
		if got := Detect(func(name string) string { return c.env[name] }); got != c.want {
			t.Errorf("%v gives %+v, want %+v", c.env, got, c.want)
		}
	}
}

func TestSpellingInASCIIKeepsEachCell(t *testing.T) {
	if got, want := (Theme{Glyphs: ASCII}).Spell("±5 µV ←→ ✓ Müller ▕ 心 ☃. e\u0301 👩\u200d⚕\ufe0f ❤\ufe0f\n"), "~5 uV <> + Muller | ?? ?. e ?? ??\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
