package picture

import (
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

func TestPlacesLieWhereTheyShouldAndNamesStayText(t *testing.T) {
	const name = `<img src=x onerror=alert(1)> & 100%d`
	svg := SVG("</title>", site.New([]float64{40, 20}), []vehicle.Spec{{ID: "cart", Bay: geom.Vec{X: 10, Y: 15}, Radius: 0.5}},
		[]task.Task{{ID: name, At: geom.Vec{X: 20, Y: 5}, To: &geom.Vec{X: 30, Y: 5}}}, nil)
	var picture struct {
		Title  string   `xml:"title"`
		Texts  []string `xml:"text"`
		Places []struct {
			Title  string `xml:"title"`
			Circle struct {
				X float64 `xml:"cx,attr"`
				Y float64 `xml:"cy,attr"`
				R float64 `xml:"r,attr"`
			} `xml:"circle"`
		} `xml:"g"`
	}
	if err := xml.Unmarshal(svg, &picture); err != nil {
		t.Fatal(err)
	}
	if picture.Title != "</title>" || !slices.Contains(picture.Texts, name) || !slices.Contains(picture.Texts, "→ "+name) || strings.Contains(string(svg), "%!") {
		t.Errorf("the picture %q has the texts %q", picture.Title, picture.Texts)
	}
	const scale = widest / 40
	if bay := picture.Places[1]; bay.Title != "cart at 10, 15" || bay.Circle.X != left+10*scale || bay.Circle.Y != top+5*scale || bay.Circle.R != scale/2 {
		t.Errorf("the bay is %+v", bay)
	}
}

func TestAGridIsDrawnAsItsFreeRuns(t *testing.T) {
	grid := &site.Grid{Width: 4, Height: 2, Blocked: []bool{false, false, true, false, true, true, true, false}}
	if got, want := string(blocked(grid)), "M-6 -6h18v18h-18z"+"M0 0h2v1h-2z"+"M3 0h1v1h-1z"+"M3 1h1v1h-1z"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestALayoutShowsDirectionsOutlinesAndFaults(t *testing.T) {
	const name = "<b>&"
	a, b := geom.Vec{X: 10, Y: 10}, geom.Vec{X: 20, Y: 10}
	s := site.New([]float64{40, 20}) // 30 pixels a metre, so that a is at 352,356
	s.Places = []site.Place{{ID: name, At: a}, {ID: "b", At: b}}
	s.Lanes = []site.Lane{{From: "b", To: name, Line: []geom.Vec{b, a}, Reverse: true}}
	s.Zones = []site.Zone{{ID: name, Shape: site.Obstacle{Centre: geom.Vec{X: 30, Y: 5}, Radius: 2}, Capacity: 1}}
	truck := vehicle.Spec{ID: "truck", Bay: a, Heading: math.Pi / 2, Footprint: vehicle.Footprint{{X: 2}, {X: -1, Y: 1}, {X: -1, Y: -1}}}
	svg := SVG("hall", s, []vehicle.Spec{truck}, nil, []problem.Mark{{At: b, Message: name + " is stuck"}})
	if err := xml.Unmarshal(svg, new(struct{})); err != nil {
		t.Fatal(err)
	}
	for what, want := range map[string]string{
		"a lane driven backwards":     `class="lane reverse"`,
		"an arrow that points left":   "M468.6,352.6L462.5,356.0L468.6,359.4",
		"an outline that points up":   `points="352.0,296.0 322.0,386.0 382.0,386.0"`,
		"the zone's rule":             ">&lt;b&gt;&amp; · 1 at a time</text>",
		"a ring where the fault is":   `class="fault" cx="652.0" cy="356.0"`,
		"the fault below the picture": ">1. &lt;b&gt;&amp; is stuck</text>",
	} {
		if !strings.Contains(string(svg), want) {
			t.Errorf("the picture lacks %s: %s", what, want)
		}
	}
}

func TestTwoNamesDoNotRunIntoOne(t *testing.T) {
	p := &sheet{site: site.New([]float64{40, 20}), width: 1000}
	p.label("cabin", 200, 100, 5)
	p.label("lift", 200, 100, 5+textWidth("cabin")+1)
	if len(p.taken) != 2 || p.taken[0][1] == p.taken[1][1] {
		t.Errorf("the names take %v", p.taken)
	}
}
