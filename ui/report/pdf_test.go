package report_test

import (
	"bytes"
	"compress/zlib"
	"io"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"holterm/ui/report"
)

// printout is a PDF read back, in millimetres from the bottom left of a page.
type printout struct {
	raw           []byte
	width, height float64
	pages         int
	texts         []placed
	paths         [][]point
}

type point struct{ x, y float64 }

type placed struct {
	point
	page int
	text string
}

var (
	mediaBox    = regexp.MustCompile(`/MediaBox \[0 0 (\S+) (\S+)\]`)
	pageContent = regexp.MustCompile(`/Contents \d+ 0 R>>\s*endobj\s*\d+ 0 obj\s*<<[^>]*>>\s*stream\n`)
	shownText   = regexp.MustCompile(`(?s)BT (\S+) (\S+) Td \(((?:\\.|[^\\)])*)\) Tj`)
	unescape    = strings.NewReplacer(`\\`, `\`, `\(`, `(`, `\)`, `)`, `\r`, "\r")
)

func millimetres(points string) float64 {
	v, _ := strconv.ParseFloat(points, 64)
	return v * 25.4 / 72
}

func printed(t *testing.T, r report.Report) printout {
	t.Helper()
	var out bytes.Buffer
	if err := report.Write(&out, r); err != nil {
		t.Fatal(err)
	}
	p := printout{raw: out.Bytes()}
	box := mediaBox.FindSubmatch(p.raw)
	p.width, p.height = millimetres(string(box[1])), millimetres(string(box[2]))
	for _, at := range pageContent.FindAllIndex(p.raw, -1) {
		inflated, err := zlib.NewReader(bytes.NewReader(p.raw[at[1]:]))
		if err != nil {
			t.Fatal(err)
		}
		content, _ := io.ReadAll(inflated)
		p.pages++
		p.readPage(t, string(content))
	}
	return p
}

func (p *printout) readPage(t *testing.T, content string) {
	for line := range strings.SplitSeq(content, "\n") {
		if strings.HasSuffix(line, " cm") {
			t.Fatal("the page is transformed, so its coordinates are not lengths on paper")
		}
		if x, rest, _ := strings.Cut(line, " "); strings.Count(line, " ") == 2 {
			y, operator, _ := strings.Cut(rest, " ")
			if operator == "m" {
				p.paths = append(p.paths, nil)
			}
			if last := len(p.paths) - 1; operator == "m" || operator == "l" {
				p.paths[last] = append(p.paths[last], point{millimetres(x), millimetres(y)})
			}
		}
	}
	for rest := content; ; {
		at := strings.Index(rest, " Td (")
		if at < 0 {
			return
		}
		rest = rest[strings.LastIndex(rest[:at], "BT "):]
		m := shownText.FindStringSubmatch(rest[:strings.Index(rest, ") Tj")+4])
		p.texts = append(p.texts, placed{point{millimetres(m[1]), millimetres(m[2])}, p.pages, fromUTF16(unescape.Replace(m[3]))})
		rest = rest[len(m[0]):]
	}
}

func fromUTF16(bigEndian string) string {
	var units []uint16
	for i := 0; i+1 < len(bigEndian); i += 2 {
		units = append(units, uint16(bigEndian[i])<<8|uint16(bigEndian[i+1]))
	}
	return string(utf16.Decode(units))
}

func (p printout) text() string {
	var all strings.Builder
	for _, t := range p.texts {
		all.WriteString(strings.ReplaceAll(t.text, "\u00a0", " ") + "\n")
	}
	return all.String()
}

// holds looks at the pages and at the file's own bytes, where the metadata lie.
func (p printout) holds(text string) bool {
	var wide []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		wide = append(wide, byte(unit>>8), byte(unit))
	}
	return strings.Contains(p.text(), text) || bytes.Contains(p.raw, []byte(text)) || bytes.Contains(p.raw, wide)
}

func (p printout) mustSay(t *testing.T, texts ...string) {
	t.Helper()
	all := p.text()
	for _, text := range texts {
		if !strings.Contains(all, text) {
			t.Errorf("the report does not say %q", text)
		}
	}
}
