package tsplib

import (
	"math"
	"strings"
	"testing"
)

func points(kind, rows string) string {
	return "NAME: t\nTYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: " + kind + "\nNODE_COORD_SECTION\n" + rows + "\nEOF\n"
}

func weights(format, rows string) string {
	return "DIMENSION : 4\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : " + format + "\nEDGE_WEIGHT_SECTION\n" + rows + "\n"
}

func TestDistances(t *testing.T) {
	for _, c := range []struct {
		kind, rows string
		unrounded  bool
		want       float64
	}{
		{"EUC_2D", "1 0 0\n2 1 1", false, 1},
		{"EUC_2D", "2 1.0e0 1\n\n1\t0 0", true, math.Sqrt2},
		{"EUC_2D", "1 0 0\n2 2.5 0", false, 3},
		{"CEIL_2D", "1 0 0\n2 1 1", false, 2},
		{"EUC_3D", "1 0 0 0\n2 2 3 6", false, 7},
		{"MAN_2D", "1 0 0\n2 -3 4", false, 7},
		{"MAX_2D", "1 0 0\n2 -3 4", false, 4},
		{"ATT", "1 0 0\n2 10 0", false, 4},         // √10, rounded up
		{"GEO", "1 0 -0.30\n2 0 0.30", false, 112}, // twice 30 minutes on the equator are 111.3 km
		{"GEO", "1 0 0\n2 0 0.59", false, 110},     // 0.59 is not rounded to a degree
	} {
		in, err := Parse("f", points(c.kind, c.rows))
		if err != nil {
			t.Fatal(err)
		}
		travel := in.Problem(1, c.unrounded).Vehicles[0].Travel
		if travel.At(0, 1) != c.want || travel.At(1, 0) != c.want || travel.At(1, 1) != 0 {
			t.Errorf("%s %q: got %v, want %v", c.kind, c.rows, travel.At(0, 1), c.want)
		}
	}
}

func TestEveryLayoutGivesTheSameMatrix(t *testing.T) {
	for format, rows := range map[string]string{
		"FULL_MATRIX":    "9999 12 13 14 12 -1\n23 24 13 23 1e30 34 14 24 34 0",
		"UPPER_ROW":      "12 13 14 23 24 34",
		"LOWER_COL":      "12 13 14 23 24 34",
		"LOWER_ROW":      "12 13 23 14 24 34",
		"UPPER_COL":      "12 13 23 14 24 34\nDISPLAY_DATA_SECTION\n1 0 0",
		"UPPER_DIAG_ROW": "0 12 13 14 0 23 24 0 34 0",
		"LOWER_DIAG_COL": "0 12 13 14 0 23 24 0 34 0",
		"LOWER_DIAG_ROW": "0 12 0 13 23 0 14 24 34 0",
		"UPPER_DIAG_COL": "0 12 0 13 23 0 14 24 34 0",
	} {
		in, err := Parse("f", weights(format, rows))
		if err != nil {
			t.Fatal(format, err)
		}
		travel := in.Problem(2, false).Vehicles[1].Travel
		for i := range 16 {
			a, b := i/4, i%4
			want := float64(10*min(a, b) + max(a, b) + 11)
			if a == b {
				want = 0
			}
			if travel.At(a, b) != want {
				t.Errorf("%s: (%d, %d) is %v, want %v", format, a, b, travel.At(a, b), want)
			}
		}
	}
}

func TestAFullMatrixIsOneWay(t *testing.T) {
	in, err := Parse("f", weights("FULL_MATRIX", "0 1 0 0 7 0 0 0 0 0 0 0 0 0 0 0"))
	if err != nil {
		t.Fatal(err)
	}
	if travel := in.Problem(1, false).Vehicles[0].Travel; travel.At(0, 1) != 1 || travel.At(1, 0) != 7 {
		t.Errorf("got %v there and %v back", travel.At(0, 1), travel.At(1, 0))
	}
}

var broken = map[string]string{
	"":                                  "f: the file is empty",
	"TYPE: CVRP":                        `f:1: TYPE "CVRP" is not supported`,
	"\nDIMENSION: 99999999999999999999": "f:2: DIMENSION is",
	"DIMENSION: 3\nDIMENSION: 3":        "f:2: DIMENSION is given twice",
	"DIMENSON: 3":                       `did you mean "DIMENSION"`,
	"NODE_COORD_SECTION":                "f:1: DIMENSION must be given before",
	"DIMENSION: 3\n1 0 0":               "f:2: numbers stand outside any section",
	"DIMENSION: 3\nEOF":                 "f:2: the file ends without a NODE_COORD_SECTION",
	points("XRAY1", ""):                 `f:4: unknown EDGE_WEIGHT_TYPE "XRAY1"; expected one of ATT`,
	points("GEO", "1 0 0"):              "f:7: the coordinates end without node 2",
	points("GEO", "1 0 0\n1 0 0"):       "f:7: node 1 is given twice; the first is on line 6",
	points("GEO", "0 0 0"):              `f:6: node "0" is not a number from 1`,
	points("GEO", "1 0"):                "f:6: expected a node's number and 2 coordinates",
	points("GEO", "1 0 NaN"):            `f:6: node 1: "NaN" is not a number`,
	points("GEO", "1 0 1e300"):          "f:6: node 1: 1e+300 is beyond the limit",
	points("GEO", "1 0 0\n2 0 0\nFIXED_EDGES_SECTION"): "f:8: FIXED_EDGES_SECTION is not supported",
	weights("FUNCTION", "1"):                           "f:4: an EDGE_WEIGHT_FORMAT such as",
	weights("UPPER_ROW", "1 2 3\n4 5"):                 "f:6: the weights end after 5 of the 6",
	weights("UPPER_ROW", "1 2 3 4 5 6\n7"):             "f:6: more weights than the 6",
	weights("UPPER_ROW", "1 2 3 -4 5 6"):               "f:5: the weight between nodes 2 and 3 is -4",
	weights("UPPER_ROW", "1 2\nx"):                     `f:6: "x" is not a number`,
}

func TestBrokenFilesNameLineAndCause(t *testing.T) {
	for text, want := range broken {
		if _, err := Parse("f", text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestRecognize(t *testing.T) {
	if !Recognize("a.txt", points("GEO", "")) || !Recognize("A.ATSP", "") || Recognize("a.yaml", "times:\n  tasks: [DIMENSION]\n") {
		t.Error("a file was taken for the wrong kind")
	}
}

func FuzzParse(f *testing.F) {
	f.Add(points("GEO", "1 0 0\n2 1 1"))
	f.Add(weights("LOWER_DIAG_ROW", "0 12 0 13 23 0 14 24 34 0"))
	for text := range broken {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		in, err := Parse("f", text)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "f:") {
				t.Fatalf("no place in %q", err)
			}
			return
		}
		p := in.Problem(1, false)
		route := make([]int, len(p.Tasks))
		for i := range route {
			route[i] = i
		}
		if cost := p.Cost(0, route); math.IsInf(cost, 0) || !(cost >= 0) {
			t.Fatalf("a tour costs %v", cost)
		}
	})
}
