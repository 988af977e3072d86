package picture

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/png"
	"slices"
	"sync"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/ansi/kitty"
)

// AppendKitty shows an image from the cursor on, fitted to so many
// cells. The terminal does not answer, and keeps the image until [DeleteKitty].
func AppendKitty(out []byte, m *image.Paletted, id int, cells image.Point) []byte {
	var file bytes.Buffer
	_ = compressor.Encode(&file, m) // a valid image, written to memory
	payload := base64.StdEncoding.AppendEncode(nil, file.Bytes())
	options, left := fmt.Sprintf("a=T,f=100,i=%d,c=%d,r=%d,C=1,", id, cells.X, cells.Y), len(payload)
	for chunk := range slices.Chunk(payload, kitty.MaxChunkSize) {
		left -= len(chunk)
		out = append(out, ansi.KittyGraphics(chunk, fmt.Sprintf("%sq=2,m=%d", options, min(left, 1)))...)
		options = ""
	}
	return out
}

// DeleteKitty takes an image off the screen and out of the terminal's memory.
func DeleteKitty(id int) string { return ansi.KittyGraphics(nil, fmt.Sprintf("a=d,d=I,i=%d,q=2", id)) }

var compressor = png.Encoder{BufferPool: new(buffers)}

// buffers spares each frame the megabyte that a new compressor takes.
type buffers struct{ pool sync.Pool }

func (b *buffers) Put(buffer *png.EncoderBuffer) { b.pool.Put(buffer) }

func (b *buffers) Get() *png.EncoderBuffer {
	buffer, _ := b.pool.Get().(*png.EncoderBuffer)
	return buffer
}
