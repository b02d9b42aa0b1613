package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/takt-fleet/takt/"

// mayImport is the layout's rule for a source file in a folder.
func mayImport(folder, imported string) bool {
	top, _, _ := strings.Cut(folder, "/")
	ours, inModule := strings.CutPrefix(imported, module)
	theirTop, _, _ := strings.Cut(ours, "/")
	root, _, _ := strings.Cut(imported, "/")
	switch {
	case strings.Contains(imported, "paho") || strings.Contains(imported, "mochi"):
		return top == "broker"
	case top == "launch":
		return !inModule || launchMayImport(folder, ours)
	case !inModule:
		impure := slices.Contains([]string{"os", "net", "syscall", "log"}, root) && imported != "net/url" || imported == "crypto/rand"
		return top == "broker" || !impure
	case top == "nodes" && theirTop == "nodes":
		theirs := strings.Split(ours, "/")[1]
		return theirs == "internal" || theirs == strings.Split(folder, "/")[1]
	}
	return theirTop == top || slices.Contains(map[string][]string{"messages": {"fleet"}, "nodes": {"fleet", "messages"}}[top], theirTop)
}

// internalImports lists, for each folder of launch/internal, the others that it may
// import. A folder that is not listed is not part of the layout.
var internalImports = map[string][]string{
	"show":     {"files/problem"},
	"files":    {"show/prose"},
	"store":    {},
	"users":    {"files"},
	"runner":   {"store"},
	"operator": {"show"},
	"edge":     {"files", "runner", "store"},
	"serve":    {"files", "operator", "runner", "show", "store/history", "users"},
	"sim":      {"edge", "files", "runner", "store"},
	"study":    {"edge", "files", "runner", "show", "sim"},
	"testkit":  {"files"},
}

func within(folder, parent string) bool { return strings.HasPrefix(folder+"/", parent+"/") }

// launchMayImport is the rule for a source file under launch and a package of this module.
func launchMayImport(folder, imported string) bool {
	const internal = "launch/internal/"
	theirs, importsInternal := strings.CutPrefix(imported, internal)
	if !importsInternal {
		return true
	}
	ours, isInternal := strings.CutPrefix(folder, internal)
	if !isInternal {
		return !within(theirs, "testkit") // that is for tests alone
	}
	group, _, _ := strings.Cut(ours, "/")
	allowed := slices.ContainsFunc(internalImports[group], func(other string) bool { return within(theirs, other) })
	return allowed || within(theirs, group)
}

func TestLaunchHasOnlyTheFoldersOfTheLayout(t *testing.T) {
	const mostFolders = 12 // more cannot be taken in at a glance
	entries, err := os.ReadDir("../internal")
	if err != nil || len(entries) > mostFolders {
		t.Errorf("launch/internal has %d entries: %v", len(entries), err)
	}
	for _, entry := range entries {
		if _, listed := internalImports[entry.Name()]; !listed {
			t.Errorf("launch/internal/%s has no import rule", entry.Name())
		}
	}
}

func TestTheRuleRefusesWhatTheLayoutForbids(t *testing.T) {
	for _, pair := range [][2]string{
		{"fleet/site", module + "messages"}, {"nodes/planner", module + "broker"}, {"nodes/planner", module + "nodes/controller"},
		{"nodes/planner", module + "launch/scenarios"}, {"launch/takt", "github.com/eclipse/paho.mqtt.golang"}, {"nodes/planner", "os"},
		{"launch/internal/edge", module + "launch/internal/sim"},
		{"launch/internal/files/scenario", module + "launch/internal/edge"},
		{"launch/internal/files/scenario", module + "launch/internal/show/watch"},
		{"launch/internal/sim", module + "launch/internal/testkit/fleettest"},
		{"launch/takt", module + "launch/internal/testkit/vdatest"},
		{"nodes/coordinator", module + "nodes/planner/internal/book"},
		{"nodes/internal/election", module + "nodes/planner"},
	} {
		if mayImport(pair[0], pair[1]) {
			t.Errorf("%s may import %s", pair[0], pair[1])
		}
	}
}

// walkSources visits each Go file of the module that is not a test.
func walkSources(visit func(name string, file *ast.File)) error {
	return fs.WalkDir(os.DirFS("../.."), ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") || strings.HasPrefix(name, ".") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../../"+name, nil, 0)
		if err == nil {
			visit(name, file)
		}
		return err
	})
}

// TestLayout holds every source file to the import rules, and nodes to having
// no goroutine, clock or global randomness.
func TestLayout(t *testing.T) {
	files := 0
	err := walkSources(func(name string, file *ast.File) {
		top, _, _ := strings.Cut(name, "/")
		if files++; !slices.Contains([]string{"fleet", "messages", "broker", "nodes", "launch"}, top) {
			t.Errorf("%s is in none of the five folders", name)
		}
		for _, spec := range file.Imports {
			if imported := strings.Trim(spec.Path.Value, `"`); !mayImport(path.Dir(name), imported) {
				t.Errorf("%s imports %s", name, imported)
			}
		}
		ast.Inspect(file, func(n ast.Node) bool {
			if impure(n) {
				t.Errorf("%s uses a goroutine, the clock or global randomness", name)
			}
			return top == "nodes"
		})
	})
	if err != nil || files < 100 {
		t.Errorf("%d files were read: %v", files, err)
	}
}

func impure(n ast.Node) bool {
	if selector, ok := n.(*ast.SelectorExpr); ok {
		from, _ := selector.X.(*ast.Ident)
		name := selector.Sel.Name
		return from != nil && (from.Name == "time" && slices.Contains([]string{"Now", "Since", "Until", "Sleep", "After", "NewTimer", "Tick"}, name) ||
			from.Name == "rand" && name != "Rand" && !strings.HasPrefix(name, "New"))
	}
	_, spawns := n.(*ast.GoStmt)
	return spawns
}
