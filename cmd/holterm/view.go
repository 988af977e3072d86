package main

import (
	"errors"
	"fmt"
	"sync"

	"github.com/spf13/cobra"

	"holterm/analysis/ecg"
	"holterm/store"
	"holterm/store/review"
	"holterm/ui"
)

func viewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "view RECORD|FOLDER",
		Short: "Open a recording in the viewer, or a folder in the worklist",
		Long: `Open a recording: its traces, its ST and heart-rate trends, and its episodes
with their verdicts. Press n for the first episode, t to tune the analysis, e to
edit, and ? for every key. Edits go into a journal; the recording is never
changed.

A folder opens the worklist, from which its recordings are chosen.`,
		Example: `  holterm view e0103
  holterm view s20011 --protocol A --user ana --reviews ~/reviews
  holterm view day.edf --glyphs blocks --background light
  holterm view 203 --test mine.csv
  holterm view recordings/
  holterm view --root /srv/holter --reviews /srv/reviews --user ana`,
		Args: atMost(1),
	}
	open, flags := addOpenFlags(cmd), addViewFlags(cmd)
	addReferenceFlag(cmd, &flags.reference)
	cmd.Flags().StringVar(&flags.test, "test", "", "annotator or `file` with another algorithm's beats and episodes, to show beside the reference's and ours; d steps through the disagreements")
	root := cmd.Flags().String("root", "", "take paths from this `folder`, and open nothing outside it; with no RECORD, the name that an SSH client sent is used")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := open.check(); err != nil {
			return err
		}
		if cmd.Flags().Changed("root") {
			return flags.viewConfined(cmd, *root, args, open)
		}
		if len(args) == 0 {
			return usageError{errors.New("name a recording or a folder, or try 'holterm demo'")}
		}
		return flags.viewPath(cmd, args[0], open.options(), flags.review.options())
	}
	return cmd
}

// viewFlags are the flags of the commands that open the viewer.
type viewFlags struct {
	params          *paramFlags
	review          *reviewFlags
	look            ui.Look
	reference, test string
	blind           bool
	// fromWorklist is set while the worklist opens the recordings.
	fromWorklist bool
}

func addViewFlags(cmd *cobra.Command) *viewFlags {
	f := &viewFlags{params: addParamFlags(cmd), review: addReviewFlags(cmd)}
	cmd.Flags().StringVar(&f.look.Glyphs, "glyphs", "auto", "`set` of characters to draw with: braille, blocks for a font without braille, or ascii")
	cmd.Flags().StringVar(&f.look.Background, "background", "auto", "the terminal's `background`, if it does not tell: dark or light")
	cmd.Flags().StringVar(&f.look.Graphics, "graphics", "auto", "`protocol` by which traces are drawn as pictures of ECG paper: auto, kitty, sixel, or off for characters")
	cmd.Flags().BoolVar(&f.blind, "blind", false, "hide the reference, colleagues and the machine's findings until ~ asks for them")
	return f
}

// options checks the flags and gives what they decide.
func (f *viewFlags) options() (ui.ViewOptions, error) {
	if err := f.look.Check(); err != nil {
		return ui.ViewOptions{}, usageError{err}
	}
	params, model, err := f.params.load()
	return ui.ViewOptions{Params: params, Model: model, Look: f.look, Blind: f.blind, FromWorklist: f.fromWorklist, Version: version()}, err
}

func (f *viewFlags) viewRecord(cmd *cobra.Command, path string, open store.Options, reviews review.Options) error {
	o, err := f.options()
	if err != nil {
		return err
	}
	rec, err := openRecording(path, open)
	if err != nil {
		return err
	}
	defer rec.Close() //nolint:errcheck // only read
	warnAbout(cmd.ErrOrStderr(), rec.Name, rec.Warnings)
	o.Name, o.Source, o.Recording, o.Warnings = rec.Name, rec, rec, rec.Warnings

	if o.Annotator = f.reference; o.Annotator == "" {
		o.Annotator = rec.Annotator(string(o.Params.Protocol))
	}
	o.Labels = sync.OnceValues(func() (*ecg.Labels, error) { return rec.Labels(o.Annotator) })
	if f.reference != "" {
		if _, err := o.Labels(); err != nil {
			return err
		}
	}
	if f.test != "" {
		if o.Test, err = rec.Labels(f.test); err != nil {
			return fmt.Errorf("--test: %w", err)
		}
	}
	if o.Review, err = review.Open(rec, reviews); err != nil {
		return err
	}
	return view(cmd, o)
}

// view runs the viewer, and closes its review.
func view(cmd *cobra.Command, o ui.ViewOptions) error {
	err := ui.CheckTerminal(cmd.OutOrStdout())
	if err == nil {
		err = ui.View(cmd.Context(), o, cmd.ErrOrStderr())
	}
	return errors.Join(err, o.Review.Close())
}
