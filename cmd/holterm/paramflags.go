package main

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/model"
	"holterm/store/settings"
)

// paramFlags has a flag for each row of the parameter table.
type paramFlags struct {
	values                  []*paramValue
	settingsPath, modelPath string
	// moreSettings are the other files that a shell has made of --settings *.toml.
	moreSettings []string
	cmd          *cobra.Command
}

func addParamFlags(cmd *cobra.Command) *paramFlags {
	f := &paramFlags{cmd: cmd}
	for _, parameter := range analysis.Parameters() {
		value := &paramValue{parameter: parameter, text: parameter.Default}
		f.values = append(f.values, value)
		cmd.Flags().Var(value, parameter.Name, fmt.Sprintf("%s (%s)", parameter.Help, parameter.Takes()))
		// This fails only for a flag that does not exist.
		_ = cmd.RegisterFlagCompletionFunc(parameter.Name, cobra.FixedCompletions(parameter.Choices, cobra.ShellCompDirectiveNoFileComp))
	}
	cmd.Flags().StringVar(&f.settingsPath, "settings", "", "TOML `file` of parameters, or the latest in a folder; a flag overrides it")
	cmd.Flags().StringVar(&f.modelPath, "model", "", "model `file` from 'holterm train', in place of the built-in one")
	if check := cmd.Args; check != nil {
		cmd.Args = func(cmd *cobra.Command, args []string) error {
			rest, run := f.takeSettings(args), cmd.RunE
			if len(rest) < len(args) { // cobra would hand all of them on
				cmd.RunE = func(cmd *cobra.Command, _ []string) error { return run(cmd, rest) }
			}
			return check(cmd, rest)
		}
	}
	return f
}

// takeSettings returns the arguments that are no settings files.
func (f *paramFlags) takeSettings(args []string) (rest []string) {
	f.moreSettings = nil
	for _, arg := range args {
		if f.settingsPath != "" && strings.EqualFold(filepath.Ext(arg), ".toml") {
			f.moreSettings = append(f.moreSettings, arg)
		} else {
			rest = append(rest, arg)
		}
	}
	return rest
}

// load lays the flags that were given over the settings file or the defaults.
func (f *paramFlags) load() (analysis.Params, *analysis.Model, error) {
	params := analysis.Defaults()
	if f.settingsPath != "" {
		path, err := settings.Latest(append([]string{f.settingsPath}, f.moreSettings...))
		if err != nil {
			return params, nil, err
		}
		if path != f.settingsPath || len(f.moreSettings) > 0 {
			f.cmd.PrintErrf("using %s, the settings that were saved last\n", ecg.Printable(path))
		}
		if params, err = settings.Load(path); err != nil {
			return params, nil, err
		}
	}
	for _, value := range f.values {
		if !value.given {
			continue
		}
		if err := value.parameter.Set(&params, value.text); err != nil {
			return params, nil, usageError{err}
		}
	}
	if f.modelPath == "" {
		return params, nil, nil
	}
	trained, err := model.Load(f.modelPath)
	return params, trained, err
}

// paramValue is one parameter as a flag.
type paramValue struct {
	parameter analysis.Parameter
	text      string
	given     bool
}

func (v *paramValue) String() string { return v.text }

func (v *paramValue) Set(text string) error {
	v.text, v.given = text, true
	return v.parameter.Set(new(analysis.Params), text)
}

func (v *paramValue) Type() string {
	switch {
	case v.parameter.IsNumber():
		return "number"
	case strings.HasSuffix(v.parameter.Name, "-scale"):
		return "level"
	default:
		return "name"
	}
}
