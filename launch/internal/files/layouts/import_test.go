package layouts

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
)

// A quarter circle of 4 m from dock to rack, and a way back in reverse through another layout.
const lif1 = `{"layouts": [
 {"layoutId": "hall", "layoutLevelId": "0",
  "nodes": [
   {"nodeId": "dock", "nodePosition": {"x": "4", "y": 0}, "vehicleTypeNodeProperties": [{"vehicleTypeId": "tug", "theta": "None"}, {"vehicleTypeId": "fork"}]},
   {"nodeId": "rack", "nodePosition": {"x": 0, "y": 4}, "vehicleTypeNodeProperties": []}],
  "edges": [
   {"startNodeId": "dock", "endNodeId": "rack", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "tug", "maxSpeed": "0.5", "loadRestriction": {"loaded": false},
     "trajectory": {"degree": 2, "knotVector": [0, 0, 0, 1, 1, 1], "controlPoints": [{"x": 4, "y": 0}, {"x": 4, "y": 4, "weight": 0.70710678}, {"x": 0, "y": 4}]}}]},
   {"startNodeId": "rack", "endNodeId": "007", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "tug"}, {"vehicleTypeId": "fork"}]},
   {"startNodeId": "rack", "endNodeId": "dock", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "tug", "vehicleOrientation": 3.1416}, {"vehicleTypeId": "fork"}]},
   {"startNodeId": "dock", "endNodeId": "rack", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "fork"}]},
   {"startNodeId": "rack", "endNodeId": "rack", "vehicleTypeEdgeProperties": []}],
  "stations": [{"stationId": "S1", "interactionNodeIds": ["dock"]}]},
 {"layoutId": "annex", "layoutLevelId": "0",
  "nodes": [{"nodeId": "007", "nodePosition": {"x": -5, "y": 4},
   "vehicleTypeNodeProperties": [{"vehicleTypeId": "tug", "theta": 180, "actions": [{"actionType": "startCharging"}]}]}],
  "edges": [{"startNodeId": "007", "endNodeId": "rack", "vehicleTypeEdgeProperties": [{"vehicleTypeId": "tug", "orientationType": "GLOBAL", "vehicleOrientation": -3.1416}]}]}]}`

const lif2 = `{"origins": [{"originId": "o", "layouts": [{
 "nodes": [{"nodeId": "a", "nodePosition": {"x": 0, "y": 0}}, {"nodeId": "null", "nodePosition": {"x": 3, "y": 0}}],
 "edges": [
  {"startNodeId": "a", "endNodeId": "null", "mobileRobotTypeEdgeProperties": [
   {"mobileRobotTypes": [{"manufacturer": "m", "seriesName": "s"}], "mobileRobotOrientations": [3.14159], "maximumSpeed": 0.7}]},
  {"startNodeId": "null", "endNodeId": "a", "mobileRobotTypeEdgeProperties": [
   {"mobileRobotTypes": [{"manufacturer": "m", "seriesName": "s"}], "mobileRobotOrientations": [3.14159, 0]}]}]}]}]}`

const newModel = `<?xml version="1.0" encoding="ISO-8859-1"?>
<model version="7.0.0" name="m">
 <point name="A" positionX="0" positionY="0" vehicleOrientationAngle="NaN" type="HALT_POSITION"/>
 <point name="B" positionX="6000" positionY="0" vehicleOrientationAngle="90" type="HALT_POSITION"/>
 <point name="P &amp; R" positionX="6000" positionY="-4000" type="PARK_POSITION"/>
 <path sourcePoint="A" destinationPoint="B" length="1" maxVelocity="1500" maxReverseVelocity="0" locked="false">
  <pathLayout connectionType="BEZIER"><controlPoint x="0" y="-40"/><controlPoint x="120" y="-40"/></pathLayout>
  <peripheralOperation name="Open"/>
 </path>
 <path sourcePoint="A" destinationPoint="B" maxVelocity="0" maxReverseVelocity="300"/>
 <path sourcePoint="B" destinationPoint="P &amp; R" maxVelocity="1000" maxReverseVelocity="500">
  <pathLayout connectionType="POLYPATH"><controlPoint x="140" y="20"/></pathLayout>
 </path>
 <path sourcePoint="A" destinationPoint="P &amp; R" maxVelocity="1000" locked="true"/>
 <vehicle name="V1" maxVelocity="1200"><boundingBox length="1200" width="600" referenceOffsetX="-200" referenceOffsetY="0"/></vehicle>
 <locationType name="plug"><allowedOperation name="CHARGE"/></locationType>
 <location name="Plug 1" type="plug"><link point="A"/></location>
 <block name="b"/>
 <visualLayout scaleX="50" scaleY="100"/>
</model>`

var oldModel = strings.NewReplacer("positionX", "xPosition", "positionY", "yPosition", `name="V1"`, `name="V1" length="900"`,
	`<boundingBox length="1200" width="600" referenceOffsetX="-200" referenceOffsetY="0"/>`, "").Replace(newModel)

const routeGraph = `{"type": "FeatureCollection", "features": [
 {"properties": {"id": 9, "startid": 0, "endid": 1, "cost": 2, "metadata": {"speed_limit": 60}},
  "geometry": {"type": "MultiLineString", "coordinates": [[[0, 0], [1, 2], [3, 0]]]}},
 {"properties": {"id": 9, "startid": 1, "endid": 0, "metadata": {"speed_limit": 0.25}}, "geometry": {"type": "MultiLineString"}},
 {"properties": {"id": 9, "startid": 1, "endid": 2, "metadata": {"abs_speed_limit": 1.5}}, "geometry": {"type": "LineString", "coordinates": [[3, 0], [6, 0]]}},
 {"properties": {"id": 0}, "geometry": {"type": "Point", "coordinates": [0, 0]}},
 {"properties": {"id": 1}, "geometry": {"type": "Point", "coordinates": [3, 0, 0]}},
 {"properties": {"id": 2}, "geometry": {"type": "Point", "coordinates": [6, 0]}}]}`

func mustRead(t *testing.T, text string) *layout {
	t.Helper()
	l, err := read("f", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	l.chooseBays()
	l.warnOfOmissions()
	return l
}

func describe(lane site.Lane) string {
	text := lane.From + ">" + lane.To
	if len(lane.Line) > 2 {
		text += " bent"
	}
	if lane.Reverse {
		text += " reverse"
	}
	if lane.MaxSpeed > 0 {
		text += fmt.Sprint(" ", lane.MaxSpeed)
	}
	return strings.Join(append([]string{text}, lane.Vehicles...), " ")
}

func TestEachDirectedEdgeBecomesALane(t *testing.T) {
	plant := []string{"A>B bent 1.5", "B>A reverse 0.3", "B>P & R bent 1", "P & R>B bent reverse 0.5"}
	for name, c := range map[string]struct {
		text            string
		lanes, warnings []string
	}{
		"LIF 1": {lif1,
			[]string{"dock>rack bent 0.5 tug", "rack>007 tug", "rack>dock reverse tug", "rack>dock fork", "dock>rack fork", "007>rack reverse tug"},
			[]string{`"loadRestriction" of an edge (1 time)`, "an edge from a node to itself", "f:16: theta 180 is more than a full turn"}},
		"LIF 2":       {lif2, []string{"a>null reverse 0.7", "null>a"}, []string{"an example of each type"}},
		"new openTCS": {newModel, plant, []string{`"peripheralOperation" of a path`, "a locked path", "f:18: the model's blocks"}},
		"old openTCS": {oldModel, plant, nil},
		"nav2":        {routeGraph, []string{"0>1 bent 0.6", "1>0 0.25", "1>2 1.5"}, []string{`"cost" of an edge`, "share of a robot's top speed"}},
	} {
		l := mustRead(t, c.text)
		var lanes []string
		for _, lane := range l.lanes {
			lanes = append(lanes, describe(lane))
		}
		if !slices.Equal(lanes, c.lanes) {
			t.Errorf("%s has the lanes %q, want %q", name, lanes, c.lanes)
		}
		for _, want := range c.warnings {
			if all := strings.Join(l.problems.Warnings, "\n"); !strings.Contains(all, want) {
				t.Errorf("%s does not warn of %s:\n%s", name, want, all)
			}
		}
	}
}

func TestCurvesKeepTheirShape(t *testing.T) {
	arc := mustRead(t, lif1).lanes[0].Line
	for i := 1; i < len(arc); i++ {
		middle := arc[i].Plus(0.5, arc[i-1].Sub(arc[i]))
		if math.Abs(arc[i].Len()-4) > 0.001 || 4-middle.Len() > flatness {
			t.Errorf("the piece from %v to %v is off the circle", arc[i-1], arc[i])
		}
	}
	plant := mustRead(t, newModel)
	if top := (geom.Vec{X: 3, Y: 3}); !slices.Contains(plant.lanes[0].Line, top) {
		t.Errorf("the Bézier curve %v misses %v", plant.lanes[0].Line, top)
	}
	if want := []geom.Vec{{X: 6, Y: -4}, {X: 7, Y: -2}, {X: 6}}; !slices.Equal(plant.lanes[3].Line, want) {
		t.Errorf("the way back is %v, want %v", plant.lanes[3].Line, want)
	}
	twoArches := bezier(3, []geom.Vec{{}, {Y: 4}, {X: 2, Y: 4}, {X: 2}, {X: 2, Y: -4}, {X: 4, Y: -4}, {X: 4}})
	if course, err := twoArches.course(); err != nil || !slices.Contains(course, geom.Vec{X: 1, Y: 3}) || !slices.Contains(course, geom.Vec{X: 3, Y: -3}) {
		t.Errorf("two arches give %v, %v", course, err)
	}
}

func TestAnUnusableCourseIsMadeStraight(t *testing.T) {
	for _, c := range [][4]string{
		{lif1, "[0, 0, 0, 1, 1, 1]", "[0, 1]", "make no curve of degree 2"},
		{lif1, `[{"x": 4, "y": 0}`, `[{"x": 9, "y": 0}`, "does not begin and end"},
		{newModel, `scaleX="50"`, "", "has no scale"},
		{oldModel, `type="HALT_POSITION"/>`, `><pointLayout xPosition="900" yPosition="0"/></point>`, "does not show its points where they are"},
	} {
		l := mustRead(t, strings.Replace(c[0], c[1], c[2], 1))
		if all := strings.Join(l.problems.Warnings, "\n"); len(l.lanes[0].Line) != 2 || !strings.Contains(all, c[3]) {
			t.Errorf("with %q the lane is %v, and the warnings are\n%s", c[2], l.lanes[0].Line, all)
		}
	}
}

func TestVehiclesAreTheFilesOwnAndRestOutOfTheWay(t *testing.T) {
	plant := mustRead(t, newModel)
	outline := vehicle.Footprint{{X: 0.8, Y: 0.3}, {X: -0.4, Y: 0.3}, {X: -0.4, Y: -0.3}, {X: 0.8, Y: -0.3}}
	if v := plant.vehicles[0]; v.ID != "V1" || v.MaxSpeed.Length != 1.2 || !slices.Equal(v.Footprint, outline) || v.Bay != plant.places[2].At {
		t.Errorf("the vehicle is %+v", v)
	}
	if heading := plant.places[1].Heading; heading == nil || *heading != 1.5708 || plant.places[0].Heading != nil {
		t.Errorf("the places are %+v", plant.places)
	}
	if v := mustRead(t, oldModel).vehicles[0]; v.Radius != 0.45 {
		t.Errorf("the old model's vehicle is %+v", v)
	}

	// In a row of places whose ends are stations, any other would cut the row in two.
	row := newLayout("f")
	for i := range 4 {
		row.addPlace(site.Place{ID: fmt.Sprint(i), At: geom.Vec{X: float64(i)}}, row.whole)
		if i > 0 {
			there, _ := row.straightLane(fmt.Sprint(i-1), fmt.Sprint(i), row.whole)
			back, _ := row.straightLane(there.To, there.From, row.whole)
			row.lanes = append(row.lanes, there, back)
		}
	}
	row.uses[0].stations, row.uses[3].stations = []string{"a"}, []string{"b"}
	if row.chooseBays(); row.vehicles[0].Bay.X != 0 {
		t.Errorf("the bay is at %v", row.vehicles[0].Bay)
	}
}

func TestYAMLAndJSONSayTheSame(t *testing.T) {
	for _, source := range []string{lif1, lif2, newModel, routeGraph} {
		var trees [2]map[string]any
		for i := range trees {
			text, _, err := Import("f", []byte(source), Options{JSON: i == 1, Corridor: 0.25})
			if err != nil || yaml.Unmarshal(text, &trees[i]) != nil || !strings.Contains(string(text), ": 0.25") {
				t.Fatalf("%v in\n%s", err, text)
			}
		}
		if first, second := fmt.Sprintf("%#v", trees[0]), fmt.Sprintf("%#v", trees[1]); first != second {
			t.Errorf("YAML has\n%s\nJSON has\n%s", first, second)
		}
	}
}

func TestTheResultLoadsOrAWarningSaysWhyNot(t *testing.T) {
	for _, source := range []string{lif1, lif2, newModel, oldModel, routeGraph} {
		text, _, _ := Import("f", []byte(source), Options{})
		if _, err := scenario.Parse("site.yaml", text); err != nil {
			t.Errorf("%v in\n%s", err, text)
		}
	}
	for source, want := range map[string]string{
		strings.Replace(newModel, `referenceOffsetX="-200"`, `referenceOffsetX="900"`, 1):      "does not pass takt check: a footprint's corners",
		strings.Replace(routeGraph, `"startid": 1, "endid": 0`, `"startid": 2, "endid": 1`, 1): "takt check warns of the result",
	} {
		if _, warnings, err := Import("f", []byte(source), Options{}); err != nil || !strings.Contains(strings.Join(warnings, "\n"), want) {
			t.Errorf("got %q and %v, want %q", warnings, err, want)
		}
	}
}

func TestBadFilesAreRefusedWithTheirLine(t *testing.T) {
	const deep = 100
	for text, want := range map[string]string{
		"":             "no layout that takt reads",
		"<svg></svg>":  "no openTCS plant model",
		"<model/>":     "no edge",
		lif1[:300]:     "f:5: not valid JSON",
		newModel[:300]: "f:5: not valid XML",
		strings.Replace(lif1, `"endNodeId": "007"`, `"endNodeId": "7"`, 1):               `f:9: an edge names the node "7"`,
		strings.Replace(lif1, `"x": "4"`, `"x": "four"`, 1):                              `f:4: x: "four" is not a number`,
		strings.Replace(routeGraph, `"id": 2}`, `"id": 1}`, 1):                           `f:8: there are two nodes with the id "1"`,
		strings.Replace(newModel, `positionY="0" `, "", 1):                               `f:3: point "A" has no position`,
		`<!DOCTYPE model [<!ENTITY e "x">]><model name="&e;"/>`:                          "not valid XML",
		strings.Repeat("<model>", deep):                                                  "deeper than the limit of 32",
		`{"layouts": ` + strings.Repeat("[", deep) + strings.Repeat("]", deep) + "}":     "deeper than the limit of 32",
		"<model>" + strings.Repeat("<a/>", maxXMLValues):                                 "more than the limit",
		`{"type": "FeatureCollection", "features": [` + strings.Repeat("{},", 2_000_000): "more than the limit",
	} {
		if _, _, err := Import("f", []byte(text), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gives %v, want %q", text, err, want)
		}
	}
}

// fuzzReader holds a reader to giving either an error, or lanes that join their places.
func fuzzReader(f *testing.F, read func(*layout, string), seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		l := newLayout("f")
		if read(l, text); l.problems.Count() > 0 {
			return
		}
		l.chooseBays()
		for _, lane := range l.lanes {
			from, to := l.places[l.index[lane.From]], l.places[l.index[lane.To]]
			finite := !slices.ContainsFunc(lane.Line, func(p geom.Vec) bool { return math.IsNaN(p.Len()) || math.IsInf(p.Len(), 0) })
			if !finite || from.ID == to.ID || lane.Line[0] != from.At || lane.Line[len(lane.Line)-1] != to.At {
				t.Errorf("the lane %+v does not join %+v and %+v", lane, from, to)
			}
		}
	})
}

func FuzzLIF(f *testing.F)     { fuzzReader(f, readLIF, lif1, lif2) }
func FuzzOpenTCS(f *testing.F) { fuzzReader(f, readOpenTCS, newModel, oldModel) }
func FuzzNav2(f *testing.F)    { fuzzReader(f, readNav2, routeGraph) }
