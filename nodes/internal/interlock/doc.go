// Package interlock is the protocol between the coordinator and a door or a
// lift. A [Caller] is the coordinator's side, and a [Follower] the device's.
//
// Its invariant: from when a Caller finds a device ready until it makes another
// call, the device stays open where it is.
//
// The rules:
//
//  1. A call says all that is wanted: to be open (a lift: at a level), or
//     nothing. It is named by the coordinator's epoch and a number, and is sent
//     again until the device's status names it.
//  2. A device follows the latest call that it has heard, and no time-out ends
//     that. So a coordinator that dies, or is cut off, leaves the doors open.
//  3. A device is ready only if its status names the present call and says that
//     it is open. A status from before that call says nothing about it, however
//     late it comes, and one that names it stays true, however old it is.
//  4. A device's node that starts leaves the device as it finds it, and follows
//     only calls that name its own boot. A call that was under way to an earlier
//     boot therefore cannot shut a door that a later call has opened.
//  5. A node that hears a later call for another boot stops driving the device,
//     so two nodes never drive it against each other.
//
// Who may call is the coordinator's business: it does so only while it knows
// where every vehicle can be, and that no other coordinator has taken over.
package interlock
