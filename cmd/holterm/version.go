package main

import (
	"runtime/debug"
	"strings"
)

// release is the version number. A packaged build sets commit with -ldflags -X.
const release = "0.2.0"

var commit string

// version is the release and the commit that it was built from.
func version() string {
	return release + " (commit " + builtFrom() + ")"
}

func builtFrom() string {
	if commit != "" {
		return commit
	}
	revision, changed := "unknown", ""
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			switch {
			case setting.Key == "vcs.revision":
				revision = setting.Value[:min(len(setting.Value), 12)]
			case setting.Key == "vcs.modified" && strings.EqualFold(setting.Value, "true"):
				changed = ", modified"
			}
		}
	}
	return revision + changed
}
