// Package etcd lets several edges share their stores in an etcd cluster, and
// elects the one that leads. Consensus is etcd's; this package only uses it.
//
// # Election
//
// This is etcd's own recipe, which etcdctl elect can watch. Each edge is a
// candidate: it holds a lease, and under it a key below election/. The key that
// was made first leads. A lease that is not renewed runs out, and etcd then
// deletes its key. A candidate that has lost its lease never gets it back.
//
// # Invariant
//
// Every write is one transaction with the check that the writer's key still
// exists. So nothing is written by an edge after the next one has begun to lead,
// whatever its clock says. Nodes store before they send, and thus a leader that
// was frozen can grant no new space and acknowledge no order.
//
// Beyond that, a candidate counts its lease from when it sent the last renewal
// that was confirmed, which is before etcd does. From then on Held fails, and
// the nodes do not even repeat what they had stored. Safety does not rest on this.
//
// # Keys
//
// All lie below /takt/FLEET/:
//
//	election/LEASE              an [Edge], as JSON
//	logs/NAME/entries/NUMBER    a header and, if it is small, the entry's data
//	logs/NAME/parts/NUMBER/PART the data of a large entry
//
// No request has more than two operations or half a MiB, against etcd's usual
// limits of 128 and 1.5 MiB. The leader compacts etcd's past revisions.
package etcd
