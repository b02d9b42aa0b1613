// Package lease is the protocol by which a coordinator lends space to a vehicle.
// A Grantor is the coordinator's side of it, and a Holder the vehicle's: a
// controller's, or a bridge's.
//
// A lease is one unbroken chain of pieces, numbered from the point where the
// vehicle stood. The coordinator only ever adds pieces at the front, and the
// vehicle only ever gives them up at the rear. Each message repeats the whole
// of what is held, so a lost, late or doubled one changes nothing.
//
// # States
//
//	Unheard     The coordinator knows no controller of this vehicle.
//	Challenged  It has asked the vehicle to halt, under a new lease number. The
//	            vehicle keeps all its space, and nothing that it says of that counts
//	            until it echoes that number.
//	Standing    The vehicle has answered that it is at rest and has given all up.
//	            It now holds only the disc where it stands.
//	Leased      It is granted pieces, under a further new number.
//
// A new controller, a vehicle in another's way, or a removal leads back to
// Challenged. A vehicle may also end its lease by itself, when it is paused, stalls or
// is pushed: it marks the lease void, brakes, and reports that it stands.
//
// # Invariant
//
// The space that the vehicle may use always lies within the space that the
// coordinator keeps for it. The coordinator adds to its record before it sends,
// and takes away only after the vehicle's word. The vehicle adds only after it
// has heard, and stops using space before it says so. No time-out ends a lease.
//
// # Reasons
//
// A path cannot be taken back from a moving vehicle, since the message may be
// lost. So a lease is never changed, only ended, and a new one begins only at
// rest. A region names the boot of the controller that it is for, because a
// restarted controller does not know what it has given up, and could take an old
// region for a new one.
package lease
