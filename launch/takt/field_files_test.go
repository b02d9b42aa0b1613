package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

const (
	hallYAML  = "image: hall.pgm\nresolution: 0.25\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
	oneCart   = "vehicles: [{id: a, bay: [12, 12], radius: 0.3, max_speed: 1, max_accel: 1}]\n"
	onTheHall = "site: {map: hall.yaml}\n" + oneCart
)

// hallPicture is a white hall from 10 to 20 m, within black walls, on a square of 30 m in another grey.
func hallPicture(outside byte) string {
	picture := []byte("P5 120 120 255\n")
	for y := range 120 {
		for x := range 120 {
			switch fromMiddle := max(x-60, 59-x, y-60, 59-y); {
			case fromMiddle < 20:
				picture = append(picture, 254)
			case fromMiddle == 20:
				picture = append(picture, 0)
			default:
				picture = append(picture, outside)
			}
		}
	}
	return string(picture)
}

func TestInitStaysInsideABuildingWhoseOutsideCountsAsFree(t *testing.T) {
	for _, c := range []struct {
		grey            byte
		threshold, warn string
	}{{216, "0.196", "set free_thresh to 0.15"}, {240, "0.196", "set free_thresh to 0.05"}, {205, "0.25", "set it to 0.196"}} {
		inFolderWith(t, map[string]string{"hall.yaml": strings.Replace(hallYAML, "0.196", c.threshold, 1), "hall.pgm": hallPicture(c.grey)})
		if _, errs := endsWith(t, 0, "init", "site.yaml", "--map", "hall.yaml"); !strings.Contains(errs, c.warn) {
			t.Errorf("grey %d: %s", c.grey, errs)
		}
		s, err := scenario.Load("site.yaml")
		if err != nil {
			t.Fatal(err)
		}
		points := []geom.Vec{s.Vehicles[0].Bay}
		for _, task := range s.Tasks {
			points = append(points, task.At, task.End())
		}
		for _, p := range points {
			if min(p.X, p.Y) < 10 || max(p.X, p.Y) > 20 {
				t.Errorf("grey %d: %v is outside", c.grey, p)
			}
		}
	}
}

func TestAMapsDoubtsAreNamed(t *testing.T) {
	for _, c := range []struct {
		old, new, want string
		status         int
	}{
		{"hall.pgm", "/home/gone/maps/hall.pgm", "so hall.pgm is used", 0},
		{"hall.pgm", `'C:\maps\Hall.PGM'`, "so hall.pgm is used", 0},
		{"hall.pgm", "/home/gone/map.png", `did you mean "hall.pgm"?`, 2},
		{"0, 0, 0", "0, 0, 0.01", "nav2's localiser and costmaps ignore that yaw", 0},
	} {
		inFolderWith(t, map[string]string{"hall.yaml": strings.Replace(hallYAML, c.old, c.new, 1), "hall.pgm": hallPicture(205), "site.yaml": onTheHall})
		if out, errs := endsWith(t, c.status, "check", "site.yaml"); !strings.Contains(errs, c.want) || strings.Contains(out, "nothing is wrong") {
			t.Errorf("%s: %s%s", c.new, out, errs)
		}
		if packed, err := scenario.Pack("site.yaml"); c.status == 0 && err == nil {
			if _, err := scenario.Unpack(packed, t.TempDir()); err != nil {
				t.Errorf("%s, sent to an edge: %v", c.new, err)
			}
		} else if c.status == 0 {
			t.Errorf("%s: %v", c.new, err)
		}
	}
}

func TestIgnoredColumnsAreNamedWithTheirLikelyMeaning(t *testing.T) {
	inFolderWith(t, map[string]string{"site.yaml": "site: {size: [20, 20]}\ntasks: list.csv\n" + oneCart, "list.csv": "id,x,y,work,Drop X,Drop Y,Robot,Colour\nt,5,5,1,9,9,a,red\n"})
	out, errs := endsWith(t, 0, "check", "site.yaml")
	for _, want := range []string{`"Drop X" is ignored; did you mean "to_x"?`, `"Drop Y" is ignored; did you mean "to_y"?`, `"Robot" is ignored; did you mean "vehicles"?`, `ignores them: "Colour"`, "with 4 warnings"} {
		if !strings.Contains(out+errs, want) {
			t.Errorf("no %s in:\n%s%s", want, out, errs)
		}
	}
}

func TestAFileOfAnotherKindIsSentToItsCommand(t *testing.T) {
	for name, c := range map[string][2]string{
		"office.building.yaml": {"levels:\n  L1:\n    vertices: [[1, 2, 0, a]]\nname: office\n", "takt import office.building.yaml"},
		"renamed.yaml":         {"name: office\nlevels:\n  L1:\n    vertices: []\n", "an Open-RMF building"},
		"graph.geojson":        {`{"type": "FeatureCollection", "features": []}`, "takt import graph.geojson"},
		"layout.json":          {`{"metaInformation": {}, "layouts": []}`, "takt import layout.json"},
		"plant.xml":            {`<?xml version="1.0"?>` + "\n" + `<model name="a: b: c"/>`, "takt import plant.xml"},
		"room.scen":            {"version 1\n0\troom.map\t8\t8\t1\t1\t5\t5\t8\n", "takt init site.yaml --map NAME.map"},
		"room.map":             {"type octile\nheight 1\nwidth 1\nmap\n.\n", "--map room.map"},
		"hall.pgm":             {hallPicture(0), "a picture"},
		"orders.csv":           {"id,x,y,work\n", "takt task add --file orders.csv"},
		"five.tsp":             {"NAME: five\nNODE_COORD_SECTION\n1 0 0\n", "takt plan five.tsp"},
	} {
		inFolderWith(t, map[string]string{name: c[0]})
		for _, command := range []string{"check", "run"} {
			if _, errs := endsWith(t, 2, command, name); !strings.Contains(errs, c[1]) || strings.Count(errs, "\n") != 1 {
				t.Errorf("%s %s: %s", command, name, errs)
			}
		}
	}
}

func TestInitAndImportEachSendTheOthersFileOn(t *testing.T) {
	inFolderWith(t, map[string]string{"hall.yaml": hallYAML, "graph.json": `{"type": "FeatureCollection", "features": []}`})
	if _, errs := endsWith(t, 2, "import", "hall.yaml"); !strings.Contains(errs, "takt init site.yaml --map hall.yaml") {
		t.Error(errs)
	}
	if _, errs := endsWith(t, 2, "init", "--map", "graph.json"); !strings.Contains(errs, "takt import graph.json") {
		t.Error(errs)
	}
}

func TestNoRunBeatsTheLowerBound(t *testing.T) {
	for _, drive := range []string{"max_speed: 1, max_accel: 0.5, drive: differential, max_turn_rate: 1", "max_speed: [2, 0.5], max_accel: [0.3, 2], tolerance: 0.3"} {
		text := "site: {size: [20, 4]}\nvehicles: [{id: a, bay: [1, 2], radius: 0.3, " + drive + "}]\ntasks:\n"
		for i := range 8 {
			text += fmt.Sprintf("  - {id: t%d, at: [%d, 2]}\n", i, 3+2*i)
		}
		inFolderWith(t, map[string]string{"row.yaml": text})
		var plan planResult
		out, _ := endsWith(t, 0, "plan", "row.yaml", "--json")
		if err := json.Unmarshal([]byte(out), &plan); err != nil {
			t.Fatal(err)
		}
		run := resultOf(t, 0, "run", "row.yaml", "--bus", "memory")
		if plan.LowerBound > run.Makespan || plan.LowerBound < run.Makespan/2 || plan.Optimal || !plan.BestRoutes {
			t.Errorf("%s: the run takes %v s, and the plan is %+v", drive, run.Makespan, plan)
		}
	}
}

func TestCheckDrawsAScenarioThatHasErrors(t *testing.T) {
	const floor = "site: {size: [20, 20], obstacles: [{box: [[4, 4], [8, 8]]}], places: [{id: p, at: [5, 5]}, {id: q, at: [15, 5]}]}\n"
	for text, want := range map[string]string{
		oneCart + "tasks: [{id: t, at: p}]":                           "inside an obstacle",
		oneCart + "flows: [{id: f, from: q, to: p, per_hour: 1}]":     "inside an obstacle",
		strings.Replace(oneCart, "12, 12", "25, 12", 1):               "outside the site",
		strings.Replace(oneCart, "bay: [12, 12],", "", 1) + "base: p": "the base at",
		oneCart + "tasks: [{id: t, at: qq}]":                          "which is no place",
	} {
		inFolderWith(t, map[string]string{"site.yaml": floor + text})
		_, errs := endsWith(t, 2, "check", "site.yaml", "--picture", "site.svg")
		if svg, _ := os.ReadFile("site.svg"); !strings.Contains(string(svg), want) {
			t.Errorf("%s\nis drawn without %q: %s", text, want, errs)
		}
	}
}
