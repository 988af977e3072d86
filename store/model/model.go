// Package model loads and saves the files that holterm train writes.
package model

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"holterm/analysis"
	"holterm/store/internal/atomicfile"
)

// largest is far above any model's size, and keeps a mistaken path out of memory.
const largest = 64 << 20

// Load reads a model file.
func Load(path string) (*analysis.Model, error) {
	data, err := read(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
	}
	model, err := analysis.ParseModel(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return model.Named(filepath.Base(path)), nil
}

func read(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	return io.ReadAll(io.LimitReader(file, largest))
}

// CheckPath says whether [Save] would refuse a path, so that no long training
// ends in a refusal. Even with force, only a model is ever replaced.
func CheckPath(path string, force bool) error {
	if err := atomicfile.CheckFolder(filepath.Dir(path)); err != nil {
		return fmt.Errorf("%s: %w; choose a folder that can be written", filepath.Dir(path), err)
	}
	data, err := read(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
	case !force:
		return fmt.Errorf("%s exists; choose another name, or use --force to replace it", path)
	}
	if _, err := analysis.ParseModel(data); len(data) > 0 && errors.Is(err, analysis.ErrNotModel) {
		return fmt.Errorf("%s is not a model, so it is not replaced; choose another name", path)
	}
	return nil
}

// Save writes a model file whole or not at all.
func Save(path string, model *analysis.Model, force bool) error {
	if err := CheckPath(path, force); err != nil {
		return err
	}
	data, err := model.Encode()
	if err != nil {
		return err
	}
	mode := atomicfile.Keep
	if force {
		mode = atomicfile.Replace
	}
	if err := atomicfile.WritePath(path, mode, atomicfile.Bytes(data)); err != nil {
		return fmt.Errorf("%s: %w", path, atomicfile.Cause(err))
	}
	return nil
}
