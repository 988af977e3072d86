// Package settings reads and writes the parameters of an analysis as TOML.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"holterm/analysis"
	"holterm/store/internal/atomicfile"
)

const (
	formatKey     = "format"
	formatVersion = 1
	largestFile   = 1 << 20
)

// Load reads a settings file. What it leaves out keeps its default.
func Load(path string) (analysis.Params, error) {
	params, err := load(path)
	if _, unopened := errors.AsType[*fs.PathError](err); unopened {
		return analysis.Params{}, fmt.Errorf("%s: %w; name a settings file", path, atomicfile.Cause(err))
	} else if err != nil {
		return analysis.Params{}, fmt.Errorf("%s: %w", path, err)
	}
	return params, nil
}

// Latest picks the file that was saved last. A folder stands for its .toml files.
func Latest(paths []string) (string, error) {
	var latest string
	var saved time.Time
	for _, path := range paths {
		files := []string{path}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			entries, _ := os.ReadDir(path) // one that cannot be read has no file
			files = nil
			for _, entry := range entries {
				if strings.EqualFold(filepath.Ext(entry.Name()), ".toml") {
					files = append(files, filepath.Join(path, entry.Name()))
				}
			}
		}
		if len(files) == 0 {
			return "", fmt.Errorf("%s is a folder with no .toml file; name a settings file", path)
		}
		for _, file := range files {
			info, err := os.Stat(file)
			if err != nil {
				return "", fmt.Errorf("%s: %w; name a settings file", file, atomicfile.Cause(err))
			}
			// On a coarse clock two saves have one time; the later has the higher number in its name.
			if latest == "" || cmp.Or(info.ModTime().Compare(saved), len(file)-len(latest), strings.Compare(file, latest)) > 0 {
				latest, saved = file, info.ModTime()
			}
		}
	}
	return latest, nil
}

func load(path string) (analysis.Params, error) {
	file, err := os.Open(path)
	if err != nil {
		return analysis.Params{}, err
	}
	defer func() { _ = file.Close() }()
	// Editors on Windows add a byte-order mark or save UTF-16. Bytes of a code
	// page can stand only in comments, where their replacement does no harm.
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(file, unicode.BOMOverride(unicode.UTF8.NewDecoder())), largestFile+1))
	if err != nil {
		return analysis.Params{}, err
	}
	if len(text) > largestFile {
		return analysis.Params{}, errors.New("too large to be a settings file; name another")
	}
	return parse(text)
}

func parse(text []byte) (analysis.Params, error) {
	params := analysis.Defaults()
	var values map[string]any // TOML's own types; each becomes text for its parameter to check
	// Text pasted from a page brings no-break spaces, which no key or value has.
	plain := strings.NewReplacer("\u00a0", " ", "\r\n", "\n", "\r", "\n").Replace(string(text))
	if err := toml.Unmarshal([]byte(plain), &values); err != nil {
		cause := strings.TrimPrefix(err.Error(), "toml: ")
		if at, ok := errors.AsType[*toml.DecodeError](err); ok {
			row, _ := at.Position()
			cause = fmt.Sprintf("line %d: %s", row, cause)
		}
		return params, fmt.Errorf(`%s; settings are TOML, such as protocol = "A" and svm-c = 2.5`, cause)
	}
	if len(values) == 0 {
		return params, errors.New(`it holds no settings; write lines such as protocol = "A"`)
	}
	if stated, ok := values[formatKey]; ok {
		version, err := strconv.Atoi(fmt.Sprint(stated))
		if err != nil || version < 1 {
			return params, fmt.Errorf("format must be a whole number from 1, not %v; correct that line or remove it", stated)
		}
		if version > formatVersion {
			return params, fmt.Errorf("it has format %d and this holterm reads up to %d; install a newer holterm", version, formatVersion)
		}
		delete(values, formatKey)
	}
	var names []string
	parameters := analysis.Parameters()
	for _, p := range parameters {
		names = append(names, p.Name)
	}
	given := map[int]bool{}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		i := slices.Index(names, strings.ReplaceAll(strings.ToLower(key), "_", "-"))
		if i < 0 {
			return params, fmt.Errorf("%q is not a parameter; they are %s", key, strings.Join(names, ", "))
		}
		if given[i] {
			return params, fmt.Errorf("%s is given twice; remove one", names[i])
		}
		given[i] = true
		if err := parameters[i].Set(&params, fmt.Sprint(values[key])); err != nil {
			return params, fmt.Errorf("%s: %w", key, err)
		}
	}
	return params, nil
}

// Write writes every parameter, each under a comment that explains it.
func Write(w io.Writer, params analysis.Params) error {
	if err := params.Validate(); err != nil {
		return err
	}
	var text strings.Builder
	fmt.Fprintf(&text, "# holterm settings; use them with --settings FILE\n%s = %d\n", formatKey, formatVersion)
	for _, p := range analysis.Parameters() {
		value, takes := p.Get(params), strings.Join(p.Choices, ", ")
		if p.IsNumber() {
			takes = fmt.Sprintf("%g to %g", p.Min, p.Max)
		} else if _, err := strconv.Atoi(value); err != nil {
			value = strconv.Quote(value)
		}
		fmt.Fprintf(&text, "\n# %s\n# %s; default %s\n%s = %s\n", p.Help, takes, p.Default, p.Name, value)
	}
	_, err := io.WriteString(w, text.String())
	return err
}
