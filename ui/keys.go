package ui

import (
	"holterm/ui/internal/viewer"
	"holterm/ui/internal/worklist"
)

// KeyGroup is the keys of one part of the viewer.
type KeyGroup struct {
	Title string
	Keys  []Key
}

// Key is a key, or a pair of opposite ones, as the help writes it.
type Key struct{ Label, Does string }

// Keys lists every key of the viewer and its views, for the manual.
func Keys() (groups []KeyGroup) {
	list := KeyGroup{Title: "Worklist"}
	for _, binding := range worklist.Keys() {
		list.Keys = append(list.Keys, Key{binding.Help().Key, binding.Help().Desc})
	}
	for _, keys := range viewer.Keys(pages()) {
		group := KeyGroup{Title: keys.Title}
		for _, action := range keys.Actions {
			group.Keys = append(group.Keys, Key{action.Help().Key, action.Help().Desc})
		}
		groups = append(groups, group)
	}
	return append(groups, list)
}
