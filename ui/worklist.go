package ui

import (
	"context"
	"errors"
	"path/filepath"

	"holterm/store/cohort"
	"holterm/store/review"
	"holterm/ui/internal/terminal"
	"holterm/ui/internal/worklist"
)

// WorklistOptions say which recordings the worklist shows, and how they are summed up.
type WorklistOptions struct {
	Folder   string
	Analysis cohort.Options
	Reviews  review.Options
	Look     Look
}

// Worklist lets the user choose among the recordings of a folder, and calls open
// for each choice, until the user quits. The background work rests meanwhile. An
// error from open is shown in the list, unless it is [context.Canceled] or a crash.
func Worklist(ctx context.Context, o WorklistOptions, open func(path string) error) error {
	title := o.Folder
	if root := o.Analysis.Store.Root; root != nil {
		title = filepath.Join(filepath.Base(root.Name()), o.Folder)
	} else if absolute, err := filepath.Abs(title); err == nil {
		title = absolute
	}
	list := worklist.New(title, worklist.NewFolder(o.Folder, o.Analysis, o.Reviews), o.Look.theme())
	for failure := ""; ; {
		visit, end := context.WithCancel(ctx)
		list.Begin(visit, failure)
		_, err := o.Look.screen(list.Theme()).Run(visit, list)
		end()
		if err != nil || list.Chosen() == "" {
			return err
		}
		switch err := open(list.Chosen()); {
		case err == nil:
			failure = ""
		case errors.Is(err, errQuit):
			return nil
		case errors.Is(err, context.Canceled), errors.As(err, new(*terminal.Crash)):
			return err
		default:
			failure = err.Error()
		}
	}
}
