package starter_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/files/starter"
)

func ExampleWrite() {
	text, _, _ := starter.Write("site.yaml", "", 1)
	s, _ := scenario.Parse("site.yaml", text)
	fmt.Print(s.Summary())
	// Output:
	//   site        from (0, 0) to (30, 20), 3 obstacles, 5 places
	//   fleet       3 vehicles
	//   job         5 tasks, 1 with a load, 1 for named vehicles, 1 released later
}

func TestWhatIsCommentedOutWorksToo(t *testing.T) {
	text, _, err := starter.Write("site.yaml", "", 1)
	if err != nil {
		t.Fatal(err)
	}
	text = regexp.MustCompile(`(?m)^( *)# (simulation:|shift:|flows:|  +[a-z]+:|  +- |drive:|max_turn_rate:)`).ReplaceAll(text, []byte("$1$2"))
	if s, err := scenario.Parse("site.yaml", text); err != nil || len(s.Simulation.Events) != 2 || len(s.Flows) != 1 || s.Vehicles[0].MaxTurnRate == 0 {
		t.Errorf("%v in\n%s", err, text)
	}
}

func TestOnAMapAllIsOnItsLargestFloor(t *testing.T) {
	t.Chdir(t.TempDir())
	rows := strings.Repeat("....@.......\n", 6)
	if err := os.WriteFile("two #1.map", []byte("height 6\nwidth 12\nmap\n"+rows), 0o600); err != nil {
		t.Fatal(err)
	}
	name := filepath.Join("jobs", "site.yaml")
	text, _, err := starter.Write(name, "two #1.map", 2)
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse(name, text)
	if err != nil {
		t.Fatal(err)
	}
	for _, job := range s.Tasks {
		if job.At.X < 10 || s.Vehicles[0].Bay.X < 10 {
			t.Errorf("%s at %v is in the small room", job.ID, job.At)
		}
	}
	if _, _, err := starter.Write(name, "two #1.map", 0.01); err == nil || !strings.Contains(err.Error(), "too little free floor") {
		t.Errorf("a tiny map gives %v", err)
	}
}
