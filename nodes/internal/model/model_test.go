//go:build integration

package model

import "testing"

// Sets of bounds. What a set does not name is as in state.pml: two boxes, any
// number of lives and of controller restarts, delay, and no blind vehicle,
// removal or backup.
const (
	oldStores      = "AT_ONCE=1"
	rivals         = "LIVES=2 RESTARTS=1 RESTARTED=1"
	rivalsRestarts = "LIVES=2 DELAY=0"
	rivalsBlind    = "LIVES=2 RESTARTS=1 BLIND=2 DELAY=0"
	rivalsStores   = "LIVES=4 RESTARTS=1 RESTARTED=1 DELAY=0"
	rivalsRemoval  = "LIVES=2 RESTARTS=1 RESTARTED=1 LIFTS=1 BLIND=1 DELAY=0"
	removals       = "BOXES=1 LIFTS=ANY"
	bothRemoved    = "BOXES=1 LIVES=2 LIFTS=2 LIFTED=2 DELAY=0"
	removalStores  = "AT_ONCE=1 LIVES=3 RESTARTS=1 LIFTS=1 DELAY=0"
	copies         = "BACKUP=FILE_COPY AT_ONCE=1 LIVES=3 RESTARTS=1 DELAY=0"
	images         = "BACKUP=DISK_IMAGE BOXES=1 DELAY=0"
	frozen         = "ETCD=1 LIVES=2 RESTARTS=1 RESTARTED=1"
	frozenOften    = "ETCD=1 LIVES=3 RESTARTS=1 DELAY=0"
	frozenRemoval  = "ETCD=1 LIVES=2 RESTARTS=0 LIFTS=1 DELAY=0"
	frozenOrder    = "ETCD=1 ORDERS=1 LIVES=3 RESTARTS=0 DELAY=0"
)

type configuration struct {
	name     string
	settings string
}

func TestNoCollision(t *testing.T) {
	for _, c := range []configuration{
		{"one coordinator after another on old stores", oldStores},
		{"two coordinators with delay", rivals},
		{"two coordinators and any controller restarts", rivalsRestarts},
		{"two coordinators and blind vehicles", rivalsBlind},
		{"two coordinators that restart", rivalsStores},
		{"two coordinators and a removal", rivalsRemoval},
		{"any removals of one vehicle", removals},
		{"removals of both vehicles", bothRemoved},
		{"a removal and old stores", removalStores},
		{"a restored copy", copies},
		{"a disk image that is rolled back", images},
		{"a frozen leader wakes, with delay", frozen},
		{"frozen leaders wake, and controllers restart", frozenOften},
		{"a frozen leader wakes after a removal", frozenRemoval},
		{"frozen leaders wake, and an order is not lost", frozenOrder},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newSearch(t, c.settings, fastSearch, memoryLimit)
			r := s.run(depthLimit)
			if r.violated() != "" {
				t.Fatalf("vehicles collide:\n%s", s.trace())
			}
			if !r.proves() {
				t.Fatalf("the search is not complete:\n%s", r)
			}
			t.Logf("%s states", r.find(statesPattern))
		})
	}
}

// Each of these searches lies within the bounds of one in TestNoCollision, so the
// collision is due to the one switch.
func TestEveryRuleIsNeeded(t *testing.T) {
	for _, c := range []configuration{
		{"an outdated store is trusted", "WITNESS=0 AT_ONCE=1 LIVES=3 RESTARTS=1"},
		{"an old removal is repeated", "MOMENT=0 BOXES=1 LIVES=1 RESTARTS=0 LIFTS=1"},
		{"a roll call has one round", "ROLLCALL=0 " + rivalsRestarts},
		{"a roll call needs no standing", "STANDING=0 " + rivalsBlind},
		{"a newcomer need not stand", "NEWCOMER_STANDING=0 " + rivalsRemoval},
		{"a removal excuses for ever", "PRESENCE=0 " + rivalsRemoval},
		{"admissions are inherited", "OWN_ADMISSIONS=0 " + rivalsStores},
		{"a copy is trusted", "COPY=0 " + copies},
		{"writes reserve no numbers", "BLOCKS=0 " + images},
		{"no vehicle shows that an image is old", "IMAGE_ASSUMPTION=0 " + images},
		{"a frozen leader wakes and can still write", "FENCE=0 " + frozen},
	} {
		t.Run(c.name, func(t *testing.T) { expectViolation(t, c.settings, "collision") })
	}
}

func TestWithoutTheFenceAnAcknowledgedOrderIsLost(t *testing.T) {
	expectViolation(t, "FENCE=0 "+frozenOrder, "orderLost")
}

func TestVehiclesDrive(t *testing.T) {
	for _, c := range []configuration{
		{"in turns", "GOAL=TAKE_TURNS BOXES=1 LIVES=1 RESTARTS=0"},
		{"past a silent one after a restart from the store", "GOAL=PASS_SILENT BOXES=1 LIVES=2 RESTARTS=0"},
		{"while the other is removed", "GOAL=PASS_REMOVED BOXES=1 LIVES=1 RESTARTS=0 LIFTS=1"},
		{"after being removed and put back", "GOAL=WORK_AGAIN BOXES=1 LIVES=1 RESTARTS=0 LIFTS=1"},
		{"under a second coordinator", "GOAL=TAKE_OVER LIVES=2 RESTARTS=0 DELAY=0"},
		{"past a silent one after a takeover", "GOAL=PASS_FROZEN " + frozen},
		{"on space that a woken leader had stored", "GOAL=WAKE " + frozen},
	} {
		t.Run(c.name, func(t *testing.T) { expectViolation(t, c.settings, "goalReached") })
	}
}

func TestTruncatedSearchProvesNothing(t *testing.T) {
	const (
		fewSteps     = 10
		littleMemory = 80 // MB, a little more than the empty hash table
	)
	s := newSearch(t, oldStores, quickBuild, littleMemory)
	for limit, r := range map[string]result{"depth": s.run(fewSteps), "memory": s.run(100_000)} {
		if r.proves() {
			t.Errorf("a search that ran out of %s passes for a proof:\n%s", limit, r)
		}
	}
}

// expectViolation fails unless the search ends at the assertion of that name.
func expectViolation(t *testing.T, settings, assertion string) {
	t.Helper()
	r := newSearch(t, settings, quickBuild, memoryLimit).run(depthLimit)
	if r.violated() != assertion {
		t.Fatalf("the search does not end in %s:\n%s", assertion, r)
	}
}
