package theme

import (
	"strconv"

	"holterm/analysis/ecg"
)

// Ink names what a piece of the screen means; the theme gives it a look.
// Colour may be absent, so meaning needs a word or a shape as well.
type Ink uint8

// The inks.
const (
	Plain       Ink = iota // text
	Strong                 // titles and figures that matter
	Dim                    // labels, units and hints
	Grid                   // grids and guides
	Rule                   // lines between panes
	Trace                  // the ECG, and a chart's main line
	Accent                 // keys, the cursor and the lead in focus
	Marker                 // measured points
	Reference              // what a line is compared with
	Ischemic               // episodes of that class
	RateRelated            // episodes of that class
	Good
	Warning
	Bad
	Selected // the chosen row
	Badge    // a word that must not be missed
	FineGrid // the millimetres of the paper, which only pixels show
	// Beats of these classes.
	Supraventricular
	Ventricular
	Fusion
	PacedBeat
	inkCount
)

// ClassInk is the ink of an episode's class.
func ClassInk(class ecg.Class) Ink {
	if class == ecg.RateRelated {
		return RateRelated
	}
	return Ischemic
}

// BeatInk is the ink of a class of beat.
func BeatInk(class ecg.BeatClass) Ink {
	switch class {
	case ecg.ClassS:
		return Supraventricular
	case ecg.ClassV:
		return Ventricular
	case ecg.ClassF:
		return Fusion
	case ecg.ClassP:
		return PacedBeat
	case ecg.ClassQ:
		return Dim
	}
	return Trace
}

// RhythmInk is the ink of a kind of rhythm: that of its beats, where they have one.
func RhythmInk(kind ecg.RhythmKind) Ink {
	switch kind {
	case ecg.VentricularFibrillation, ecg.Pause, ecg.PossiblePause:
		return Bad
	case ecg.VentricularRun, ecg.VentricularCouplet, ecg.Bigeminy, ecg.Trigeminy:
		return Ventricular
	case ecg.AtrialFibrillation, ecg.SupraventricularRun:
		return Supraventricular
	case ecg.Pacing:
		return PacedBeat
	}
	return Warning
}

// RhythmGlyph fills a rhythm event in a lane.
func RhythmGlyph(kind ecg.RhythmKind) rune { return rhythmGlyphs[kind] }

var rhythmGlyphs = map[ecg.RhythmKind]rune{
	ecg.VentricularFibrillation: '!', ecg.Pause: '_', ecg.PossiblePause: '?', ecg.VentricularRun: 'V', ecg.AtrialFibrillation: '~',
	ecg.SupraventricularRun: 'S', ecg.Bradycardia: 'b', ecg.Tachycardia: 't', ecg.VentricularCouplet: 'v', ecg.Bigeminy: '2',
	ecg.Trigeminy: '3', ecg.Pacing: 'P',
}

// ClassGlyph fills an episode of a class in a lane.
func ClassGlyph(class ecg.Class) rune {
	if class == ecg.RateRelated {
		return '▄'
	}
	return '█'
}

// Tint is a faint background. It shows only where the terminal has 256 colours
// and a known background.
type Tint uint8

// The tints.
const (
	NoTint Tint = iota
	Band        // a stretch of time, such as an episode
	Beam        // the cursor, or the selected stretch
	tintCount
)

// Reset ends a [Theme.Sequence].
const Reset = "\x1b[m"

// own is the terminal's own text colour.
const own = -1

// pen holds an ink's colour on each Background, first of 256 colours and then of 16.
type pen struct {
	of256, of16   [3]int
	bold, reverse bool
}

var uncoloured = [3]int{own, own, own}

var pens = [inkCount]pen{
	Plain:       {of256: uncoloured, of16: uncoloured},
	Strong:      {of256: uncoloured, of16: uncoloured, bold: true},
	Dim:         {of256: [3]int{244, 246, 241}, of16: [3]int{own, 7, 8}},
	Grid:        {of256: [3]int{131, 239, 217}, of16: [3]int{8, 8, 7}},
	Rule:        {of256: [3]int{244, 240, 250}, of16: [3]int{8, 8, 7}},
	Trace:       {of256: [3]int{own, 120, 16}, of16: [3]int{own, 10, own}},
	Accent:      {of256: [3]int{32, 81, 26}, of16: [3]int{12, 14, 4}, bold: true},
	Marker:      {of256: [3]int{166, 221, 130}, of16: [3]int{5, 11, 5}},
	Reference:   {of256: [3]int{99, 141, 33}, of16: [3]int{12, 13, 4}},
	Ischemic:    {of256: [3]int{197, 203, 160}, of16: [3]int{1, 9, 1}},
	RateRelated: {of256: [3]int{31, 75, 25}, of16: [3]int{12, 6, 4}},
	Good:        {of256: [3]int{34, 78, 28}, of16: [3]int{2, 10, 2}},
	Warning:     {of256: [3]int{166, 214, 130}, of16: [3]int{3, 11, 5}},
	Bad:         {of256: [3]int{196, 203, 160}, of16: [3]int{1, 9, 1}, bold: true},
	Selected:    {of256: [3]int{74, 153, 24}, of16: uncoloured, reverse: true},
	Badge:       {of256: [3]int{166, 214, 130}, of16: [3]int{1, 3, 1}, bold: true, reverse: true},

	FineGrid:         {of256: [3]int{131, 236, 224}, of16: [3]int{8, 8, 7}},
	Supraventricular: {of256: [3]int{33, 39, 27}, of16: [3]int{12, 14, 4}},
	Ventricular:      {of256: [3]int{202, 209, 160}, of16: [3]int{1, 9, 1}},
	Fusion:           {of256: [3]int{165, 213, 127}, of16: [3]int{5, 13, 5}},
	PacedBeat:        {of256: [3]int{99, 147, 55}, of16: [3]int{6, 12, 6}},
}

var tints = [tintCount][3]int{
	NoTint: uncoloured,
	Band:   {own, 234, 255},
	Beam:   {own, 237, 253},
}

func (t Theme) colour(p pen) int {
	switch t.Colours {
	case Colours256:
		return p.of256[t.Background]
	case Colours16:
		return p.of16[t.Background]
	default:
		return own
	}
}

// Tints reports whether a [Tint] can be seen.
func (t Theme) Tints() bool { return t.Colours == Colours256 && t.Background != Unknown }

// ShowsOnBlank reports whether an ink changes the look of a space.
func (ink Ink) ShowsOnBlank() bool { return pens[ink].reverse }

// Sequence is the escape sequence that switches from any look to this one.
func (t Theme) Sequence(ink Ink, tint Tint) string {
	pen := pens[ink]
	s := append(make([]byte, 0, 32), "\x1b[0"...)
	if pen.bold {
		s = append(s, ";1"...)
	}
	if pen.reverse {
		s = append(s, ";7"...)
	}
	switch colour := int64(t.colour(pen)); {
	case colour >= 16:
		s = strconv.AppendInt(append(s, ";38;5;"...), colour, 10)
	case colour >= 8:
		s = strconv.AppendInt(append(s, ';'), 90+colour-8, 10)
	case colour >= 0:
		s = strconv.AppendInt(append(s, ';'), 30+colour, 10)
	case ink == Grid:
		s = append(s, ";2"...) // faint, or the grid would look like the trace
	}
	if tint != NoTint && t.Tints() && !pen.reverse {
		s = strconv.AppendInt(append(s, ";48;5;"...), int64(tints[tint][t.Background]), 10)
	}
	return string(append(s, 'm'))
}
