package main

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"holterm/testdata/need"
)

// exportedAPI has a line for each thing that a program outside can depend on.
func exportedAPI(t *testing.T) (lines []string) {
	list := exec.Command(need.Program(t, "go"), "list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", "./analysis/...", "./store/...", "./ui/...")
	list.Dir = need.ModuleRoot(t)
	out, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		files[path] = file
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })
	for path := range files {
		if !strings.HasPrefix(path, "holterm/") || strings.Contains(path, "/internal/") {
			continue
		}
		pkg, err := packages.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range slices.DeleteFunc(pkg.Scope().Names(), func(name string) bool { return !token.IsExported(name) }) {
			for _, fact := range factsOf(pkg.Scope().Lookup(name)) {
				lines = append(lines, strings.TrimPrefix(path, "holterm/")+"."+name+fact)
			}
		}
	}
	slices.Sort(lines)
	return lines
}

func factsOf(object types.Object) (facts []string) {
	switch object := object.(type) {
	case *types.Const:
		return []string{fmt.Sprintf(" const %s = %s", spell(object.Type()), object.Val())}
	case *types.Func, *types.Var:
		return []string{" " + spell(object.Type())}
	}
	named := object.Type()
	if types.Comparable(named) {
		facts = append(facts, " comparable")
	}
	switch under := named.Underlying().(type) {
	case *types.Struct:
		facts = append(facts, " struct")
		for field := range under.Fields() {
			if field.Exported() {
				facts = append(facts, "."+field.Name()+" "+spell(field.Type()))
			}
		}
	case *types.Interface:
		if under.NumMethods() == 0 || under.Method(0).Exported() { // else none outside can implement it
			facts = append(facts, fmt.Sprintf(" interface of %d methods", under.NumMethods()))
		}
	default:
		facts = append(facts, " "+spell(under))
	}
	for receiver, on := range map[string]types.Type{"": named, "*": types.NewPointer(named)} {
		for method := range types.NewMethodSet(on).Methods() {
			if method.Obj().Exported() {
				facts = append(facts, receiver+"."+method.Obj().Name()+" "+spell(method.Type()))
			}
		}
	}
	return facts
}

// spell writes a type without the names of a function's parameters, which callers do not see.
func spell(of types.Type) string {
	signature, ok := of.(*types.Signature)
	if !ok {
		return types.TypeString(of, (*types.Package).Name)
	}
	var sides [2][]string
	for i, tuple := range []*types.Tuple{signature.Params(), signature.Results()} {
		for v := range tuple.Variables() {
			sides[i] = append(sides[i], spell(v.Type()))
		}
	}
	if signature.Variadic() {
		sides[0][len(sides[0])-1] += "..."
	}
	return fmt.Sprintf("func(%s) (%s)", strings.Join(sides[0], ", "), strings.Join(sides[1], ", "))
}

// allFlags has a line for each flag of each command, with its letter and whether it takes a value.
func allFlags() (lines []string) {
	for _, cmd := range append(rootCommand().Commands(), rootCommand()) {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			lines = append(lines, fmt.Sprintf("%s --%s value=%t", cmd.CommandPath(), f.Name, f.NoOptDefVal == ""))
			if f.Shorthand != "" {
				lines = append(lines, fmt.Sprintf("%s -%s is --%s", cmd.CommandPath(), f.Shorthand, f.Name))
			}
		})
	}
	return lines
}
