// Package ui shows recordings in a terminal.
package ui

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/review"
	"holterm/ui/internal/holter"
	"holterm/ui/internal/page"
	"holterm/ui/internal/reading"
	"holterm/ui/internal/terminal"
	"holterm/ui/internal/viewer"
	"holterm/ui/internal/workbench"
	"holterm/ui/report"
)

// ViewOptions say what the viewer shows.
type ViewOptions struct {
	Name   string
	Source ecg.Source
	// Recording is the Source's file. Without one, the Source is labelled as simulated.
	Recording *store.Recording
	// Labels, unless nil, reads the reference annotations, and Annotator names them.
	// It is called in the background, since a day's take longer than the first frame.
	Labels    func() (*ecg.Labels, error)
	Annotator string
	Review    *review.Review
	Params    analysis.Params
	// Test, unless nil, is what another algorithm found, to show beside the reference.
	Test *ecg.Labels
	// Blind hides the reference, the colleagues and the machine until they are asked for.
	Blind bool
	// Model replaces the built-in one.
	Model *analysis.Model
	// Warnings are shown with those of the review and the analysis.
	Warnings []string
	Look     Look
	// FromWorklist says that q leads back there. The error must then be handed on to [Worklist].
	FromWorklist bool
	// Version is the program's, for the report.
	Version string
}

// CheckTerminal says what to do instead if standard input or out is no terminal.
func CheckTerminal(out io.Writer) error { return terminal.Check(out) }

// View runs the viewer on the terminal until the user quits, or returns
// [context.Canceled] when it is cut off. Either way every edit has been dealt
// with. What the user should still know afterwards is written to stderr.
func View(ctx context.Context, o ViewOptions, stderr io.Writer) error {
	cores, restore := spareThreads()
	defer restore()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	model := newViewer(ctx, o, cores)
	_, err := o.Look.screen(o.Look.theme()).Run(ctx, model)
	if crash := new(terminal.Crash); errors.As(err, &crash) {
		fmt.Fprintf(stderr, "%s\n", crash.Stack)
		return fmt.Errorf("%w; every edit that was shown as saved is safe", err)
	}
	for _, note := range model.Close() {
		fmt.Fprintf(stderr, "holterm: %s\n", ecg.Printable(note))
	}
	if err == nil && o.FromWorklist && model.QuitsProgram() {
		return errQuit
	}
	return err
}

// errQuit tells [Worklist] that the user has quit the program from the viewer.
var errQuit = errors.New("quit")

// spareThreads lets more goroutines run than the analysis uses. The system
// rather than Go then shares the cores out, and a key need not wait for a turn.
func spareThreads() (cores int, restore func()) {
	cores = runtime.GOMAXPROCS(0)
	runtime.GOMAXPROCS(cores + 3)
	return cores, func() { runtime.GOMAXPROCS(cores) }
}

func newViewer(ctx context.Context, o ViewOptions, workers int) *viewer.Model {
	return viewer.New(ctx, viewer.Options{
		Name: o.Name, Source: o.Source, Recording: o.Recording, Labels: o.Labels, Annotator: o.Annotator, Review: o.Review,
		Params: o.Params, Model: o.Model, Workers: workers, Warnings: o.Warnings, Theme: o.Look.theme(), Pages: pages(),
		FromWorklist: o.FromWorklist, Test: o.Test, Blind: o.Blind,
		Report: func(w io.Writer, s page.Scene) error {
			recording := s.Recording
			if recording == nil {
				recording = &store.Recording{Name: s.Name, Simulated: true}
			}
			return report.Write(w, report.Report{
				Recording: recording, Source: s.Raw, Result: s.Result, Review: s.Review,
				Warnings: s.Review.Warnings(), Reviewer: s.Review.User(), Version: o.Version, Paper: report.LocalPaper(os.Getenv),
			})
		},
	})
}

func pages() []page.Page { return slices.Concat(reading.Pages(), holter.Pages(), workbench.Pages()) }
