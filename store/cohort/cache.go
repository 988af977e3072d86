package cohort

import (
	"context"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/internal/atomicfile"
	"holterm/store/internal/disk"
	"holterm/store/review"
)

// Line is what a worklist shows of a recording.
type Line struct {
	Name, Path  string
	Fingerprint string
	Duration    time.Duration
	Simulated   bool
	// Episodes are the machine's, without verdicts.
	Episodes []ecg.Episode
	Burden   time.Duration
	// Analysable is the time in which the ST segment of at least one lead can be read and interpreted.
	Analysable time.Duration
	// Readable is that and the uninterpretable time together.
	Readable time.Duration
	// These are the machine's other findings. A Rate that could not be measured is 0.
	Possible    []ecg.Episode
	Rhythm      []ecg.RhythmEvent
	Infarction  *ecg.Infarction
	TwelveLeads *ecg.TwelveLeads
	// Err says why the recording could not be analysed.
	Err error `json:"-"`
}

// With returns the line with the findings of a result.
func (l Line) With(result *analysis.Result) Line {
	whole := result.Period(ecg.Span{End: result.Layout.Duration()}, result.Episodes)
	l.Burden, l.Readable, l.Analysable = whole.Burden, whole.Readable, whole.Analysable
	l.Episodes, l.Possible = storable(result.Episodes), storable(result.PossibleEpisodes)
	l.Rhythm, l.Infarction, l.TwelveLeads = slices.Clone(result.Rhythm), result.Infarction, result.TwelveLeads
	for i, e := range l.Rhythm {
		if math.IsNaN(float64(e.Rate)) {
			l.Rhythm[i].Rate = 0
		}
	}
	return l
}

func storable(episodes []ecg.Episode) (stored []ecg.Episode) {
	for _, e := range episodes {
		if e.Verdicts = nil; math.IsNaN(float64(e.Deviation)) {
			e.Deviation = 0 // JSON has no NaN
		}
		stored = append(stored, e)
	}
	return stored
}

// Under lays a review, which may be nil, over all the line's findings.
func (l Line) Under(r *review.Review) *review.Outcome {
	return r.Over(&analysis.Result{
		Layout:   ecg.Layout{RateHz: 1000, Samples: l.Duration.Milliseconds()},
		Episodes: l.Episodes, PossibleEpisodes: l.Possible, Rhythm: l.Rhythm, Infarction: l.Infarction, TwelveLeads: l.TwelveLeads,
	})
}

// Reviewed lays a user's review over the line's episodes, without opening the recording.
func (l Line) Reviewed(o review.Options) ([]review.Episode, error) {
	r, err := review.Peek(l.Name, l.Path, l.Fingerprint, o)
	if err != nil {
		return nil, err
	}
	return r.Overlay(l.Episodes), r.Damage()
}

// Cache keeps a [Line] for each recording in the user's cache folder. It is safe
// for concurrent use, and without such a folder it simply keeps nothing.
type Cache struct {
	options  Options
	settings string
	folder   string
}

// cached needs no version: its Settings differ for every build of the program.
type cached struct {
	Settings string
	Files    []fileState
	Line     Line
}

type fileState struct {
	Path           string
	Size, Modified int64
}

// NewCache returns the cache for one way to analyse.
func NewCache(o Options) *Cache {
	c := &Cache{options: o}
	settings, digestErr := o.digest()
	if base, err := os.UserCacheDir(); err == nil && digestErr == nil {
		c.settings, c.folder = settings, filepath.Join(base, "holterm", "worklist")
	}
	return c
}

func (c *Cache) entryPath(path string) string {
	if root := c.options.Store.Root; root != nil {
		path = filepath.Join(root.Name(), path)
	}
	absolute, _ := filepath.Abs(path)
	return filepath.Join(c.folder, textDigest(absolute)[:32]+".json")
}

// state describes a file, whose path is given from the folder of the recording's own.
func (c *Cache) state(recording, file string) fileState {
	stat := os.Stat
	if root := c.options.Store.Root; root != nil {
		stat = root.Stat
	}
	info, err := stat(filepath.Join(filepath.Dir(recording), file))
	if err != nil {
		return fileState{Path: file, Size: -1}
	}
	return fileState{file, info.Size(), info.ModTime().UnixNano()}
}

// Lookup returns the line of a recording, as [store.Find] names it, that has not
// changed since it was computed. It does not open the recording.
func (c *Cache) Lookup(path string) (Line, bool) {
	if c.folder == "" {
		return Line{}, false
	}
	var entry cached
	data, err := os.ReadFile(c.entryPath(path))
	if err != nil || json.Unmarshal(data, &entry) != nil || entry.Settings != c.settings ||
		slices.ContainsFunc(entry.Files, func(f fileState) bool { return f.Size < 0 || f != c.state(path, f.Path) }) {
		return Line{}, false
	}
	entry.Line.Path = path
	return entry.Line, true
}

// Compute hands a recording to analyze, which is [analysis.Analyze], for one
// core, and keeps the line unless it failed.
func (c *Cache) Compute(ctx context.Context, path string, analyze func(context.Context, analysis.Request) (*analysis.Result, error)) Line {
	rec, err := store.Open(path, c.options.Store)
	if err != nil {
		return Line{Name: ecg.Printable(disk.Stem(filepath.Base(path))), Path: path, Err: err}
	}
	defer func() { _ = rec.Close() }()
	entry := cached{Settings: c.settings}
	for _, file := range rec.SignalFiles() {
		relative, _ := filepath.Rel(filepath.Dir(path), file)
		entry.Files = append(entry.Files, c.state(path, relative))
	}
	line := Line{Name: rec.Name, Path: rec.Path, Duration: rec.Duration(), Simulated: rec.Simulated}
	if line.Fingerprint, line.Err = rec.Fingerprint(); line.Err != nil {
		return line
	}
	result, err := analyze(ctx, analysis.Request{Source: rec, Params: c.options.Params, Model: c.options.Model, Workers: 1})
	if line.Err = err; err != nil {
		return line
	}
	line = line.With(result)
	entry.Line = line
	if data, err := json.Marshal(entry); err == nil && c.folder != "" && os.MkdirAll(c.folder, 0o700) == nil {
		_ = atomicfile.WritePath(c.entryPath(path), atomicfile.Replace, atomicfile.Bytes(data)) // it is only a cache
	}
	return line
}
