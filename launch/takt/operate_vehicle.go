package main

import (
	"cmp"

	"github.com/takt-fleet/takt/messages"
)

// someVehicles names one vehicle, or all.
type someVehicles struct {
	Vehicle string       `arg:"" optional:"" help:"The vehicle's id; all if left out."`
	Request requestFlags `embed:""`
}

func (s *someVehicles) ask(c *console, action, done string) error {
	return s.Request.ask(c, messages.Request{Action: action, Vehicle: s.Vehicle}, cmp.Or(s.Vehicle, "Every vehicle")+done)
}

type pauseCommand struct {
	Which someVehicles `embed:""`
}

func (*pauseCommand) Help() string {
	return `A paused vehicle brakes and stands; work that has begun goes on. Its other tasks go to vehicles that can move.
This is not an emergency stop: it takes effect only once the message gets through.

Examples:

	takt pause
	takt pause cart-2`
}

func (p *pauseCommand) Run(c *console) error {
	return p.Which.ask(c, messages.Pause, " is told to pause.")
}

type resumeCommand struct {
	Which someVehicles `embed:""`
}

func (*resumeCommand) Help() string {
	return `Without a vehicle, it ends the pause of the fleet: a vehicle that was paused on its own account stays paused.
If the fleet as a whole is not paused, it resumes every vehicle.

Examples:

	takt resume
	takt resume cart-2`
}

func (r *resumeCommand) Run(c *console) error { return r.Which.ask(c, messages.Resume, " may go on.") }

type oneVehicle struct {
	ID      string       `arg:"" help:"The vehicle's id."`
	Request requestFlags `embed:""`
}

func (v *oneVehicle) ask(c *console, action, done string) error {
	return v.Request.ask(c, messages.Request{Action: action, Vehicle: v.ID}, v.ID+done)
}

type parkCommand struct {
	Which oneVehicle `embed:""`
}

func (*parkCommand) Help() string {
	return `It first ends a task that it has begun. Its other tasks go to other vehicles.

Example:

	takt vehicle park cart-2`
}

func (p *parkCommand) Run(c *console) error {
	return p.Which.ask(c, messages.Park, " is out of service, and goes to its bay or a parking place.")
}

type chargeCommand struct {
	Which oneVehicle `embed:""`
}

func (*chargeCommand) Help() string {
	return `It first ends a task that it has begun, and takes work again once it is full. "takt vehicle restore" lets it go sooner.

Example:

	takt vehicle charge cart-2`
}

func (v *chargeCommand) Run(c *console) error {
	return v.Which.ask(c, messages.SendToCharge, " goes to a charger, and stays until it is full.")
}

type removeCommand struct {
	Which oneVehicle `embed:""`
}

func (*removeCommand) Help() string {
	return `Give this only when the vehicle is really gone: others will drive through where it stood.
Work that it may have begun goes to another vehicle. A task whose load it is known to carry fails.
A silent vehicle cannot tell that it has finished its task: if it has, cancel that task first.

Example:

	takt vehicle remove cart-2`
}

func (r *removeCommand) Run(c *console) error {
	return r.Which.ask(c, messages.RemoveDead, " is off the floor, and its space is free.")
}

type restoreCommand struct {
	Which oneVehicle `embed:""`
}

func (*restoreCommand) Help() string { return "Example:\n\n\ttakt vehicle restore cart-2" }

func (r *restoreCommand) Run(c *console) error {
	return r.Which.ask(c, messages.RestoreToUse, " is in service.")
}

type loadCommand struct {
	ID      string       `arg:"" help:"The vehicle's id."`
	Load    string       `arg:"" enum:"empty,loaded" help:"What you have seen: empty or loaded."`
	Request requestFlags `embed:""`
}

func (*loadCommand) Help() string {
	return `An alarm asks for this when a loading has failed, or a drive has forgotten its work. Look at the vehicle first.
A loaded vehicle carries its task on to the end. If it is empty, the load is picked up again at its station;
cancel the task first if that must not happen.

Example:

	takt vehicle load cart-2 empty`
}

func (l *loadCommand) Run(c *console) error {
	return l.Request.ask(c, messages.Request{Action: messages.DeclareLoad, Vehicle: l.ID, Load: l.Load}, l.ID+" is "+l.Load+".")
}
