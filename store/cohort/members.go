package cohort

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"holterm/store"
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
	seen := map[string]bool{}
	add := func(path, name string) {
		if id := identity(path); !seen[id] {
			seen[id] = true
			members = append(members, Member{path, filepath.ToSlash(name)})
		}
	}
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil {
			add(path, filepath.Base(path)) // a WFDB name has no extension
			continue
		} else if !info.IsDir() {
			add(path, stem(filepath.Base(path)))
			continue
		}
		found, err := store.Find(path, o)
		if err != nil {
			return nil, err
		}
		if found = slices.DeleteFunc(found, isSummary); len(found) == 0 {
			return nil, fmt.Errorf("%s: no recordings in this folder or below it", path)
		}
		for _, file := range found {
			below, _ := filepath.Rel(path, file)
			add(file, stem(below))
		}
	}
	tellApart(members)
	return members, nil
}

// identity is the same for a WFDB record's name, header and signal file.
func identity(path string) string {
	header := path + ".hea"
	if strings.EqualFold(filepath.Ext(path), ".dat") {
		header = stem(path) + ".hea"
	}
	if _, err := os.Stat(header); err == nil {
		path = header
	}
	absolute, _ := filepath.Abs(path)
	return absolute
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

func stem(path string) string { return strings.TrimSuffix(path, filepath.Ext(path)) }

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
