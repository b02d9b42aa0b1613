package coordinator

import (
	"fmt"
	"slices"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
)

// The store holds the epoch, and for each vehicle where it can be. A record is
// written before the region that needs it is sent, and covers some seconds more
// of the path, so that few grants wait for the disk.
const (
	epochKey      = "epoch"
	vehiclePrefix = "vehicle/"
	recordVersion = 1
	storedAhead   = 4 // s
)

type epochRecord struct {
	Version int64 `json:"version"`
	Epoch   int64 `json:"epoch"`
}

type vehicleRecord struct {
	Region messages.Forbidden `json:"region"` // no cores: it is off the floor
	Start  *messages.Start    `json:"start,omitempty"`
}

// record is what the store says of a vehicle.
type record struct {
	written bool
	shapes  []geom.Shape
}

// restore takes in the records of an earlier coordinator.
func (c *Coordinator) restore() error {
	stored, t := c.config.Stored, c.term
	if stored[epochKey] == nil {
		return nil
	}
	var epoch epochRecord
	if err := messages.Unmarshal(stored[epochKey], &epoch); err != nil {
		return fmt.Errorf("the coordinator's stored epoch is damaged: %w", err)
	}
	if epoch.Version > recordVersion {
		return fmt.Errorf("the coordinator's records are of version %d, from a newer takt; this one reads up to %d", epoch.Version, recordVersion)
	}
	c.rival.stored, c.rival.highest = epoch.Epoch, epoch.Epoch
	for v := range t.vehicles {
		l := &t.vehicles[v]
		data := stored[vehiclePrefix+l.spec.ID]
		if data == nil {
			continue
		}
		var r vehicleRecord
		err := messages.Unmarshal(data, &r)
		if err == nil {
			err = messages.Validate(&messages.Region{Forbidden: []messages.Forbidden{r.Region}})
		}
		if err != nil {
			return fmt.Errorf("the coordinator's record of %s is damaged: %w", l.spec.ID, err)
		}
		l.accounted, l.start, l.record = true, r.Start, record{true, r.Region.Shapes()}
		t.ledger.Assume(v, l.record.shapes)
	}
	return nil
}

// storeEpoch writes a new epoch, and deletes the records that it does not vouch for.
func (c *Coordinator) storeEpoch(out *messages.Output) {
	if c.config.Stored == nil {
		return
	}
	out.Records = append(out.Records, messages.Record{Key: epochKey, Value: messages.Marshal(&epochRecord{recordVersion, c.term.epoch})})
	for v := range c.term.vehicles {
		if l := &c.term.vehicles[v]; !l.record.written {
			out.Records = append(out.Records, messages.Record{Key: vehiclePrefix + l.spec.ID})
		}
	}
}

// storeRegion writes a vehicle's record if that no longer covers its region, or
// if the vehicle has come to rest in less.
func (c *Coordinator) storeRegion(l *link, out *messages.Output) {
	if c.config.Stored == nil || !l.accounted {
		return
	}
	ledger := c.term.ledger
	held := ledger.Held(l.index)
	resting := len(held) == 0 || len(held) == 1 && held[0].A == held[0].B
	if r := l.record; r.written && covers(r.shapes, held) && (!resting || len(r.shapes) == len(held)) {
		return
	}
	shapes := slices.Clone(held)
	if _, _, rest := ledger.Steps(l.index); !resting {
		for _, s := range rest[:traffic.Within(rest, storedAhead)] {
			shapes = append(shapes, s.Shape(l.spec.Reach()))
		}
	}
	l.record = record{true, shapes}
	value := messages.Marshal(&vehicleRecord{Region: messages.ForbiddenOf(l.spec.ID, merged(shapes)), Start: l.start})
	out.Records = append(out.Records, messages.Record{Key: vehiclePrefix + l.spec.ID, Value: value})
}

func covers(stored, held []geom.Shape) bool {
	return !slices.ContainsFunc(held, func(s geom.Shape) bool { return !slices.Contains(stored, s) })
}
