package vdatest_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/testkit/vdatest"
	"github.com/takt-fleet/takt/messages"
)

// written returns an order over nodes that lie 1 m apart. Those up to base are released.
func written(update, first, base, last int) string {
	var nodes, edges []string
	for i := first; i <= last; i++ {
		nodes = append(nodes, fmt.Sprintf(`{"nodeId":"n%d","sequenceId":%d,"released":%v,"actions":[],"nodePosition":{"x":%d,"y":0,"mapId":"hall","allowedDeviationXY":0.1}}`, i, 2*i, i <= base, i))
		if i > first {
			edges = append(edges, fmt.Sprintf(`{"edgeId":"e%d","sequenceId":%d,"released":%v,"startNodeId":"n%d","endNodeId":"n%d","actions":[]}`, i, 2*i-1, i <= base, i-1, i))
		}
	}
	return fmt.Sprintf(`{"headerId":1,"timestamp":"2026-01-02T03:04:05.67Z","version":"2.1.0","manufacturer":"strict","serialNumber":"agv",`+
		`"orderId":"a","orderUpdateId":%d,"nodes":[%s],"edges":[%s]}`, update, strings.Join(nodes, ","), strings.Join(edges, ","))
}

// The other tests prove something only if the vehicle is as strict as it claims.
func TestTheVehicleRefusesEachBrokenRule(t *testing.T) {
	first, update := written(0, 0, 1, 3), written(2, 1, 2, 3)
	const pick = `"actions":[{"actionId":"p","actionType":"pick","blockingType":"HARD"}],"nodePosition":{"x":2`
	for _, c := range []struct{ order, old, new, complaint string }{
		{first, "", "", ""},
		{update, "", "", ""},
		{written(1, 1, 1, 1), "", "", ""}, // a copy, which is ignored
		{first, `"headerId":1,`, ``, "headerId is missing"},
		{first, `"actions":[]`, `"actions":null`, "actions is missing"},
		{first, `.67Z`, `.67+01:00`, "timestamp"},
		{first, `"2.1.0"`, `"1.1.0"`, "version"},
		{first, `"agv"`, `"other"`, "another vehicle"},
		{first, `"orderUpdateId":0`, `"orderUpdateId":-1`, "cannot unmarshal"},
		{first, `"orderId":"a"`, `"orderId":"a b"`, "the id"},
		{first, `"edgeId":"e1"`, `"edgeId":"e1","trajectory":{}`, "unknown field"},
		{first, `"edges":[{"edgeId":"e1","sequenceId":1,"released":true,"startNodeId":"n0","endNodeId":"n1","actions":[]},`, `"edges":[`, "one edge fewer"},
		{first, `"sequenceId":0`, `"sequenceId":1`, "even"},
		{first, `"sequenceId":4`, `"sequenceId":8`, "node 2 has the wrong"},
		{first, `"sequenceId":3`, `"sequenceId":4`, "edge 1 has the wrong"},
		{first, `"endNodeId":"n1"`, `"endNodeId":"n2"`, "does not join"},
		{first, `"sequenceId":3,"released":false`, `"sequenceId":3,"released":true`, "mixed"},
		{first, `"sequenceId":6,"released":false`, `"sequenceId":6,"released":true`, "mixed"},
		{first, `"y":0`, `"y":0,"theta":3.2`, "theta"},
		{first, `"y":0`, `"y":0.11`, "too far"},
		{first, `"hall"`, `"cellar"`, "map"},
		{first, `"actions":[],"nodePosition":{"x":2`, pick, "needs the parameters"},
		{first, `"actions":[],"nodePosition":{"x":2`, strings.Replace(pick, "pick", "fly", 1), "cannot fly"},
		{first, `"actions":[],"nodePosition":{"x":2`, strings.Replace(pick, "HARD", "hard", 1), "blockingType"},
		{update, `"orderId":"a"`, `"orderId":"b"`, "being executed"},
		{update, `"orderUpdateId":2`, `"orderUpdateId":0`, "deprecated"},
		{update, `0.1}`, `0.2}`, "stitching node has changed"},
		{written(2, 0, 2, 3), "", "", "end of the base"},
		{written(2, 2, 3, 3), "", "", "end of the base"},
	} {
		limit := vehicle.LimitOf([]float64{1})
		v := vdatest.New(vdatest.Config{Spec: &vehicle.Spec{ID: "agv", MaxSpeed: limit, MaxAccel: limit}, Tick: 0.1})
		orders := []string{strings.Replace(c.order, c.old, c.new, 1)}
		if c.order != first {
			orders = []string{first, written(1, 1, 1, 2), orders[0]}
		}
		var out messages.Output
		for _, text := range orders {
			v.Step(0, []messages.Envelope{{Topic: messages.ForeignTopic, ID: v.Topic("order"), Body: &messages.Foreign{Data: []byte(text)}}}, &out)
		}
		refusals := append(v.Malformed, v.Untimely...)
		state := out.Messages[len(out.Messages)-1].Body.(*messages.Foreign).Data
		if refused := c.complaint != ""; refused != (len(refusals) == 1) || !strings.Contains(fmt.Sprint(refusals), c.complaint) || refused != bytes.Contains(state, []byte("WARNING")) {
			t.Errorf("with %s for %s: want %q, got %q", c.new, c.old, c.complaint, refusals)
		}
	}
}
