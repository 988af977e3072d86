package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"holterm/testdata/need"
)

// Each line of the list is a call and the JSON fields or CSV columns that it gives.
// A field may be added to it, but never taken from it: scripts rely on it.
func TestPromisedFieldsRemain(t *testing.T) {
	skipLongAnalysis(t)
	promised, err := os.ReadFile(filepath.Join(need.ModuleRoot(t), "testdata", "promised-fields.txt"))
	if err != nil {
		t.Fatal(err)
	}
	study := annotatedFolder(t)
	exits(t, 0, "simulate rec --duration 10m --rate 100 --episodes 12")
	for line := range strings.Lines(string(promised)) {
		call, fields, _ := strings.Cut(line, ": ")
		var more []string
		if strings.HasPrefix(call, "evaluate") {
			more = []string{study}
		}
		out, _ := exits(t, 0, call, more...)
		if !strings.HasPrefix(out, "{") {
			if columns := strings.Join(strings.Fields(fields), ","); !strings.HasPrefix(out, columns) {
				t.Errorf("%s no longer starts with the columns %s", call, columns)
			}
			continue
		}
		have := map[string]bool{}
		for _, object := range decodeLines(t, out) {
			notePaths(have, "", object)
		}
		for field := range strings.FieldsSeq(fields) {
			if !have[field] {
				t.Errorf("%s has lost %s", call, field)
			}
		}
	}
}

// notePaths names each field by the fields that it is in, such as episodes.verdicts.kde.score.
func notePaths(paths map[string]bool, prefix string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for name, inner := range value {
			paths[prefix+name] = true
			notePaths(paths, prefix+name+".", inner)
		}
	case []any:
		for _, inner := range value {
			notePaths(paths, prefix, inner)
		}
	}
}
