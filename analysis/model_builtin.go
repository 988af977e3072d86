package analysis

import (
	"embed"
	"encoding/json"
	"strings"
	"sync"
)

// builtinFiles are written by holterm train. The page of each method has the command and credits its data.
//
//go:embed builtin/*.json
var builtinFiles embed.FS

// builtinByName parses a file when it is first needed, so that a Holter record never waits for the 12-lead parts.
var builtinByName = func() map[string]func() *modelFile {
	entries, _ := builtinFiles.ReadDir("builtin") // the compiler has seen it
	files := map[string]func() *modelFile{}
	for _, entry := range entries {
		files[strings.TrimSuffix(entry.Name(), ".json")] = sync.OnceValue(func() *modelFile {
			return new(modelFile).withBuiltin(entry.Name())
		})
	}
	return files
}()

func (f *modelFile) withBuiltin(fileName string) *modelFile {
	data, err := builtinFiles.ReadFile("builtin/" + fileName)
	if err == nil {
		err = json.Unmarshal(data, f)
	}
	if err != nil {
		panic("the built-in model is broken: " + err.Error())
	}
	return f
}

var wholeBuiltin = sync.OnceValue(func() *Model {
	m := Model{builtin: true}
	for name := range builtinByName {
		m.file.withBuiltin(name + ".json")
	}
	m.file.Format, m.file.Origin = modelFormat, nil // each file has its own
	return &m
})

// BuiltinModel is the model that is used unless a request brings its own.
func BuiltinModel() *Model { return wholeBuiltin() }

// partOf is a model's own part, or else the one in the built-in file of a name,
// which is nil until that has been trained. m may be nil.
func partOf[P any](m *Model, builtin string, field func(*modelFile) *P) *P {
	if m != nil && field(&m.file) != nil {
		return field(&m.file)
	}
	if file, trained := builtinByName[builtin]; trained {
		return field(file())
	}
	return nil
}
