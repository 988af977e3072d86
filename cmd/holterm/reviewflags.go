package main

import (
	"github.com/spf13/cobra"

	"holterm/store/review"
)

// reviewFlags say whose review a command uses, and where it is.
type reviewFlags struct {
	folder, user string
}

func addReviewFlags(cmd *cobra.Command) *reviewFlags {
	f := &reviewFlags{}
	cmd.Flags().StringVar(&f.folder, "reviews", "", "`folder` of the review journals (default: beside the recording, or your data folder if that is read-only)")
	cmd.Flags().StringVar(&f.user, "user", "", "the reviewer's `name` (default: your login name)")
	return f
}

func (f *reviewFlags) options() review.Options {
	return review.Options{Folder: f.folder, User: f.user}
}
