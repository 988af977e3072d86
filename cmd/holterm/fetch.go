package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"time"

	"github.com/spf13/cobra"

	"holterm/analysis/ecg"
	"holterm/store/fetch"
)

func fetchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fetch DATABASE[/RECORD]...",
		Short: "Download recordings from PhysioNet",
		Long: `Download a record, a folder or a whole open database from PhysioNet into your
cache folder, and print where it lies. The name then opens it in any command.

Every file is checked against the database's SHA256SUMS.txt. A download that
was cut off resumes, and files that are already there are not fetched again.
The latest version is taken, unless one follows the database's name.`,
		Example: "  holterm fetch edb/e0103 && holterm edb/e0103\n  holterm fetch ltstdb\n  holterm fetch ptb-xl/1.0.3/records100",
		Args:    atLeastOne("a database or a record, such as edb/e0103"),
	}
	server := cmd.Flags().String("server", fetch.PhysioNet, "`address` of PhysioNet, or of a mirror with the same layout")
	cmd.RunE = func(cmd *cobra.Command, names []string) error {
		if err := (fetch.Options{Server: *server}).Check(); err != nil {
			return usageError{fmt.Errorf("--server: %w", err)}
		}
		places := make([]string, len(names))
		for i, name := range names {
			var err error
			if places[i], err = fetch.Path(name); errors.Is(err, fetch.ErrName) {
				return usageError{err}
			} else if err != nil {
				return err
			}
		}
		var failed failures
		for i, name := range names {
			meter := newFetchMeter(cmd.ErrOrStderr())
			err := fetch.Fetch(cmd.Context(), name, fetch.Options{Server: *server, Progress: meter.show})
			if meter.clear(); errors.Is(err, context.Canceled) {
				return err
			} else if err != nil {
				failed = append(failed, err)
				continue
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "%s: %d files checked, %.1f MB downloaded; open it with 'holterm %[1]s'\n",
				ecg.Printable(name), meter.last.Done, float64(meter.last.Bytes)/1e6)
			fmt.Fprintln(cmd.OutOrStdout(), ecg.Printable(places[i]))
		}
		return failed.report(cmd.ErrOrStderr(), len(names))
	}
	return cmd
}

// fetchMeter rewrites one line on a terminal, and elsewhere adds a line now and then.
type fetchMeter struct {
	out        io.Writer
	onTerminal bool
	shown      time.Time
	last       fetch.Progress
}

func newFetchMeter(out io.Writer) *fetchMeter {
	return &fetchMeter{out: out, onTerminal: writesToTerminal(out), shown: time.Now()}
}

func (m *fetchMeter) show(p fetch.Progress) {
	if m.last = p; p.Retry != nil {
		m.clear()
		warn(m.out, fmt.Sprintf("%s: %v; trying again", p.File, p.Retry))
		return
	}
	every, ending := 5*time.Second, "\n"
	if m.onTerminal {
		every, ending = 100*time.Millisecond, ""
	}
	if time.Since(m.shown) < every {
		return
	}
	line := fmt.Sprintf("%d of %d files, %.1f MB", p.Done, p.Files, float64(p.Bytes)/1e6)
	if p.Size > 0 {
		line += fmt.Sprintf("; %.30s %d %%", ecg.Printable(path.Base(p.File)), 100*p.Have/p.Size)
	}
	m.clear()
	fmt.Fprint(m.out, line+ending)
	m.shown = time.Now()
}

func (m *fetchMeter) clear() {
	if m.onTerminal {
		fmt.Fprint(m.out, "\r\x1b[K")
	}
}
