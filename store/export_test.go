package store

import (
	"testing/fstest"

	"holterm/store/internal/disk"
)

// OpenIn opens a recording among files held in memory.
func OpenIn(files map[string][]byte, path string, o Options) (*Recording, error) {
	memory := fstest.MapFS{}
	for name, data := range files {
		memory[name] = &fstest.MapFile{Data: data}
	}
	return openOn(disk.Of(memory), path, o)
}
