package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"holterm/store"
	"holterm/store/fetch"
)

// openRecording also takes a fetched name.
func openRecording(path string, options store.Options) (*store.Recording, error) {
	rec, err := store.Open(path, options)
	if errors.Is(err, fs.ErrNotExist) && options.Root == nil {
		if cached := fetched(path); cached != path {
			rec, err = store.Open(cached, options)
		} else if isPhysioNetName(path) {
			err = fmt.Errorf("%w, or if it is a PhysioNet record, 'holterm fetch %s' downloads it", err, path)
		}
	}
	if err != nil && options.Root == nil && isFolder(path) {
		err = fmt.Errorf("%s is a folder; name a recording in it", path)
	}
	return rec, err
}

// fetched turns a name such as edb or edb/e0103 into its place in the cache, when
// it is there and means nothing in the working folder. Any other path stays as it is.
func fetched(path string) string {
	if cached, err := fetch.Path(path); err == nil && !exists(path) && exists(cached) {
		return cached
	}
	return path
}

func allFetched(paths []string) []string {
	places := make([]string, len(paths))
	for i, path := range paths {
		places[i] = fetched(path)
	}
	return places
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// exists reports whether a path is a file, a folder, or the name of a recording.
func exists(path string) bool {
	for _, extension := range []string{"", ".hea", ".edf"} {
		if _, err := os.Stat(path + extension); err == nil {
			return true
		}
	}
	return false
}

func isPhysioNetName(path string) bool {
	database, _, hasRecord := strings.Cut(filepath.ToSlash(path), "/")
	_, err := fetch.Path(path)
	return err == nil && hasRecord && !exists(database)
}
