package coordinator

import (
	"testing"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
)

// slider is a standIn that slides towards the end of each piece that it holds.
type slider struct {
	standIn
	at     geom.Vec
	passed int64
}

func (s *slider) slide(metres float64) *messages.State {
	for i := s.passed - s.region.First; int(i) < len(s.region.Pieces); i++ {
		s.passed = s.region.First + i
		way := s.region.Pieces[i].To.Geom().Sub(s.at)
		if way.Len() > metres {
			s.at = s.at.Plus(metres, way.Unit())
			break
		}
		s.at, metres = s.at.Add(way), metres-way.Len()
	}
	m := s.state(s.at)
	m.Passed = s.passed
	return m
}

// sendBoth sends two carts to one station, at half a metre a second. It steps the coordinator for each state, as
// in real time: for b's, and a moment later for a's. check is shown each step, and whose state that was for.
func sendBoth(t *testing.T, check func(c *Coordinator, speaker string, out *messages.Output)) {
	c, err := New(twoCarts(map[string][]byte{}))
	if err != nil {
		t.Fatal(err)
	}
	carts := map[string]*slider{}
	var inbox []messages.Envelope
	for v, spec := range c.config.Atlas.Vehicles {
		carts[spec.ID] = &slider{standIn: standIn{boot: int64(v + 1)}, at: spec.Bay}
		route := &messages.Route{Order: messages.Order{Epoch: 1, Seq: 1}, Stops: []messages.Stop{{Task: spec.ID, At: messages.Vec{X: 8, Y: 2.5}}}}
		inbox = append(inbox, messages.Envelope{Topic: messages.RouteTopic, ID: spec.ID, Body: route})
	}
	for tick := range 300 {
		for i, id := range []string{"b", "a"} {
			var out messages.Output
			inbox = append(inbox, messages.Envelope{Topic: messages.StateTopic, ID: id, Body: carts[id].slide(0.05)})
			c.Step(float64(tick)/10+float64(i)/1000, inbox, &out)
			inbox = nil
			check(c, id, &out)
			for _, job := range out.Jobs {
				job.Run()()
			}
			for _, e := range out.Messages {
				if m, isRegion := e.Body.(*messages.Region); isRegion {
					carts[e.ID].region = *m
				}
			}
		}
	}
}

func TestFreedSpaceIsGrantedWithoutWaitingForARound(t *testing.T) {
	var waited, lastRound, granted = false, 0.0, 0
	sendBoth(t, func(c *Coordinator, speaker string, out *messages.Output) {
		for _, e := range out.Messages {
			if e.Topic == messages.RegionTopic && e.ID == "b" && speaker == "a" && waited && c.life.round == lastRound {
				granted++
			}
		}
		waited, lastRound = c.life.byID["b"].waitsFor == "a", c.life.round
	})
	if granted == 0 {
		t.Error("b never got space in the step in which a freed it, but for rounds")
	}
}

func TestRecordsCoverEachRegionAndAreRenewedWithHeartbeats(t *testing.T) {
	var withHeartbeat, between int
	var lastSteps [2]*traffic.Step // of each plan, by which a new one is known
	var newPlanAt float64
	sendBoth(t, func(c *Coordinator, _ string, out *messages.Output) {
		moving := true
		for _, p := range c.life.participants {
			if c.storing() && !covers(p.record.shapes, c.life.held(p)) {
				t.Fatalf("%s holds space that is not stored", p.id)
			}
			if _, _, rest := c.life.ledger.Steps(p.index); len(rest) > 0 && &rest[len(rest)-1] != lastSteps[p.index] {
				lastSteps[p.index], newPlanAt = &rest[len(rest)-1], c.life.round
			}
			moving = moving && p.state != nil && p.state.Passed > 0
		}
		if !moving || len(out.Records) == 0 {
			return
		}
		if last := len(out.Messages) - 1; last >= 0 && out.Messages[last].Topic == messages.TrafficTopic {
			withHeartbeat++
		} else if newPlanAt < c.life.beat {
			between++
		}
	})
	if withHeartbeat < 4 || between > 0 {
		t.Errorf("%d writes went with a heartbeat, and %d held up a grant on a known path", withHeartbeat, between)
	}
}
