package main

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"
)

// rootCommand is view without its name, so that "holterm RECORD" works.
func rootCommand() *cobra.Command {
	root := viewCommand()
	root.Use = "holterm [RECORD]"
	root.Short = "View, analyse and annotate Holter ECG recordings"
	root.Long = `Holterm shows a Holter ECG recording in the terminal, finds its ST episodes, and
keeps your review of them. With a recording and no command, it opens the viewer.
It is not a medical device.`
	root.Example = `  holterm demo
  holterm e0103.hea
  holterm analyze e0103 --json`
	root.Version = version()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SuggestionsMinimumDistance = 2
	root.SetUsageFunc(writeUsage)
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return usageError{err} })

	check, view := root.Args, root.RunE
	root.Args = func(cmd *cobra.Command, args []string) error { return misspelt(cmd, args, check(cmd, args)) }
	root.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 && cmd.Flags().NFlag() == 0 {
			return cmd.Help()
		}
		return misspelt(cmd, args, view(cmd, args))
	}
	root.AddCommand(
		viewCommand(), demoCommand(), infoCommand(), analyzeCommand(), exportCommand(), reportCommand(),
		scoreCommand(), evaluateCommand(), trainCommand(), simulateCommand(), fetchCommand(),
	)
	return root
}

// misspelt explains a failure whose first word names no file and resembles a command.
func misspelt(root *cobra.Command, args []string, err error) error {
	if err == nil || len(args) == 0 || len(args[0]) < 3 || root.Flags().Changed("root") {
		return err
	}
	if files, _ := filepath.Glob(args[0] + "*"); len(files) > 0 {
		return err
	}
	like := root.SuggestionsFor(args[0])
	if args[0] == "version" {
		like = []string{"--version"}
	}
	if len(like) == 0 {
		return err
	}
	return usageError{fmt.Errorf("%q is no command and no recording, but there is %q", args[0], like[0])}
}

// addCompletion adds cobra's own command. Left as it is, it answers a wrong shell
// with its help and status 0, which "source <(holterm completion X)" would run.
func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	if cmd, _, err := root.Find([]string{"completion"}); err == nil && cmd != root {
		cmd.Example = "  holterm completion bash > ~/.local/share/bash-completion/completions/holterm"
		cmd.Args = cobra.ArbitraryArgs
		cmd.RunE = func(*cobra.Command, []string) error {
			return usageError{errors.New("name a shell: bash, zsh, fish or powershell")}
		}
	}
}
