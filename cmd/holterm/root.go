package main

import "github.com/spf13/cobra"

func rootCommand() *cobra.Command {
	root := bareCommand()
	root.Use = "holterm [RECORD]"
	root.Short = "View, analyse and annotate Holter ECG recordings"
	root.Version = version()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return usageError{err} })
	root.AddCommand(
		viewCommand(), demoCommand(), infoCommand(), analyzeCommand(), exportCommand(), reportCommand(),
		scoreCommand(), evaluateCommand(), trainCommand(), simulateCommand(), fetchCommand(),
	)
	return root
}

// checked makes a failed check of the arguments a wrong call.
func checked(check cobra.PositionalArgs) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if err := check(cmd, args); err != nil {
			return usageError{err}
		}
		return nil
	}
}
