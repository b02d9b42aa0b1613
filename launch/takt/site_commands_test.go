package main

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
)

func TestInitWritesWhatCheckAcceptsAndOverwritesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	endsWith(t, 0, "init")
	if out, _ := endsWith(t, 0, "check", "scenario.yaml"); !strings.HasPrefix(out, "scenario.yaml: nothing is wrong\n") {
		t.Errorf("check says %q", out)
	}
	if err := os.WriteFile("mine.yaml", []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	endsWith(t, 2, "init", "mine.yaml")
	endsWith(t, 2, "init", "new.yaml", "--map", "lost.yaml")
	kept, _ := os.ReadFile("mine.yaml")
	if _, err := os.Stat("new.yaml"); string(kept) != "mine" || err == nil {
		t.Error("a refused init has written a file")
	}
}

func TestCheckPrintsOnlyJSONWhenAsked(t *testing.T) {
	t.Chdir(t.TempDir())
	out, _ := endsWith(t, 0, "check", "warehouse", "--json")
	if !json.Valid([]byte(out)) {
		t.Fatalf("not JSON: %s", out)
	}
	if err := os.WriteFile("bad.json", []byte(strings.Replace(out, `"tick"`, `"tock"`, 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	out, errs := endsWith(t, 2, "check", "bad.json", "--json")
	var report struct{ Errors []struct{ Line int } }
	if json.Unmarshal([]byte(out), &report) != nil || len(report.Errors) != 1 || report.Errors[0].Line != 3 || !strings.Contains(errs, "bad.json:3:") {
		t.Errorf("got %s and %s", out, errs)
	}
}

func TestAnImportedLayoutIsCheckedAndItsFaultsAreDrawn(t *testing.T) {
	model := fileWith(t, "plant.xml", `<model>
<point name="home" positionX="0" positionY="0" type="PARK_POSITION"/><point name="trap" positionX="5000" positionY="0"/>
<path sourcePoint="home" destinationPoint="trap" maxVelocity="1000"/></model>`)
	t.Chdir(t.TempDir())
	imported, warnings := endsWith(t, 0, "import", model)
	if !strings.Contains(warnings, `can reach "trap"`) {
		t.Errorf("the import warns %q", warnings)
	}
	if out, _ := endsWith(t, 0, "check", fileWith(t, "site.yaml", imported)); !strings.Contains(out, "its layout has 1 fault") {
		t.Errorf("check says %q", out)
	}
	endsWith(t, 2, "check", fileWith(t, "site.yaml", imported+"tasks: [{id: t, at: trap}]"), "--picture", "site.svg")
	if svg, err := os.ReadFile("site.svg"); !strings.Contains(string(svg), "cannot get back") {
		t.Errorf("the picture of a scenario with an error is %s (%v)", svg, err)
	}
	endsWith(t, 2, "import", "site.svg")
}

func TestVersionNamesTheToolchain(t *testing.T) {
	if out, _ := endsWith(t, 0, "version"); !strings.HasPrefix(out, "takt ") || !strings.Contains(out, " go1.") {
		t.Errorf("got %q", out)
	}
}
