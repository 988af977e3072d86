package settings

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"holterm/analysis"
)

func file(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "tuned.toml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEveryValueComesBack(t *testing.T) {
	for _, p := range analysis.Parameters() {
		for _, choice := range p.Choices {
			want := analysis.Defaults()
			var text strings.Builder
			if err := p.Set(&want, choice); err != nil || Write(&text, want) != nil {
				t.Fatal(p.Name, choice, err)
			}
			if got, err := parse([]byte(text.String())); err != nil || got != want {
				t.Errorf("%s = %s: got %+v, %v", p.Name, choice, got, err)
			}
		}
	}
}

func TestFilesAsPeopleTypeAndSaveThem(t *testing.T) {
	want := analysis.Defaults()
	want.Protocol, want.SVMC, want.QRSScale = "A", 3, 4
	const plain = "format = 1\nprotocol = \"A\"\nsvm-c = 3\nqrs-scale = 4\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(plain)
	for _, text := range []string{
		plain, utf16, "\uFEFF" + strings.ReplaceAll(plain, "\n", "\r\n"), "# caf\xe9\n" + plain,
		strings.ReplaceAll(plain, "\n", "\r"), strings.ReplaceAll(plain, " ", "\u00a0"),
		"Protocol = 'a'\nsvm_c = 3e0\nqrs-scale = \"4\"",
	} {
		if got, err := Load(file(t, text)); err != nil || got != want {
			t.Errorf("%q: got %+v, %v", text, got, err)
		}
	}
}

func TestAWrongFileIsNamedWithItsCause(t *testing.T) {
	for text, want := range map[string]string{
		"format = 2\nnew = 1":    "install a newer holterm",
		"format = 'one'":         "whole number",
		"":                       "no settings",
		"svmc = 1":               `"svmc" is not a parameter`,
		"svm-c = -1":             "svm-c: ",
		"svm-c = nan":            "svm-c: ",
		"svm-c = 1\nsvm_c = 2":   "twice",
		"\nsvm-c = 2,5":          "line 2",
		"protocol = A":           "line 1",
		"[protocol]\nname = 'A'": "protocol: ",
	} {
		path := file(t, text)
		if _, err := Load(path); err == nil || !strings.HasPrefix(err.Error(), path) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
