package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"holterm/analysis"
	"holterm/store/model"
	"holterm/store/settings"
)

// paramFlags has a flag for each row of the parameter table.
type paramFlags struct {
	values                  []*paramValue
	settingsPath, modelPath string
}

func addParamFlags(cmd *cobra.Command) *paramFlags {
	f := &paramFlags{}
	for _, parameter := range analysis.Parameters() {
		value := &paramValue{parameter: parameter, text: parameter.Default}
		f.values = append(f.values, value)
		cmd.Flags().Var(value, parameter.Name, fmt.Sprintf("%s (%s)", parameter.Help, parameter.Takes()))
		// This fails only for a flag that does not exist.
		_ = cmd.RegisterFlagCompletionFunc(parameter.Name, cobra.FixedCompletions(parameter.Choices, cobra.ShellCompDirectiveNoFileComp))
	}
	cmd.Flags().StringVar(&f.settingsPath, "settings", "", "TOML `file` of parameters; a flag overrides it")
	cmd.Flags().StringVar(&f.modelPath, "model", "", "model `file` from 'holterm train', in place of the built-in one")
	return f
}

// load lays the flags that were given over the settings file or the defaults.
func (f *paramFlags) load() (analysis.Params, *analysis.Model, error) {
	params := analysis.Defaults()
	if f.settingsPath != "" {
		var err error
		if params, err = settings.Load(f.settingsPath); err != nil {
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
