package planner

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

const (
	keptAnswers  = 2000
	maxOpenTasks = 100_000
	maxAreas     = 256
	maxName      = 256 // bytes in the id of a request, a task or an area
	maxReason    = 2000
	maxDuration  = 1e7 // s of work; more would upset the solver's sums
)

// answers remembers the latest requests, so that a copy counts once.
type answers struct {
	byID  map[string]*messages.Answer
	order []string // oldest first
	next  int64
}

func (p *Planner) hearRequest(id string, m *messages.Request) {
	a := &p.answers
	if len(id) > maxName {
		p.out.Send(messages.AnswerTopic, id, &messages.Answer{Reason: fmt.Sprintf("the request's id is longer than %d bytes", maxName)})
		return
	}
	if a.byID[id] == nil {
		answer := p.answer(m)
		a.byID[id], a.order, p.changed = answer, append(a.order, id), true
		p.record(answerKey+id, answerRecord{*answer, a.next})
		if a.next++; len(a.order) > keptAnswers {
			p.erase(answerKey + a.order[0])
			delete(a.byID, a.order[0])
			a.order = a.order[1:]
		}
	}
	p.out.Send(messages.AnswerTopic, id, a.byID[id])
}

// answer carries a request out. Keys that it does not know are no reason to
// refuse, since programs may send their own; but each is named.
func (p *Planner) answer(m *messages.Request) *messages.Answer {
	reason, err := p.carryOut(m)
	if err != nil {
		reason = err.Error()
	}
	reason = shorten(reason)
	if len(m.Unknown) > 0 {
		ignored := shorten("unknown keys were ignored: " + strings.Join(m.Unknown, ", "))
		reason = strings.TrimPrefix(reason+"; "+ignored, "; ")
	}
	return &messages.Answer{Accepted: err == nil, Reason: reason}
}

func shorten(text string) string {
	if len(text) <= maxReason {
		return text
	}
	return strings.ToValidUTF8(text[:maxReason-len("…")], "") + "…"
}

// carryOut does all that a request asks, or nothing.
func (p *Planner) carryOut(m *messages.Request) (remark string, err error) {
	if err := m.Check(); err != nil {
		return "", err
	}
	switch m.Action {
	case messages.AddTasks:
		return "", p.addTasks(m.Tasks)
	case messages.CancelTask:
		return p.cancel(m.Task)
	case messages.CloseArea:
		return "", p.closeArea(m.Area)
	case messages.ReopenArea:
		return "", p.reopenArea(m.Area.ID)
	}
	v := p.members[m.Vehicle]
	switch {
	case m.Vehicle == "" && m.Action == messages.Pause:
		p.pauseFleet()
		return "", nil
	case m.Vehicle == "" && m.Action == messages.Resume:
		return p.resumeFleet(), nil
	case v == nil:
		return "", p.commandUnlisted(m.Action, m.Vehicle)
	}
	switch m.Action {
	case messages.Pause, messages.Resume:
		p.pauseVehicle(v, m.Action == messages.Pause)
	case messages.Park:
		if v.service == messages.Removed {
			return "", fmt.Errorf("%s is off the floor: restore it first", v.ID)
		}
		p.setService(v, messages.OutOfService)
	case messages.RemoveDead:
		if v.located() && !p.unheard(v) && v.state.Status == messages.Driving {
			return "", fmt.Errorf("%s is driving, so it is still on the floor: pause or park it first", v.ID)
		}
		p.remove(v.ID)
	case messages.DeclareLoad:
		return p.settleLoad(v, m.Load)
	case messages.RestoreToUse:
		if v.service == messages.Removed && v.held == nil { // whoever puts it back has seen to its load
			p.noteLoad(v, messages.LoadNote{Settled: v.load.Settled})
		}
		p.setService(v, messages.InService)
	}
	return "", nil
}

func (p *Planner) addTasks(list []messages.Task) error {
	if p.tasks.doable()+p.tasks.hopeless+int64(len(list)) > maxOpenTasks {
		return fmt.Errorf("there would be more than %d open tasks", maxOpenTasks)
	}
	tasks, seen := make([]*task.Task, len(list)), map[string]bool{}
	for i := range list {
		t := new(list[i].Task())
		if e := p.tasks.byID[t.ID]; e != nil {
			return fmt.Errorf("there is a task %q already, which is %s", t.ID, e.state())
		}
		if seen[t.ID] {
			return fmt.Errorf("task %q is given twice", t.ID)
		}
		if len(messages.Marshal(new(messages.TaskOf(t)))) > messages.TaskTopic.MaxBytes/2 {
			return fmt.Errorf("task %q names too many vehicles; name their group", t.ID)
		}
		if err := p.checkTask(t); err != nil {
			return fmt.Errorf("task %.80q: %w", t.ID, err)
		}
		tasks[i], seen[t.ID] = t, true
	}
	for _, t := range tasks {
		p.tasks.save(p.tasks.add(t, -1))
	}
	return nil
}

func (p *Planner) checkTask(t *task.Task) error {
	longest := max(t.Work, t.Unload)
	for _, w := range t.By {
		if !slices.ContainsFunc(p.config.Vehicles, func(v vehicle.Spec) bool { return v.ID == w.Vehicle || v.Group == w.Vehicle }) {
			return fmt.Errorf("there is no vehicle or group %q", w.Vehicle)
		}
		longest = max(longest, w.Seconds)
	}
	switch {
	case len(t.ID) > maxName:
		return fmt.Errorf("its id is longer than %d bytes", maxName)
	case longest > maxDuration:
		return fmt.Errorf("its work takes more than %.0f s", maxDuration)
	case p.config.Atlas.Site.Dimensions == 2 && (t.At.Z != 0 || t.End().Z != 0):
		return errors.New("it has a z, but the site is flat")
	case t.To == nil && t.Unload > 0:
		return errors.New("it has a time to unload, but no station to carry the load to")
	}
	var cause error
	for i, v := range p.fleet {
		if _, allowed := t.WorkFor(v.Spec); !allowed {
			continue
		}
		err := p.config.Atlas.Reach(i, t.At)
		if err == nil && t.To != nil {
			if err = p.config.Atlas.Reach(i, *t.To); err != nil {
				err = fmt.Errorf("where the load goes: %w", err)
			}
		}
		if err == nil {
			return nil
		}
		if cause == nil {
			cause = err
		}
	}
	return cause
}

func (p *Planner) cancel(id string) (remark string, err error) {
	e := p.tasks.byID[id]
	switch {
	case e == nil:
		return "", fmt.Errorf("there is no task %q", id)
	case e.ended == messages.TaskDone:
		return "", fmt.Errorf("task %q is done already", id)
	case e.final(): // to cancel a failed task says that it has been seen to
		p.tasks.end(e, messages.TaskCancelled, e.reason)
	case e.started && e.vehicle.encumbered():
		e.cancelling = true
		p.tasks.save(e)
		return fmt.Sprintf("it is cancelled once %s is known to be empty", e.vehicle.ID), nil
	case e.started && p.unheard(e.vehicle): // the operator may have seen it done
		e.cancelling = true
		p.tasks.save(e)
		return fmt.Sprintf("%s began it and is silent: it is not interrupted, but no other vehicle will do it again", e.vehicle.ID), nil
	case e.started:
		return "", fmt.Errorf("%s has begun task %q, and a task is not interrupted", e.vehicle.ID, id)
	case e.permit != "":
		e.cancelling = true
		p.tasks.save(e)
		p.withdraw(e.vehicle)
		return fmt.Sprintf("%s was about to begin it: it is cancelled once that vehicle confirms that it has not", e.vehicle.ID), nil
	default:
		e.cancelling = true
		p.reopen(e)
		if p.job.Auditing && p.job.Preceded {
			return "an earlier planner may have let a vehicle begin it", nil
		}
	}
	return "", nil
}

func (p *Planner) closeArea(a *messages.Area) error {
	outline := a.Site()
	switch err := outline.Validate(); {
	case err != nil:
		return fmt.Errorf("area %q: %w", a.ID, err)
	case !outline.Bounds().Meets(p.config.Atlas.Site.Bounds):
		return fmt.Errorf("area %q lies outside the site", a.ID)
	case len(a.ID) > maxName:
		return fmt.Errorf("the area's id is longer than %d bytes", maxName)
	case slices.ContainsFunc(p.floor.closed, func(b messages.Area) bool { return b.ID == a.ID }):
		return fmt.Errorf("area %q is closed already", a.ID)
	case len(p.floor.closed) >= maxAreas:
		return fmt.Errorf("%d areas are closed, which is the most", maxAreas)
	}
	area := messages.Area{ID: a.ID, Obstacle: messages.ObstacleOf(outline)}
	if len(messages.Marshal(&area)) > messages.FloorTopic.MaxBytes/2/maxAreas {
		return fmt.Errorf("area %q has too many corners", a.ID)
	}
	p.floor.closed = append(slices.Clone(p.floor.closed), area)
	p.floorChanged()
	return nil
}

func (p *Planner) reopenArea(id string) error {
	rest := slices.DeleteFunc(slices.Clone(p.floor.closed), func(a messages.Area) bool { return a.ID == id })
	if len(rest) == len(p.floor.closed) {
		return fmt.Errorf("there is no closed area %q", id)
	}
	p.floor.closed = rest
	p.floorChanged()
	return nil
}
