package picture

import (
	"fmt"
	"image"
	"strconv"
)

// LargestSixel is the width and height, in pixels, beyond which xterm cuts an image off.
const LargestSixel = 1000

// AppendSixel shows a part of an image from [Drawing.Pixels] from the cursor on.
// It leaves alone what lies under the transparent pixels.
//
// The encoder of x/ansi finds a palette anew for each image and gives each pixel
// to one colour only, which is too slow and too long for a frame. Here a colour
// may run on under those that are drawn after it, so the paper is one run.
func AppendSixel(out []byte, m *image.Paletted, part image.Rectangle) []byte {
	out = fmt.Appendf(out, "\x1bP0;1q\"1;1;%d;%d", part.Dx(), part.Dy())
	for i, c := range m.Palette[1:] {
		r, g, b, _ := c.RGBA()
		percent := func(level uint32) uint32 { return (level*100 + 0x7fff) / 0xffff }
		out = fmt.Appendf(out, "#%d;2;%d;%d;%d", i+1, percent(r), percent(g), percent(b))
	}
	// A sixel is six pixels, one above the other, as bits.
	width := part.Dx()
	sixels, open := make([]byte, len(m.Palette)*width), make([]byte, width)
	for top := part.Min.Y; top < part.Max.Y; top += 6 {
		if top > part.Min.Y {
			out = append(out, '-')
		}
		clear(sixels)
		rows := min(6, part.Max.Y-top)
		var present [mostColours]bool
		for row := range rows {
			for x, colour := range m.Pix[m.PixOffset(part.Min.X, top+row):][:width] {
				sixels[int(colour)*width+x] |= 1 << row
				present[colour] = true
			}
		}
		for x := range open {
			open[x] = (1<<rows - 1) &^ sixels[x]
		}
		for colour := 1; colour < len(m.Palette); colour++ {
			if present[colour] {
				out = strconv.AppendInt(append(out, '#'), int64(colour), 10)
				out = append(appendRuns(out, sixels[colour*width:][:width], open), '$')
			}
		}
	}
	return append(out, "\x1b\\"...)
}

// appendRuns writes one colour's own pixels in a band. It may also cover open
// ones, which later colours will; afterwards its own are open no longer.
func appendRuns(out, own, open []byte) []byte {
	for x := 0; x < len(own); {
		// The longest run that one sixel serves: it has each own pixel, and only open ones.
		need, may, end := own[x], open[x], x+1
		for ; end < len(own) && (need|own[end])&^(may&open[end]) == 0; end++ {
			need, may = need|own[end], may&open[end]
		}
		switch count := end - x; {
		case need == 0 && end == len(own):
		case count > 3:
			out = append(strconv.AppendInt(append(out, '!'), int64(count), 10), '?'+need)
		default:
			for range count {
				out = append(out, '?'+need)
			}
		}
		for ; x < end; x++ {
			open[x] &^= own[x]
		}
	}
	return out
}
