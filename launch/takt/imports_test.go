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
		return true
	case !inModule:
		impure := slices.Contains([]string{"os", "net", "syscall", "log"}, root) && imported != "net/url" || imported == "crypto/rand"
		return top == "broker" || !impure
	case top == "nodes" && theirTop == "nodes":
		theirs := strings.Split(ours, "/")[1]
		return theirs == "internal" || theirs == strings.Split(folder, "/")[1]
	}
	return theirTop == top || slices.Contains(map[string][]string{"messages": {"fleet"}, "nodes": {"fleet", "messages"}}[top], theirTop)
}

func TestTheRuleRefusesWhatTheLayoutForbids(t *testing.T) {
	for _, pair := range [][2]string{
		{"fleet/site", module + "messages"}, {"nodes/planner", module + "broker"}, {"nodes/planner", module + "nodes/controller"},
		{"nodes/planner", module + "launch/scenarios"}, {"launch/takt", "github.com/eclipse/paho.mqtt.golang"}, {"nodes/planner", "os"},
	} {
		if mayImport(pair[0], pair[1]) {
			t.Errorf("%s may import %s", pair[0], pair[1])
		}
	}
}

// TestLayout holds every source file to the import rules, and nodes to having
// no goroutine, clock or global randomness.
func TestLayout(t *testing.T) {
	root, files := os.DirFS("../.."), 0
	err := fs.WalkDir(root, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") || strings.HasPrefix(name, ".") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../../"+name, nil, 0)
		if err != nil {
			return err
		}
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
		return nil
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
