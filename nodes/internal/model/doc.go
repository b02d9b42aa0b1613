// Package model holds a model of the protocol of regions, leases and elections,
// written in Promela for the model checker spin. It has no Go code but its tests,
// which need spin and gcc:
//
//	go test -tags integration -v ./nodes/internal/model
//
// The invariant is that no vehicle enters space in which another stands or that
// another holds. The tests show three things. With every rule on, a complete
// search within each set of bounds finds no collision. With any one rule off, the
// search finds one. And vehicles do get to drive, so the model is not safe merely
// because nothing moves. The model is written by hand: whoever changes the
// protocol in the coordinator or the controller must change it here too.
//
// # What is modelled
//
// Two vehicles each have a bay of their own, and share one lane. Two boxes
// (computers) each have a store and can run a coordinator. A life is one run of
// a coordinator under one epoch, and a boot is one run of a controller. A life
// may end at any time. The next starts from the box's store, however old that is,
// from a backup, or from nothing, and its epoch may be lower than that of a life
// that still runs. A controller may restart at any time, and then remembers
// nothing. Messages are lost and delayed. An operator takes vehicles off the
// floor, removes them, puts them back and restores them, and a planner may
// deliver any removal late, or again.
//
// With ETCD, the two boxes share one store instead, and a life starts only when no
// other holds the lease in etcd. That lease may run out at any moment. The life
// is not told, and goes on for as long as it likes, as a frozen leader does when it
// wakes. The model thus leaves out that an edge also gives up by its own clock.
// With ORDERS, a life may also store and acknowledge an order, and there is a
// second invariant: whoever holds the lease knows of that order.
//
// A life grants the lane only when both vehicles are accounted for, and only to
// a boot that it has admitted. Each rule has a switch, which is 1 unless it is
// defined as 0:
//
//   - WITNESS: a boot is admitted in one of three ways. An admitted boot of the
//     other vehicle echoes a message that was sent after the newcomer was heard.
//     Or all vehicles that are not removed answer a roll call. Or the boot is a
//     witness for the store: the store names it as admitted, and the last region
//     that it accepted was of the store's own life. Only a witness makes a life
//     trust its store.
//   - ROLLCALL: a roll call has a second round, in which each boot echoes a
//     message that was sent after all had been heard.
//   - STANDING: a roll call ends only when each of its boots has reported standing,
//     since another life may have moved the vehicle under an earlier boot.
//   - NEWCOMER_STANDING: a newcomer that the other vehicle speaks for must have
//     reported standing too.
//   - PRESENCE: a removal excuses a vehicle from a roll call only if the boots in
//     that roll call had echoed this life before the operator gave the word.
//     Otherwise the vehicle may have been back at work under another life.
//   - OWN_ADMISSIONS: a life that takes a store over keeps none of the earlier
//     life's admissions in it.
//   - COPY: a store that is a restored copy is never trusted.
//   - BLOCKS: each write of a store reserves a new block of message numbers, and a
//     vehicle that has had a later number shows that the store is outdated.
//   - MOMENT: a removal is followed only by the life that it names, or by one
//     whose trusted store says that it was followed, and only until the vehicle
//     gives a sign of life.
//   - FENCE: etcd refuses the writes of a life whose lease has run out, and a step
//     whose write is refused sends nothing. Such a life can still repeat what it
//     has stored, which is safe.
//
// # What is abstracted
//
// Holding the lane and standing in it are one state, and a vehicle that halts may
// have got back to its bay. A life frees the lane only on a report of standing,
// which stands in for the report that a piece of the path has been passed.
//
// There are no numbers and no clocks. Of epochs, the model keeps which of the two
// running lives is higher, and which of them a controller can no longer accept. Of
// boots, leases and sequence numbers, it keeps whether a message names the latest.
// A coordinator that hears a higher epoch is a life that ends, followed by one
// without a store; the model never forces that to happen.
//
// One state from each vehicle can be on its way to each life, for any length of
// time, even after the boot has ended. A newer state replaces it. A region arrives
// at once or is lost. That covers a late grant, since the vehicle counts as holding
// the lane from the moment of the grant until it next reports standing. A life
// hears of a new boot in the step in which that boot first accepts its region.
//
// The only signs of life are a new boot, and a position after a restore. A vehicle
// may be leased whenever its removal is not being followed. Without a backup, no
// vehicle voids a store. A vehicle whose removal ends is taken to be in its bay
// until it reports standing. In these points the model allows more than takt does.
//
// # Bounds
//
// There are always two vehicles, so a fault that takes three is not found. The
// other bounds are defined at the top of state.pml. No search can lift them all
// at once, so the tests list several sets, each of which is generous in one way.
// Most sets have no blind vehicle, which is one that echoes a life but cannot yet
// say where it stands, and the larger ones lose states but do not delay them.
//
// # Assumptions
//
// An operator removes only a vehicle that is off the floor. They put it back only
// in its own bay, which no other vehicle enters, and restart its controller once it
// is there. A vehicle whose controller restarts stops within its region. A vehicle
// has one controller at a time. Epochs and boots are unique. A region is stored
// before it is sent. Two lives never run on one embedded store, or on two images
// of it, at once. etcd is linearizable, and loses no write that it has confirmed.
//
// The coordinator relaxes PRESENCE, so that a removal need not be repeated at once:
// the removal also excuses its vehicle if the boots joined within a minute of the
// word, or of the last report of an admitted boot. The model has no clock and
// does not check that. It is safe only if no other coordinator has put the removed
// vehicle back to work between the operator's word and the end of that minute.
//
// A disk image that is rolled back cannot be told from the original. It is safe
// only under IMAGE_ASSUMPTION: if the original was written after the image was
// taken, then the first vehicle that the new life hears had its last region from
// after that write, and its controller has not restarted since. One test shows
// that vehicles can collide without this assumption.
package model
