package terminal

import (
	"image"
	"slices"

	"holterm/ui/internal/picture"
	"holterm/ui/internal/theme"
)

// placed is a drawing at its place on the screen.
type placed struct {
	drawing picture.Packed
	cells   image.Rectangle
	// covered has a byte for each cell, which is 1 where text or a box lies in front.
	covered string
}

// shown is a picture that the terminal has.
type shown struct {
	placed
	id int
}

// firstID is the first of the few numbers that our kitty images take in turn.
const firstID = 7100

// underPicture is a cell that a picture fills.
var underPicture = cell{glyph: " ", pictured: true}

// want notes a drawing that was met at a cell. One that was met before is an echo, which cutting a line leaves.
func (s *Screen) want(drawing picture.Packed, x, y int) {
	cells := drawing.Frame.Add(image.Pt(x, y-drawing.Frame.Min.Y))
	// The last line stays free, since a sixel image there would scroll the screen.
	fits := cells.In(image.Rect(0, 0, s.width, len(s.next)/s.width-1))
	if fits && !slices.ContainsFunc(s.wanted, func(p placed) bool { return p.drawing == drawing || p.cells.Overlaps(cells) }) {
		s.wanted = append(s.wanted, placed{drawing: drawing, cells: cells})
	}
}

func (s *Screen) each(cells image.Rectangle, do func(i int)) {
	for y := cells.Min.Y; y < cells.Max.Y; y++ {
		for x := cells.Min.X; x < cells.Max.X; x++ {
			do(y*s.width + x)
		}
	}
}

// choosePictures gives the drawings to send and the pictures to remove, and
// blanks the cells of those that will show. The others stay in characters.
func (s *Screen) choosePictures(sharp bool) (fresh []placed, stale []shown) {
	for n := range s.wanted {
		var covered []byte
		s.each(s.wanted[n].cells, func(i int) {
			if covered = append(covered, 1); s.next[i].pictured {
				covered[len(covered)-1] = 0
			}
		})
		s.wanted[n].covered = string(covered)
	}
	for i := range s.next {
		s.next[i].pictured = false
	}
	var kept []shown
	for _, p := range s.pictures {
		if slices.Contains(s.wanted, p.placed) {
			kept = append(kept, p)
		} else {
			stale = append(stale, p)
		}
	}
	s.pictures = kept
	for _, p := range s.wanted {
		if !slices.ContainsFunc(kept, func(k shown) bool { return k.placed == p }) {
			if !sharp {
				continue
			}
			fresh = append(fresh, p)
		}
		n := 0
		s.each(p.cells, func(i int) {
			if n++; p.covered[n-1] == 0 {
				s.next[i] = underPicture
			}
		})
	}
	return fresh, stale
}

// send shows a drawing. Its number is none of those in use or about to be deleted.
func (s *Screen) send(p placed, stale []shown, t theme.Theme) {
	drawing, err := p.drawing.Unpack()
	if err != nil {
		panic(err) // only our own canvas writes drawings
	}
	pixels := drawing.Pixels(t, func(x, y int) bool { return p.covered[y*p.cells.Dx()+x] != 0 })
	id := 0
	if t.Graphics.Protocol == theme.Kitty {
		for id = firstID; slices.ContainsFunc(slices.Concat(s.pictures, stale), func(p shown) bool { return p.id == id }); {
			id++
		}
		s.jump(p.cells.Min.X, p.cells.Min.Y)
		s.out = picture.AppendKitty(s.out, pixels, id, p.cells.Size())
	} else {
		s.sendSixel(p, pixels, t.Graphics.Cell)
	}
	s.pictures = append(s.pictures, shown{p, id})
}

func (s *Screen) sendSixel(p placed, pixels *image.Paletted, size theme.Size) {
	tile := image.Pt(picture.LargestSixel/size.Width, picture.LargestSixel/size.Height)
	for y := 0; y < p.cells.Dy(); y += tile.Y {
		for x := 0; x < p.cells.Dx(); x += tile.X {
			s.jump(p.cells.Min.X+x, p.cells.Min.Y+y)
			part := image.Rect(x*size.Width, y*size.Height, (x+tile.X)*size.Width, (y+tile.Y)*size.Height)
			s.out = picture.AppendSixel(s.out, pixels, part.Intersect(pixels.Rect))
		}
	}
	// Some terminals drop the text under an image, even where that is transparent.
	s.each(p.cells, func(i int) {
		if s.next[i] != underPicture {
			s.shown[i] = cell{}
		}
	})
}

// remove deletes kitty images. A sixel image is gone when its cells are written over.
func (s *Screen) remove(pictures []shown) {
	for _, p := range pictures {
		if p.id != 0 {
			s.out = append(s.out, picture.DeleteKitty(p.id)...)
		}
	}
}
