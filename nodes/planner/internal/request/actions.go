package request

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
)

// carryOut does all that a request asks, or nothing.
func (h *Handler) carryOut(m *messages.Request) (remark string, err error) {
	if err := m.Check(); err != nil {
		return "", err
	}
	switch m.Action {
	case messages.AddTasks:
		return "", h.addTasks(m.Tasks)
	case messages.CancelTask:
		return h.operator.Cancel(m.Task, m.WithLoad)
	case messages.RetryTask:
		return h.operator.Retry(m.Task)
	case messages.ConfirmStop:
		return h.operator.Confirm(m.Task)
	case messages.ChangeTask:
		return "", h.changeTask(m)
	case messages.ApplySite: // an edge takes these out before they come here
		return "", errors.New("only takt edge can change a site while it runs")
	case messages.CloseArea:
		return "", h.closeArea(m.Area)
	case messages.ReopenArea:
		return "", h.floor.Reopen(m.Area.ID)
	case messages.DisableDevice, messages.EnableDevice:
		return "", h.floor.SetDeviceService(m.Device, m.Action == messages.EnableDevice)
	}
	v := h.book.Assignee(m.Vehicle)
	switch {
	case m.Vehicle == "" && m.Action == messages.Pause:
		h.fleet.PauseAll()
		return "", nil
	case m.Vehicle == "" && m.Action == messages.Resume:
		return h.fleet.ResumeAll(), nil
	case v == nil:
		return "", h.commandUnlisted(m.Action, m.Vehicle)
	}
	return h.command(v, m)
}

// command carries out a request about a listed vehicle.
func (h *Handler) command(v *book.Assignee, m *messages.Request) (remark string, err error) {
	switch m.Action {
	case messages.Pause, messages.Resume:
		h.fleet.SetPaused(v.Vehicle, m.Action == messages.Pause)
	case messages.Park:
		if v.Service == messages.Removed {
			return "", fmt.Errorf("%s is off the floor: restore it first", v.ID)
		}
		h.fleet.SetService(v.Vehicle, messages.OutOfService)
	case messages.RemoveDead:
		if v.Driving() {
			return "", fmt.Errorf("%s is driving, so it is still on the floor: pause or park it first", v.ID)
		}
		h.remove(v.ID)
	case messages.SendToCharge:
		return h.Energy.Order(v)
	case messages.DeclareLoad:
		return h.operator.SettleLoad(v, m.Load)
	case messages.RestoreToUse:
		v.SendToCharge(false)
		if v.Service == messages.Removed && len(v.InHand) == 0 { // whoever puts it back has seen to its load
			v.SetLoad(messages.LoadNote{Settled: v.Load.Settled})
		}
		h.fleet.SetService(v.Vehicle, messages.InService)
	}
	return "", nil
}

// commandUnlisted carries out a request about an id that the scenario lacks.
func (h *Handler) commandUnlisted(action, id string) error {
	isRemoved := h.fleet.HasRemoval(id)
	holdsPermit := slices.ContainsFunc(h.book.Stranded(), func(t *book.Task) bool { return t.Assignee.ID == id })
	switch {
	case !isRemoved && !holdsPermit && !h.fleet.KnowsUnlisted(id):
		return fmt.Errorf("there is no vehicle %q", id)
	case action == messages.RemoveDead && !isRemoved && h.fleet.RemovalsFull():
		return fmt.Errorf("%d unlisted vehicles are being removed, which is the most", fleet.MaxUnlisted)
	case action == messages.RemoveDead:
		h.remove(id)
	case action == messages.RestoreToUse && isRemoved:
		h.fleet.DropRemoval(id)
	default:
		return fmt.Errorf("%s is not in the scenario: list it there, or remove it once it is off the floor", id)
	}
	return nil
}

func (h *Handler) remove(id string) {
	h.fleet.Remove(id)
	h.book.ReclaimPermits()
}

func (h *Handler) closeArea(a *messages.Area) error {
	level, err := levelOf(a, h.atlas.Site)
	outline, floor := a.Site(), h.atlas.Site.Floors()[level]
	if h.atlas.Site.Levels != nil {
		outline = outline.OnLevel(0)
	}
	switch err := cmp.Or(err, outline.Validate()); {
	case err != nil:
		return fmt.Errorf("area %q: %w", a.ID, err)
	case !outline.Bounds().Meets(floor.Bounds):
		return fmt.Errorf("area %q lies outside the site", a.ID)
	case len(a.ID) > maxName:
		return fmt.Errorf("the area's id is longer than %d bytes", maxName)
	}
	closed := messages.Area{ID: a.ID, Obstacle: messages.ObstacleOf(outline)}
	if h.atlas.Site.Levels != nil {
		closed.Level = h.atlas.Site.Levels[level].ID
	}
	return h.floor.Close(closed)
}

// levelOf returns the index of the level that an area names, or else of the one that its z stands for.
func levelOf(a *messages.Area, s *site.Site) (int, error) {
	ids := s.LevelIDs()
	switch level := slices.Index(ids, a.Level); {
	case level >= 0:
		return level, nil
	case a.Level != "" && ids == nil:
		return 0, errors.New("it names a level, but the site has none")
	case a.Level != "":
		return 0, fmt.Errorf("there is no level %.80q; the site has %q", a.Level, ids)
	case ids == nil:
		return 0, nil
	}
	points := slices.Concat(a.Box, a.Polygon)
	if a.Circle != nil {
		points = append(points, *a.Circle)
	}
	if len(points) == 0 || s.LevelAt(points[0].Geom()) == nil || slices.ContainsFunc(points, func(p messages.Vec) bool { return p.Z != points[0].Z }) {
		return 0, errors.New("it does not lie on one level; name its level, and give no z")
	}
	return site.LevelIndex(points[0].Geom()), nil
}
