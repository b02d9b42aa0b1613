package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/takt-fleet/takt/launch/internal/testkit/suite"
)

func TestMain(m *testing.M) { suite.Main(m) }

// takt runs a command line, with nothing on its standard input.
func takt(ctx context.Context, args ...string) (status int, out, errs string) {
	var stdout, stderr strings.Builder
	status = execute(&console{ctx, strings.NewReader(""), &stdout, &stderr}, args)
	return status, stdout.String(), stderr.String()
}

// endsWith runs a command line that must end with a status.
func endsWith(t *testing.T, want int, args ...string) (out, errs string) {
	t.Helper()
	status, out, errs := takt(t.Context(), args...)
	if status != want {
		t.Fatalf("takt %v: status %d, want %d\n%s%s", args, status, want, out, errs)
	}
	return out, errs
}

// interrupted is the context of a command that gets Ctrl-C as soon as it has started.
func interrupted() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	return ctx
}

func fileWith(t *testing.T, name, text string) (path string) {
	path = filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func inFolderWith(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestEveryHelpHasExamplesThatParse(t *testing.T) {
	parser := func() *kong.Kong { return newParser(&console{out: io.Discard, err: io.Discard}, func() {}) }
	paths := []string{""}
	for _, command := range parser().Model.Leaves(true) {
		paths = append(paths, command.Path())
	}
	// An example ends where a remark, a pipe or another line begins.
	example := regexp.MustCompile(`(?m)^\s+takt ((?:[^\s|&>#]+ ?)+)`)
	word := regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)
	for _, path := range paths {
		help, _ := endsWith(t, 0, append(strings.Fields(path), "--help")...)
		own := false
		for _, line := range example.FindAllStringSubmatch(strings.ReplaceAll(help, "\\\n", ""), -1) {
			args := word.FindAllString(line[1], -1)
			for i := range args {
				args[i] = strings.Trim(args[i], `'"`)
			}
			if _, err := parser().Parse(args); err != nil {
				t.Errorf("the help of %q has the example %q: %v", path, line[1], err)
			}
			own = own || strings.HasPrefix(line[1], path)
		}
		if !own {
			t.Errorf("the help of %q has no example of it:\n%s", path, help)
		}
	}
}
