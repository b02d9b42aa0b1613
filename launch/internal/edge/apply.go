package edge

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/coordinator"
	"github.com/takt-fleet/takt/nodes/planner"
)

// A site is changed by building the planner and the coordinator anew from their
// stores. To the fleet that is a restart of both, which it bears by design. The
// scenario is read in the background. It is judged and applied between two steps
// of both nodes, so no space is granted and no task is added meanwhile.

const (
	keptChangeAnswers = 100
	maxReasonLength   = 4000 // characters, so that an answer fits its message
)

// siteChanges are the requests to change the site. One is in hand at a time;
// any other is taken up when its sender repeats it.
type siteChanges struct {
	inHand   *siteChange
	answered []siteChange // the latest, for copies of their requests
}

type siteChange struct {
	request string
	packed  *messages.SiteChange
	answer  *messages.Answer

	isRead   bool
	scenario *scenario.Scenario
	replaces string
	err      error
}

// prepare has the scenario of a request read.
func (n *plannerNode) prepare(id string, packed *messages.SiteChange, out *messages.Output) {
	changes := &n.changes
	if i := slices.IndexFunc(changes.answered, func(c siteChange) bool { return c.request == id }); i >= 0 {
		out.Send(messages.AnswerTopic, id, changes.answered[i].answer)
		return
	}
	if changes.inHand != nil {
		return
	}
	change := &siteChange{request: id, packed: cmp.Or(packed, new(messages.SiteChange))}
	changes.inHand = change
	out.Jobs = append(out.Jobs, messages.Background{Kind: "site", Run: func() func() {
		change.replaces = sourceDigest(n.edge.data.Source)
		change.scenario, change.err = scenario.Unpack(change.packed, n.edge.data.Folder)
		if change.err == nil {
			for v := range change.scenario.Vehicles { // roadmaps are slow to build, and the fleet should not wait for that
				change.scenario.Atlas.Map(v)
			}
		}
		return func() { change.isRead = true }
	}})
}

// applyPrepared carries out and answers the change in hand, once its scenario is read.
func (n *plannerNode) applyPrepared(out *messages.Output) {
	changes := &n.changes
	change := changes.inHand
	if change == nil || !change.isRead {
		return
	}
	remark, err := n.apply(change)
	if err != nil {
		remark = err.Error()
	}
	if change.packed.DryRun {
		remark = "dry run: " + remark
	}
	answer := &messages.Answer{Accepted: err == nil, Reason: fmt.Sprintf("%.*s", maxReasonLength, strings.ToValidUTF8(remark, "?"))}
	out.Send(messages.AnswerTopic, change.request, answer)
	changes.inHand = nil
	kept := changes.answered[max(0, len(changes.answered)+1-keptChangeAnswers):]
	changes.answered = append(kept, siteChange{request: change.request, answer: answer})
}

// apply makes all of a change or none, and says what it consists of.
func (n *plannerNode) apply(change *siteChange) (remark string, err error) {
	e := n.edge
	switch {
	case e.coordinator == nil:
		return "", errors.New("only takt edge can change a site while it runs; restart this planner and its coordinator with the new scenario")
	case change.err != nil:
		return "", change.err
	case n.StandsBy():
		return "", errors.New("another edge leads the fleet")
	}
	config := e.config
	config.Scenario = change.scenario
	config.Scenario.Name = e.config.Scenario.Name
	made, err := config.NewNode(e.ctx, Planner, runner.NewBoot(), e.stores[Planner])
	if err != nil {
		return "", err
	}
	successor := made.(*planner.Planner)
	review := review{before: e.config.Scenario, after: config.Scenario}
	review.checkTick()
	review.checkTasks(n.OpenTasks(), successor.Knows)
	review.checkNewTasks(func(id string) bool { return !n.Knows(id) && n.lookUp(id) != nil })

	e.changing.Lock() // first, so that the coordinator never waits for a backup
	defer e.changing.Unlock()
	e.coordinator.turn.Lock()
	defer e.coordinator.turn.Unlock()
	review.checkVehicles(e.coordinator.Whereabouts())
	if err := cmp.Or(review.err(), n.failure); err != nil {
		return "", err
	}
	if made, err = config.NewNode(e.ctx, Coordinator, runner.NewBoot(), e.stores[Coordinator]); err != nil {
		return "", err
	}
	if change.packed.DryRun {
		return review.summary(), nil
	}
	applied := appliedSite{
		Version: appliedVersion, Time: n.recorder.History().Now(),
		Replaces: change.replaces, Fingerprint: Fingerprint(config.Scenario.Site), Site: *change.packed,
	}
	if err := e.storeApplied(&applied); err != nil {
		return "", fmt.Errorf("the site cannot be stored: %w", err)
	}
	for _, s := range e.stores {
		n.failure = cmp.Or(n.failure, s.SetSite(applied.Fingerprint))
	}
	e.config = config
	e.coordinator.Coordinator = made.(*coordinator.Coordinator)
	n.Planner = successor
	return review.summary(), nil
}
