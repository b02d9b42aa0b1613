package scenario

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/scenarios"
)

func TestAPackedScenarioIsReadAsItsFilesAre(t *testing.T) {
	for _, name := range scenarios.Names() {
		want, err := Load(name)
		if err != nil {
			t.Fatal(err)
		}
		packed, err := Pack(name)
		if err != nil {
			t.Fatal(err)
		}
		got, err := Unpack(packed, t.TempDir())
		if err != nil || !reflect.DeepEqual(got.Vehicles, want.Vehicles) || !reflect.DeepEqual(got.Site.Grid, want.Site.Grid) {
			t.Errorf("%s is read otherwise: %v", name, err)
		}
	}
}

func TestAPackedScenarioReadsNoFileThatItDidNotBring(t *testing.T) {
	folder := t.TempDir()
	list, file := filepath.Join(folder, "orders.csv"), filepath.Join(folder, "site.yaml")
	text := fmt.Sprintf("site: {size: [9, 9]}\nvehicles: [{id: v, bay: [1, 1], radius: 0.3, max_speed: 1, max_accel: 1}]\ntasks: '%s'\n", list)
	for path, content := range map[string]string{list: "id,x,y,work\na,5,5,1\n", file: text} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	packed, err := Pack(file)
	if err != nil {
		t.Fatal(err)
	}
	if s, err := Unpack(packed, t.TempDir()); err != nil || len(s.Tasks) != 1 {
		t.Fatalf("with its list: %v", err)
	}
	packed.Files = nil
	if _, err := Unpack(packed, t.TempDir()); !strings.Contains(fmt.Sprint(err), "scenario:3") {
		t.Errorf("without its list: %v", err)
	}
}
