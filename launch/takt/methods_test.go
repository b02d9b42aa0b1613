package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path"
	"strings"
	"testing"
)

// mostMethods is how many methods a type may declare. One with more does several jobs.
const mostMethods = 45

// countMethods adds the methods of a file to the counts of their types.
func countMethods(counts map[string]int, folder string, file *ast.File) {
	for _, declaration := range file.Decls {
		if f, ok := declaration.(*ast.FuncDecl); ok && f.Recv != nil {
			receiver := strings.TrimPrefix(types.ExprString(f.Recv.List[0].Type), "*")
			name, _, _ := strings.Cut(receiver, "[")
			counts[folder+"."+name]++
		}
	}
}

func TestMethodsAreCountedWhateverTheirReceiver(t *testing.T) {
	const source = "package p; func (T[A]) a() {}; func (t *T[B]) b() {}; func c() {}"
	file, err := parser.ParseFile(token.NewFileSet(), "", source, 0)
	if err != nil {
		t.Fatal(err)
	}
	counts := map[string]int{}
	countMethods(counts, "p", file)
	if len(counts) != 1 || counts["p.T"] != 2 {
		t.Errorf("counted %v", counts)
	}
}

func TestNoTypeHasTooManyMethods(t *testing.T) {
	counts := map[string]int{}
	err := walkSources(func(name string, file *ast.File) { countMethods(counts, path.Dir(name), file) })
	if err != nil || len(counts) == 0 {
		t.Fatalf("%d types were found: %v", len(counts), err)
	}
	for name, count := range counts {
		if count > mostMethods {
			t.Errorf("%s has %d methods, and may have %d", name, count, mostMethods)
		}
	}
}
