package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

// writeUsage stands in for cobra's own, which neither wraps its lines nor tells
// a command's few flags from the many parameters that all commands share.
func writeUsage(cmd *cobra.Command) error {
	var text strings.Builder
	section := func(title, body string) {
		if body = strings.TrimRight(body, "\n"); body != "" {
			fmt.Fprintf(&text, "%s:\n%s\n\n", title, body)
		}
	}
	usage, commands := "  "+cmd.UseLine(), ""
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			commands += fmt.Sprintf("  %-10s  %s\n", sub.Name(), sub.Short)
		}
	}
	if commands != "" {
		usage += fmt.Sprintf("\n  %[1]s COMMAND ...\n  %[1]s COMMAND --help", cmd.CommandPath())
	}
	var flags, parameters pflag.FlagSet
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if _, isParameter := f.Value.(*paramValue); isParameter {
			parameters.AddFlag(f)
		} else {
			flags.AddFlag(f)
		}
	})
	columns := helpColumns(cmd.OutOrStdout())
	section("Usage", usage)
	section("Examples", cmd.Example)
	section("Commands", commands)
	section("Flags", flags.FlagUsagesWrapped(columns))
	section("Parameters of the analysis", parameters.FlagUsagesWrapped(columns))
	_, err := io.WriteString(cmd.OutOrStdout(), strings.TrimSuffix(text.String(), "\n"))
	return err
}

func helpColumns(w io.Writer) int {
	const least, most = 80, 120
	if file, ok := w.(*os.File); ok {
		if columns, _, err := term.GetSize(int(file.Fd())); err == nil {
			return min(max(columns, least), most)
		}
	}
	return least
}
