package main

import (
	"bytes"
	"os"
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"
)

// inEmptyFolder moves the test into a folder of its own, as a new user.
func inEmptyFolder(t *testing.T) {
	home := t.TempDir()
	for _, name := range []string{"HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME", "AppData", "LocalAppData"} {
		t.Setenv(name, home)
	}
	t.Chdir(t.TempDir())
}

func skipLongAnalysis(t *testing.T) {
	if testing.Short() {
		t.Skip("analyses many minutes of ECG")
	}
}

// exits runs a command line, which has no quoting, and insists on its exit status.
func exits(t *testing.T, status int, line string, more ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	if got := run(t.Context(), append(strings.Fields(line), more...), &out, &errs); got != status {
		t.Fatalf("holterm %s %v: status %d, want %d\n%s", line, more, got, status, &errs)
	}
	return out.String(), errs.String()
}

func wantPatterns(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile("(?m)" + pattern).MatchString(text) {
			t.Errorf("no %s in\n%.3000s", pattern, text)
		}
	}
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func setContent(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

func TestWrongCallsSayWhatToGive(t *testing.T) {
	inEmptyFolder(t)
	setContent(t, "x.atr", "")
	for line, want := range map[string]string{
		"info": "name a recording", "train -o m": "name a folder", "export a b": `"b" is an argument too many`, "demo x": `"x" is an`,
		"analyze x --out=": "--out is empty", "export x --user=": "--user is empty", "analyze x --rate 0": "above 0 Hz", "view x --rate 0": "above 0 Hz",
		"analyze x --jobs -1": "number of cores", "export x --what beats --to 0": "after --from", "score x --reviewers ana,ana": "twice",
		"analyze x y --reference x.atr": "one recording", "score x y --test x.atr": "one recording",
		"completion tcsh": "name a shell", "version": "--version", "anlyze x": `"analyze"`,
	} {
		out, errs := exits(t, exitWrongCall, line)
		wantPatterns(t, out+errs, `\Aholterm: .*`+want+`.*--help'\n\z`)
	}
	out, _ := exits(t, 0, "completion bash")
	wantPatterns(t, out, `__holterm`)
}

func TestHelpFitsATerminal(t *testing.T) {
	for _, cmd := range append(rootCommand().Commands(), rootCommand()) {
		out, _ := exits(t, 0, strings.TrimPrefix(cmd.CommandPath(), "holterm")+" --help")
		wantPatterns(t, out, `^Examples:`, `^Flags:`)
		for line := range strings.Lines(out) {
			if utf8.RuneCountInString(line) > 80+len("\n") {
				t.Errorf("%s: too wide: %s", cmd.Name(), line)
			}
		}
	}
}

func TestAWarningNamesItsRecordingOnce(t *testing.T) {
	var stderr strings.Builder
	warnAbout(&stderr, "s", []string{"it learnt from other patients.", "in/s.dat is truncated", "cannot be analysed: s.hea: no ECG"})
	wantPatterns(t, stderr.String(), `warning: s: it learnt`, `warning: in/s.dat is`, `warning: cannot be`)
}
