package election

import "testing"

func TestACoordinatorListensThenLeadsThenGivesWay(t *testing.T) {
	c := NewCoordinator(7, 0)
	if c.Decide(0) != 0 {
		t.Fatal("it leads without having listened")
	}
	first := c.Decide(listening)
	if first == 0 || c.Decide(2) != 0 {
		t.Fatal("it should begin exactly one life")
	}
	if c.HearHeartbeat(3, first) || !c.HearHeartbeat(3, first+1) || !c.Overtaken() {
		t.Fatal("only a higher epoch is another leader's")
	}
	c.Resign()
	if c.Decide(4) != 0 || !c.StandsBy(4) {
		t.Fatal("it does not stand by")
	}
	if next := c.Decide(3 + coordinatorGone); next <= first+1 {
		t.Errorf("it takes over with the epoch %d", next)
	}
}

func TestACoordinatorNeedNotListenIfAVehicleFollowsItsStore(t *testing.T) {
	for followed, leads := range map[int64]bool{0: true, 1_000_001: true, 2_000_001: false} {
		c := NewCoordinator(7, 1_000_001)
		c.HearVehicle(followed)
		if got := c.Decide(0) != 0; got != leads {
			t.Errorf("with a vehicle in epoch %d, it leads at once: %v", followed, got)
		}
	}
}

func TestAPlannerStandsByWhileAHigherOneIsHeard(t *testing.T) {
	p := NewPlanner(1, nil)
	higher := p.Epoch() + 5
	p.HearHeartbeat(1, 0, higher)
	for _, step := range []struct {
		now  float64
		want Decision
	}{{1, GivesWay}, {2, GoesOn}, {1 + PlannerGone, TakesOver}, {20, GoesOn}} {
		if got := p.Decide(step.now); got != step.want {
			t.Errorf("at %g s it decides %d, not %d", step.now, got, step.want)
		}
	}
	if p.Epoch() <= higher || p.StandsBy() {
		t.Errorf("it leads with the epoch %d", p.Epoch())
	}
}

func TestLivesAreOrderedByDescent(t *testing.T) {
	const ancestor, stranger, last = 1_000_005, 1_000_009, 2_000_005
	past := Past{Epoch: last, Lineage: Lineage{Lives: []int64{ancestor, last}}}
	p := NewPlanner(1, &past)
	if p.Notice(ancestor) || p.Notice(last) || p.Decide(0) != GoesOn {
		t.Error("its own ancestors call for an audit")
	}
	if !p.Notice(stranger) || p.Decide(0) != Audits {
		t.Error("a life with a lower epoch, of which the store knows nothing, calls for no audit")
	}
	p.Audited()
	if next := NewPlanner(2, &Past{Epoch: p.Epoch(), Lineage: p.Lineage()}); next.Foreign(stranger) {
		t.Error("a life that was audited is still foreign")
	}
	past.Copied = true
	if p := NewPlanner(1, &past); !p.Foreign(last) || p.Decide(0) != Audits {
		t.Error("a copy is taken to know all that its last life did")
	}
}
