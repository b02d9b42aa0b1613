package simulator

import (
	"github.com/takt-fleet/takt/fleet/control"
	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/messages"
)

// pathFeatures is what a simulated drive that follows paths announces.
const pathFeatures = messages.FeaturePaths | messages.FeatureLimits | messages.FeatureReverse | messages.FeatureOutline

// pilot is the navigation of a robot that follows a path itself. Like a real one, it
// knows only the path and its own measured pose, and its controls take effect late.
type pilot struct {
	tick      float64
	estimator *control.Estimator
	follower  *control.Follower
	controls  int64 // how many it has given

	boot, id int64 // of the path that the follower holds
	end      int64 // the number of the first piece that the follower has not been given
}

func newPilot(spec *vehicle.Spec, tick float64) *pilot {
	return &pilot{tick: tick, estimator: control.NewEstimator(spec, tick), follower: control.NewFollower(spec, tick)}
}

// steer returns the control for one tick. The command is nil if none holds.
func (p *pilot) steer(time float64, measured vehicle.State, command *messages.Command) vehicle.Control {
	p.estimator.Measure(time, measured)
	p.estimator.Received(p.controls)
	prediction := p.estimator.Predict(0, p.tick)

	var facing geom.Vec
	if command == nil || command.Path == nil {
		p.forget()
	} else if p.take(command.Boot, command.Path); command.Path.Heading != nil {
		facing = geom.Facing(*command.Path.Heading)
	}
	var move control.Move
	if held, _ := p.follower.Pieces(); len(held) == 0 {
		move = p.follower.Turn(prediction, facing)
	} else {
		p.follower.Advance(prediction.Likely, func(int) bool { return true })
		p.follower.Release(prediction)
		move = p.follower.Steer(prediction, geom.Vec{})
	}
	p.controls++
	p.estimator.Sent(p.controls, move.Control, p.tick)
	return move.Control
}

// take hands the follower the pieces that it does not have yet.
func (p *pilot) take(boot int64, path *messages.Path) {
	if boot != p.boot || path.ID != p.id || path.First > p.end {
		p.forget()
		p.boot, p.id, p.end = boot, path.ID, path.First
	}
	for ; p.end < path.End(); p.end++ {
		p.follower.Extend(path.Pieces[p.end-path.First].Path())
	}
}

func (p *pilot) forget() {
	p.follower.Drop()
	p.boot, p.id = 0, 0
}
