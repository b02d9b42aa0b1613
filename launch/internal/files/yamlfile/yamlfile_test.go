package yamlfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/yamlfile"
)

func Example() {
	var problems problem.List
	top := yamlfile.Parse("cart.yaml", "id: 007\nraduis: 0.3\nspeed: fast\n", &problems)
	fields, _ := top.Fields("id", "radius", "speed")
	id, _ := fields.Need("id").Text()
	fields.Need("radius").Number()
	fields.Get("speed").Number()
	fmt.Println(id)
	fmt.Println(problems.Err())
	// Output:
	// 007
	// 2 problems:
	// cart.yaml:2: the file has an unknown key "raduis"; did you mean "radius"?
	// cart.yaml:3: speed: "fast" is not a number
}

// visit reads every value in every way, and returns the text of the single ones.
func visit(v yamlfile.Value) string {
	var parts []string
	switch {
	case v.IsList():
		items, _ := v.List()
		for _, item := range items {
			parts = append(parts, visit(item))
		}
	case v.IsMapping():
		entries, _ := v.Entries()
		for _, e := range entries {
			parts = append(parts, e.Key+"="+visit(e.Value))
		}
	default:
		text, _ := v.Text()
		return text
	}
	return "(" + strings.Join(parts, " ") + ")"
}

func TestValuesStayAsTyped(t *testing.T) {
	for text, want := range map[string]string{
		"[007, 1.10, 1e3, no, 0x1F, 2024-01-02, ' é ']": "(007 1.10 1e3 no 0x1F 2024-01-02 é)",
		"{\n\t\"a\": [1,\n\t\t2]\n}":                    "(a=(1 2))",
		`["\ud83e\udd16", "a\/b"]`:                      "(🤖 a/b)",
		"a:\u00a01":                                     "(a=1)",
		"a: &x {p: 1, q: 2}\nb: {<<: *x, q: 3}":         "(a=(p=1 q=2) b=(q=3 p=1))",
		"---\na:\t\n\u00a0\u00a0b: 1 \n\t\n---\n":       "(a=(b=1))",
	} {
		var problems problem.List
		if got := visit(yamlfile.Parse("f", text, &problems)); got != want || problems.Err() != nil {
			t.Errorf("%q reads as %s, %v; want %s", text, got, problems.Err(), want)
		}
	}
}

func TestErrorsNameTheirLine(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := range 12 {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 9))
	}
	for _, c := range []struct{ text, place, cause string }{
		{"# nothing\n", "f:", "empty"},
		{"a: 1\nb:\n  - 1\n  - 2\n  - 3\n - 4\nc: 1\n", "f:6:", "indentation"},
		{"a: 1\nb:\n  - {x: 1}\n  - {x: 2\n  - {x: 3}\n", "f:4:", "closing bracket"},
		{"a: 1\nb:\n\tc: 2\n", "f:3:", "not tabs"},
		{"a: 1\nb: 2\nc: *lost\nd: 1\n", "f:3:", "unknown anchor"},
		{"a: 1\nb: 'open\nc: 1\n", "f:2:", "end of stream"},
		{"a: 1\nb: 2\na: 3\n", "f:3:", "first on line 1"},
		{"a: 1\n---\nb: 2\n", "f:3:", "second document"},
		{"a: &a [*a]\n", "f:1:", "nested deeper"},
		{strings.Repeat("[", 100_000), "f:1:", "nested deeper"},
		{bomb, "f:", "aliases"},
		{"[" + strings.Repeat("1,", 3_000_001) + "]", "f:", "limit of 3000000 values"},
	} {
		var problems problem.List
		visit(yamlfile.Parse("f", c.text, &problems))
		if got := problems.Error(); !strings.HasPrefix(got, c.place) || !strings.Contains(got, c.cause) {
			t.Errorf("%.60q gives %q, want %s and %q", c.text, got, c.place, c.cause)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("a: &x {p: [1, 2], q: 'two'}\nb: {<<: [*x], q: 3}\nc:\n  - ~\n")
	f.Fuzz(func(t *testing.T, text string) {
		var problems problem.List
		top := yamlfile.Parse("f", text, &problems)
		visit(top)
		top.Fields("a", "b")
		top.Peek("a").Numbers()
		if !top.Given() && problems.Err() == nil {
			t.Error("no value and no error")
		}
	})
}
