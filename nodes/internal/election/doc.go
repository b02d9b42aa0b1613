// Package election decides which of several planners, and which of several
// coordinators, leads a fleet. There is no vote: each decides by what it hears.
//
// # Lives and epochs
//
// A life is one spell in which a node leads. It has an epoch, a number that the
// node takes above every epoch that it has heard of. Every message of the life
// carries that number, and a vehicle's controller refuses a lower epoch than the
// last that it has accepted. So an old leader is fenced off by the vehicles themselves.
//
// # States
//
//	listening   It has just started, and waits to hear who else is there.
//	            Only a coordinator does; a planner's messages are harmless until it has audited.
//	leading     It has an epoch, and has heard of no higher one.
//	standing by It has heard a higher epoch, and acts on nothing. Once that leader has
//	            been silent for long enough, it leads again under a new epoch.
//
// # Invariant
//
// Two nodes may both believe that they lead, since messages can be lost, and a
// time-out proves nothing. Safety therefore never rests on the election. It rests
// on what each new life must do first: a coordinator grants no space until it has
// accounted for every vehicle, and a planner gives no permit until every vehicle
// has said what it was permitted before. The election only makes one of the two give way.
//
// # Why epochs are not enough
//
// A controller that restarts remembers no epoch, so a later life may take a lower
// number than an earlier one. Whether a store is up to date is therefore decided by
// descent, that is by which lives have run on it, and never by comparing numbers.
// The model in nodes/internal/model checks the coordinator's rules.
package election
