package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"holterm/testdata/need"
)

func TestImportsPointOnlyDown(t *testing.T) {
	layers := []string{"cmd", "ui", "store", "analysis"}
	// What a layer never does shows in what it may not import.
	forbidden := map[string][]string{
		"analysis": {"os", "net", "github.com/charmbracelet", "github.com/NimbleMarkets"},
		"store":    {"github.com/charmbracelet", "github.com/NimbleMarkets", "os/exec"},
		"ui":       {"os/exec"},
		"cmd":      {"gonum.org", "github.com/NimbleMarkets", "os/exec"},
	}
	root := need.ModuleRoot(t)
	for depth, layer := range layers {
		banned := append(slices.Clone(forbidden[layer]), "C", "holterm/testdata")
		for _, above := range layers[:depth] {
			banned = append(banned, "holterm/"+above)
		}
		err := filepath.WalkDir(filepath.Join(root, layer), func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
				return err
			}
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
			if err != nil {
				return err
			}
			for _, spec := range file.Imports {
				imported, _ := strconv.Unquote(spec.Path.Value)
				if slices.ContainsFunc(banned, func(b string) bool { return strings.HasPrefix(imported+"/", b+"/") }) {
					t.Errorf("%s imports %s", path, imported)
				}
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	}
}
