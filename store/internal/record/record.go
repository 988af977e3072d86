// Package record is what the reader of each format makes of a recording's files.
package record

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
)

// Record is an open recording. Its text is as the file has it, not yet safe to print.
type Record struct {
	Signals []Signal
	// Runs are the stretches that were recorded, in order. There are none
	// when the recording has no gap.
	Runs []Run
	// Calibration, unless 0, is when the ECG ends and the recorder's test pulse begins.
	Calibration time.Duration
	// Samples is nil when there is none to read, and Missing then says why.
	Samples Samples
	Missing error

	Start             time.Time
	HasClock, HasDate bool
	Patient           Patient
	Comments          []string
	// Notes are annotations kept inside the recording's own file. It may be nil.
	Notes    func() ([]ecg.Note, error)
	Warnings []string

	// Files are all that were read, and Data is where the samples lie in them. A format
	// that mingles its samples with the patient's details has no Data.
	Files []string
	Data  []Extent
	// Formers are what release 1 may have made of the file, where that differs.
	Formers []Former
}

// Former is an earlier reading of a table.
type Former struct {
	SignalsBefore int // columns that were taken for signals, before the real ones
	Samples       int64
	Data          Extent
}

// Warn adds a warning.
func (r *Record) Warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// Signal describes one signal.
type Signal struct {
	Name, Unit string // Unit is empty when the file states none
	// Sensor is what the file says of the signal's origin, apart from its name.
	Sensor  string
	RateHz  float64 // 0 when the file states none
	Samples int64   // stored; gaps are not counted
	// Unclaimed are those of Samples that lie past the end that the header states.
	Unclaimed int64
	// Text marks an annotation signal of EDF+, which keeps its place in the count.
	Text bool
	// Padding is a value outside the signal's stated range that fills unused room.
	Padding    float64
	HasPadding bool
}

// Run is a stretch recorded without a break.
type Run struct {
	Start  time.Duration // on the clock
	Stored time.Duration // how much signal the file holds before it
	Length time.Duration
}

// Patient is what a file says about whom it was recorded from.
type Patient struct {
	Name, ID, Sex string
	Age           int
	Born          time.Time
}

// Extent is a file from an offset to its end.
type Extent struct {
	Path   string
	Offset int64
}

// Samples reads stored samples, and is safe for concurrent use.
type Samples interface {
	// Read fills dst with values in the signal's unit, NaN where invalid. The
	// range lies inside the signal.
	Read(dst []float64, signal int, from int64) error
	Close() error
}

// Lead is a signal to be read as microvolts.
type Lead struct {
	Signal int
	Scale  float64 // microvolts for each of the signal's units
}

// Interleaved is [Samples] that can read several signals of one rate in one pass.
type Interleaved interface {
	// ReadLeads works as [ecg.Source]'s Read does.
	ReadLeads(dst [][]float32, leads []Lead, from int64) error
}

// Checksummed is [Samples] whose file says what they add up to.
type Checksummed interface {
	// Verify reads every sample and returns a warning for each wrong checksum.
	Verify(ctx context.Context) ([]string, error)
}

// Invalidate fills dst with NaN.
func Invalidate[T float32 | float64](dst []T) {
	for i := range dst {
		dst[i] = T(math.NaN())
	}
}

// Seconds converts to a duration, and saturates instead of overflowing.
func Seconds(s float64) time.Duration {
	const most = 1 << 61
	return time.Duration(math.Round(max(min(s*float64(time.Second), most), -most)))
}

// Comment adds a comment on one line, unless it is empty or there already.
func (r *Record) Comment(text string) {
	const most = 100
	if text = JoinKnown(text); text != "" && len(r.Comments) < most && !slices.Contains(r.Comments, text) {
		r.Comments = append(r.Comments, text)
	}
}
