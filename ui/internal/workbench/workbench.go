// Package workbench holds the pages for algorithm developers, one in each file.
package workbench

import (
	"io"
	"path/filepath"
	"slices"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/settings"
	"holterm/ui/internal/digest"
	"holterm/ui/internal/page"
)

// Pages lists the pages in the order of their keys.
func Pages() []page.Page {
	b := &bench{}
	return []page.Page{
		newStages(b), sighted{newScatter(b)}, sighted{newSweep(b)}, sighted{&compare{bench: b}}, sighted{&why{bench: b}}, sighted{&scores{bench: b}},
	}
}

// sighted is a page of the machine's findings, which a blind reading neither shows nor steers.
type sighted struct{ page.Page }

func (p sighted) Update(msg tea.Msg, scene page.Scene) tea.Cmd {
	switch msg.(type) {
	case tea.KeyMsg, tea.MouseMsg:
		if scene.Blind {
			return nil
		}
	}
	return p.Page.Update(msg, scene)
}

func (p sighted) View(scene page.Scene) string {
	if scene.Blind {
		return page.BlindNotice(scene)
	}
	return p.Page.View(scene)
}

// bench is what the pages share.
type bench struct {
	pinned *analysis.Result
	// inspected is the classifier that was last looked into.
	inspected ecg.Classifier
}

// Keys that mean the same on each page that has them.
var (
	pinKey        = page.Bind("b", "pin", "b")
	saveKey       = page.Bind("s", "save settings", "s")
	classifierKey = page.Bind("[ ]", "classifier", "[", "]")
)

func turnKey(what string) key.Binding { return page.Bind(", .", what, ",", ".") }

// direction is -1 for the first key of a binding and +1 for the others, which alternate.
func direction(msg tea.KeyMsg, pair key.Binding) int {
	return 2*(slices.Index(pair.Keys(), msg.String())%2) - 1
}

// cycle moves an index by a step, around a list of some length.
func cycle(index, step, length int) int { return (index + step + length) % length }

// press acts on the keys that every page has.
func (b *bench) press(msg tea.KeyMsg, scene page.Scene) tea.Cmd {
	switch {
	case key.Matches(msg, pinKey):
		b.pinned = scene.Result
		return scene.Ask(page.Status{Text: "Pinned this result: 0 shows what a change adds, drops or flips"})
	case key.Matches(msg, saveKey):
		return func() tea.Msg { return save(scene) }
	}
	return nil
}

func save(scene page.Scene) page.Status {
	path, err := scene.Review.Export(".toml", func(w io.Writer) error { return settings.Write(w, scene.Request.Params) })
	if err != nil {
		return page.Status{Text: "The settings were not saved: " + ecg.Printable(err.Error()), Failed: true}
	}
	// The name comes first, since a long line is cut at the screen's edge.
	return page.Status{Text: ecg.Printable("Saved " + filepath.Base(path) + " for --settings, in " + filepath.Dir(path))}
}

func (b *bench) classifier(scene page.Scene) ecg.Classifier {
	all := digest.Classifiers(scene.Result.Params)
	switch {
	case slices.Contains(all, b.inspected):
		return b.inspected
	case b.inspected == "":
		return all[0]
	default:
		return scene.Result.Params.Classifier
	}
}

// knob is the parameter that a classifier's boundary moves with, if there is one.
func knob(c ecg.Classifier) (analysis.Parameter, bool) {
	switch c {
	case "kde":
		return parameter("bandwidth-factor"), true
	case "ann":
		return analysis.Parameter{}, false
	default:
		return parameter("svm-c"), true
	}
}

var knobKey = turnKey("bandwidth or C")

// pressClassifier acts on the keys of a page about one classifier.
func (b *bench) pressClassifier(msg tea.KeyMsg, scene page.Scene) tea.Cmd {
	switch {
	case key.Matches(msg, classifierKey):
		all := digest.Classifiers(scene.Result.Params)
		b.inspected = all[cycle(slices.Index(all, b.classifier(scene)), direction(msg, classifierKey), len(all))]
		return nil
	case key.Matches(msg, knobKey):
		p, ok := knob(b.classifier(scene))
		if !ok {
			return scene.Ask(page.Status{Text: "Neither the bandwidth nor C affects " + string(b.classifier(scene))})
		}
		return scene.Ask(page.SetParams{Params: scene.Stepped(p, direction(msg, knobKey))})
	}
	return b.press(msg, scene)
}

func parameter(name string) analysis.Parameter {
	all := analysis.Parameters()
	return all[slices.IndexFunc(all, func(p analysis.Parameter) bool { return p.Name == name })]
}
