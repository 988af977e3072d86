package main

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
	"github.com/spf13/pflag"

	"holterm/analysis"
	"holterm/testdata/need"
	"holterm/ui"
)

var (
	rewriteManual = flag.Bool("manual", false, "rewrite the generated pages under docs")
	manFolder     = flag.String("man", "", "folder to keep the man pages in")
)

const remakeManual = "go test ./cmd/holterm -run TestManual -manual"

func TestManualIsCurrent(t *testing.T) {
	for name, text := range map[string]string{"keys.md": keysPage(), "commands.md": commandsPage(), "parameters.md": parametersPage()} {
		path := filepath.Join(need.ModuleRoot(t), "docs", "reference", name)
		text = fmt.Sprintf("<!-- Generated from the code by: %s -->\n\n%s", remakeManual, text)
		if *rewriteManual {
			if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if have, err := os.ReadFile(path); err != nil || strings.ReplaceAll(string(have), "\r\n", "\n") != text {
			t.Errorf("docs/reference/%s is stale (%v); run: %s", name, err, remakeManual)
		}
	}
}

func TestManPages(t *testing.T) {
	folder, root := cmp.Or(*manFolder, t.TempDir()), rootCommand()
	root.DisableAutoGenTag = true
	if err := doc.GenManTree(root, &doc.GenManHeader{Section: "1", Source: "holterm " + release}, folder); err != nil {
		t.Fatal(err)
	}
	if page, err := os.ReadFile(filepath.Join(folder, "holterm-analyze.1")); err != nil || !strings.Contains(string(page), "--protocol") {
		t.Errorf("the page of analyze lacks its flags (%v)", err)
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for _, cmd := range append(rootCommand().Commands(), rootCommand()) {
		if !strings.Contains(cmd.Example, cmd.CommandPath()) || cmd.Long == "" {
			t.Errorf("%s lacks a description or an example", cmd.CommandPath())
		}
	}
}

func keysPage() string {
	page := "# Keys\n\n`?` shows these in the viewer.\n"
	for _, group := range ui.Keys() {
		page += "\n## " + group.Title + "\n\n" + markdownHead("Key", "Does")
		for _, key := range group.Keys {
			page += markdownRow("`"+key.Label+"`", key.Does)
		}
	}
	return page
}

func parametersPage() string {
	page := "# Parameters\n\nEach is a flag, a key in a settings file and a row of the tuning panel. " +
		"A change reruns its stage and those that depend on it.\n\n" + markdownHead("Name", "Default", "Takes", "Stage", "Meaning")
	for _, p := range analysis.Parameters() {
		page += markdownRow("`"+p.Name+"`", "`"+p.Default+"`", p.Takes(), string(p.Stage), p.Help)
	}
	return page
}

func commandsPage() string {
	page := "# Commands\n\n`RECORD` is a path to any of a recording's files, or a WFDB name without its extension. " +
		"`holterm RECORD` is short for `holterm view RECORD`.\n\nThe exit status is 0 on success, 1 when the work failed and 2 for a wrong call. " +
		"Results go to standard output; warnings, errors and progress go to standard error.\n"
	for _, cmd := range rootCommand().Commands() {
		page += fmt.Sprintf("\n## %s\n\n`%s`\n\n%s\n\n```sh\n%s\n```\n\n%s", cmd.Name(), cmd.UseLine(), cmd.Long,
			strings.TrimSpace(strings.ReplaceAll(cmd.Example, "\n  ", "\n")), flagsTable(cmd))
	}
	return page
}

func flagsTable(cmd *cobra.Command) string {
	text, note := markdownHead("Flag", "Default", "Meaning"), ""
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if _, isParameter := f.Value.(*paramValue); isParameter {
			note = "\nIt also takes the [parameters](parameters.md).\n"
			return
		}
		value, usage := pflag.UnquoteUsage(f)
		name := strings.TrimSpace("--" + f.Name + " " + strings.ToUpper(value))
		if f.Shorthand != "" {
			name = "-" + f.Shorthand + ", " + name
		}
		preset := f.DefValue
		if slices.Contains([]string{"false", "0", "0s", "[]"}, preset) {
			preset = ""
		}
		text += markdownRow("`"+name+"`", preset, usage)
	})
	return text + note
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	root := need.ModuleRoot(t)
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*", "*.md"))
	links, notInAnchor := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile(`[^\w -]`)
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		for _, link := range links.FindAllStringSubmatch(contentOf(t, page), -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(link[1], filepath.Base(page)))
			_, err := os.Stat(target)
			found := err == nil && link[2] == ""
			if err == nil && !found {
				for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(contentOf(t, target), -1) {
					found = found || strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-") == link[2]
				}
			}
			if !found {
				t.Errorf("%s: %s leads nowhere", page, link[0])
			}
		}
	}
}
