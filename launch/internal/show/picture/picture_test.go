package picture

import (
	"encoding/xml"
	"slices"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
)

func TestPlacesLieWhereTheyShouldAndNamesStayText(t *testing.T) {
	const name = `<img src=x onerror=alert(1)> & 100%d`
	svg := SVG("</title>", site.New([]float64{40, 20}), []vehicle.Spec{{ID: "cart", Bay: geom.Vec{X: 10, Y: 15}, Radius: 0.5}},
		[]task.Task{{ID: name, At: geom.Vec{X: 20, Y: 5}, To: &geom.Vec{X: 30, Y: 5}}})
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
