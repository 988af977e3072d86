package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// atLeastOne takes what to ask for, such as "a recording".
func atLeastOne(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return usageError{errors.New("name " + what)}
		}
		return refuseEmpty(cmd, args)
	}
}

func atMost(count int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) > count {
			return usageError{fmt.Errorf("%q is an argument too many; leave it out, or quote a name that has spaces", args[count])}
		}
		return refuseEmpty(cmd, args)
	}
}

func exactlyOne(what string) cobra.PositionalArgs {
	return cobra.MatchAll(atLeastOne(what), atMost(1))
}

// refuseEmpty catches a script's unset variable, which would pass for the default.
func refuseEmpty(cmd *cobra.Command, args []string) (err error) {
	if slices.Contains(args, "") {
		return usageError{errors.New("an argument is empty; give it a value, or leave it out")}
	}
	cmd.Flags().Visit(func(f *pflag.Flag) {
		if f.Value.String() == "" {
			err = usageError{fmt.Errorf("--%s is empty; give it a value, or leave it out", f.Name)}
		}
	})
	return err
}
