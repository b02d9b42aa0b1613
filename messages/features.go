package messages

import (
	"encoding/json"
	"slices"

	"github.com/vmihailenco/msgpack/v5"
)

// Features is the set of additions to the protocol that a node understands. Each
// node announces its own in its heartbeat, and is sent nothing that needs more.
// A node that announces none speaks the protocol of the first release.
//
// On the wire it is a list of names. Unknown names are a later release's, and are skipped.
type Features uint64

// The features, in the order of featureNames.
const (
	// FeatureWitness is a controller that reports State.Previous and State.Radius.
	FeatureWitness Features = 1 << iota
	// FeatureRemovals is a planner that sends Floor.Removals, or a coordinator
	// that answers them in Traffic.Removals.
	FeatureRemovals
	// FeatureLoad is a controller that follows Stop.Loaded and Stop.Begun.
	FeatureLoad
	// FeatureLoadSensor is a drive that reports Odometry.Load, which its controller passes on.
	FeatureLoadSensor
	// FeatureStops is a planner, coordinator or controller that takes a task as a list of stops, each with its own permit.
	FeatureStops
	// FeatureActions is a drive that follows a WorkOrder's Action, Params and Load. Its controller passes that on.
	FeatureActions
	// FeaturePieceEnds is a controller that wants the end of every planned piece in Region.Ahead, and not only the corners.
	FeaturePieceEnds
	// FeatureLimits is a controller that keeps to Piece.Limit.
	FeatureLimits
	// FeatureReverse is a controller that drives a piece backwards if Piece.Reverse says so.
	FeatureReverse
	// FeatureOutline is a controller that turns a guided vehicle with a footprint only where, and as far as, its path does.
	FeatureOutline
	// FeatureWholeLanes is a controller that can send a guided vehicle only from place to place. Each of
	// its pieces is a whole lane, with Piece.Place and Piece.Lane.
	FeatureWholeLanes
	// FeaturePaths is a drive that follows a Command's Path, and takes no velocities. Its controller passes that on.
	FeaturePaths
	// FeatureCharging is a drive that charges only while Command.Charge says so, and reports whether it does.
	FeatureCharging
	// FeatureLevels is a drive that reports Odometry.Level and follows Command.Ride. Its controller
	// passes that on, and understands a Piece with a Lift.
	FeatureLevels
)

var featureNames = []string{"witness", "removals", "load", "load_sensor", "stops", "actions", "piece_ends", "limits", "reverse", "outline", "whole_lanes", "paths", "charging", "levels"}

// Has reports whether f holds all the wanted features.
func (f Features) Has(wanted Features) bool { return f&wanted == wanted }

// Names returns the features as they are written on the wire.
func (f Features) Names() []string {
	names := []string{}
	for bit, name := range featureNames {
		if f.Has(1 << bit) {
			names = append(names, name)
		}
	}
	return names
}

func (f *Features) add(name string) {
	if bit := slices.Index(featureNames, name); bit >= 0 {
		*f |= 1 << bit
	}
}

// EncodeMsgpack writes the list of names.
func (f Features) EncodeMsgpack(e *msgpack.Encoder) error { return e.Encode(f.Names()) }

// DecodeMsgpack reads a list of names.
func (f *Features) DecodeMsgpack(d *msgpack.Decoder) error {
	n, err := d.DecodeArrayLen()
	for ; err == nil && n > 0; n-- {
		var name string
		name, err = d.DecodeString()
		f.add(name)
	}
	return err
}

// MarshalJSON writes the same list as the wire has.
func (f Features) MarshalJSON() ([]byte, error) { return json.Marshal(f.Names()) }

// UnmarshalJSON reads a list of names.
func (f *Features) UnmarshalJSON(data []byte) error {
	var names []string
	err := json.Unmarshal(data, &names)
	for _, name := range names {
		f.add(name)
	}
	return err
}
