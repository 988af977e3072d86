package cohort

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"holterm/store"
	"holterm/store/internal/disk"
)

// Member is one recording of a cohort.
type Member struct {
	Path string
	// Name is its path below the folder that it was found in, with slashes and
	// without the extension. No two members share one.
	Name string
}

// List expands paths of recordings and of folders, in the order given and each once.
func List(paths []string, o store.Options) ([]Member, error) {
	var members []Member
	add := func(path, name string) { members = append(members, Member{path, filepath.ToSlash(name)}) }
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil {
			add(path, filepath.Base(path)) // a WFDB name has no extension
			continue
		} else if !info.IsDir() && !holdsSeveral(path, o) {
			add(path, disk.Stem(filepath.Base(path)))
			continue
		}
		found, err := store.Find(path, o)
		if err != nil {
			return nil, err
		}
		if found = slices.DeleteFunc(found, isSummary); len(found) == 0 {
			return nil, fmt.Errorf("%s: no recordings in this folder or below it; name a file to learn why it is not taken for one", path)
		}
		for _, file := range found {
			below, _ := filepath.Rel(path, file)
			add(file, zipFolder.ReplaceAllString(disk.Stem(below), "$1"))
		}
	}
	members = withoutRepeats(members, o)
	tellApart(members)
	return members, nil
}

// zipFolder is left out of names, as results could not be written into it.
var zipFolder = regexp.MustCompile(`(?i)\.zip([/\\])`)

// holdsSeveral reports whether a file is a zip file to be taken as a folder.
func holdsSeveral(path string, o store.Options) bool {
	if disk.Extension(path) != ".zip" {
		return false
	}
	found, _ := store.Find(path, o)
	return len(found) > 1
}

// withoutRepeats keeps the first mention of each recording, as "edb/*" names three
// files of each. Only files that share a name are looked into.
func withoutRepeats(members []Member, o store.Options) []Member {
	absolute := func(path string) string {
		path, _ = filepath.Abs(path)
		return path
	}
	family := func(path string) string {
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		return absolute(filepath.Join(filepath.Dir(path), name))
	}
	relatives, seen := map[string]int{}, map[string]bool{}
	for _, m := range members {
		relatives[family(m.Path)]++
	}
	return slices.DeleteFunc(members, func(m Member) bool {
		main := m.Path
		if relatives[family(m.Path)] > 1 {
			main = store.MainFile(m.Path, o)
		}
		repeated := seen[absolute(main)]
		seen[absolute(main)] = true
		return repeated
	})
}

// tellApart marks names that would be one file, also where case is ignored.
func tellApart(members []Member) {
	count := map[string]int{}
	for _, m := range members {
		count[strings.ToLower(m.Name)]++
	}
	for i, m := range members {
		if count[strings.ToLower(m.Name)] > 1 {
			members[i].Name += "~" + textDigest(filepath.ToSlash(filepath.Clean(m.Path)))[:8]
		}
	}
}

// Shard returns every nth member, starting with the kth, counted from 1.
func Shard(members []Member, k, n int) []Member {
	var part []Member
	for i, m := range members {
		if i%n == k-1 {
			part = append(part, m)
		}
	}
	return part
}
