package coordinator

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/traffic"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/internal/election"
	"github.com/takt-fleet/takt/nodes/internal/lease"
)

// The store holds the epoch, the operators' word on the floor, and for each
// vehicle where it can be. A record is written before the region that needs it is
// sent, and covers some seconds more of the path. Those that will soon run out are renewed
// in one write with each heartbeat, so a grant waits for the store only if its path is new.
const (
	epochKey      = "epoch"
	floorKey      = "floor"
	vehiclePrefix = "vehicle/"
	recordVersion = 1
	storedAhead   = 4 // s
	// renewedWithin is the seconds of steps that may be granted before the next heartbeat, with some to spare.
	renewedWithin = 1.25
)

const (
	// seqBlock is how many message numbers each write reserves. The next write moves
	// on to the next block, so a vehicle's last number tells whether a store is behind.
	seqBlock = 1 << 16
	// keptLives is how many epochs the store remembers. A vehicle that has been
	// silent for more lives than that only makes the store count as out of date.
	keptLives = 32
)

type epochRecord struct {
	Version int64 `json:"version"`
	Epoch   int64 `json:"epoch"`
	// Last is the life that the other records are true of, with the highest Seq that
	// it may send before it writes again. It is zero if they are true of none, and
	// missing in a store of the first release.
	Last    *messages.Order `json:"last,omitempty"`
	Lineage []int64         `json:"lineage,omitempty"`
}

type vehicleRecord struct {
	Region messages.Forbidden `json:"region"` // no cores: it is off the floor
	Start  *messages.Start    `json:"start,omitempty"`
	// Removal is the operator's word that is being followed.
	Removal *messages.Removal `json:"removal,omitempty"`
	Boots   boots             `json:"boots"`
}

// boots names a vehicle's controller, or is 0.
type boots struct {
	Admitted  int64 `json:"admitted,omitempty"`
	Reporting int64 `json:"reporting,omitempty"` // it goes on reporting a position although it is removed
}

// journal is what a life has written to the store.
type journal struct {
	reserved int64 // the highest Seq that may be sent before the next write
	written  bool  // this step has moved on to a new block already
}

// record is what the store says of a vehicle.
type record struct {
	written bool
	shapes  []geom.Shape
	removal *messages.Removal
	boots
}

// restore takes in the records of an earlier coordinator.
func (c *Coordinator) restore() error {
	stored, life := c.config.Stored, c.life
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
	past := &inheritance{records: map[string]*vehicleRecord{}, hasFloor: stored[floorKey] != nil}
	if epoch.Last != nil {
		past.last, c.lineage = *epoch.Last, epoch.Lineage
	} else {
		past.last, past.anyBoot, c.lineage = messages.Order{Epoch: epoch.Epoch, Seq: math.MaxInt64}, true, []int64{epoch.Epoch}
	}
	if err := c.restoreFloor(); err != nil {
		return err
	}
	for _, key := range slices.Sorted(maps.Keys(stored)) {
		if id, isVehicle := strings.CutPrefix(key, vehiclePrefix); isVehicle && stored[key] != nil {
			if err := c.restoreVehicle(id, stored[key], past); err != nil {
				return fmt.Errorf("the coordinator's record of %s is damaged: %w", id, err)
			}
		}
	}
	c.election = election.NewCoordinator(c.config.Boot, epoch.Epoch)
	life.preceded = true
	switch {
	case c.config.Copied:
		life.distrust = storeCopied
	case past.last.Epoch == 0:
		life.distrust = storeOutdated
	default:
		life.inheritance, life.distrust = past, storeUnwitnessed
	}
	return nil
}

// restoreFloor keeps areas closed until the planner is heard. That does no harm
// even if the store is old.
func (c *Coordinator) restoreFloor() error {
	data := c.config.Stored[floorKey]
	if data == nil {
		return nil
	}
	floor, err := messages.Decode(messages.FloorTopic, data)
	if err != nil {
		return fmt.Errorf("the coordinator's record of the floor is damaged: %w", err)
	}
	c.instructions.floor = *floor.(*messages.Floor)
	c.instructions.floor.Order = messages.Order{}
	if !c.instructions.floor.Features.Has(messages.FeatureRemovals) {
		c.instructions.floor.Removed = nil // they name no moment, and would pass for new ones
	}
	c.life.closeAreas()
	return nil
}

func (c *Coordinator) restoreVehicle(id string, data []byte, past *inheritance) error {
	r := new(vehicleRecord)
	if err := messages.Unmarshal(data, r); err != nil {
		return err
	}
	if err := messages.Validate(&messages.Region{Forbidden: []messages.Forbidden{r.Region}}); err != nil {
		return err
	}
	p := c.life.byID[id]
	if p == nil && len(r.Region.Cores) == 0 {
		return nil
	}
	if p == nil { // what has been on the floor stays there, whatever the scenario now says
		p = c.life.addUnlisted(id, r.Region.Radius)
	}
	past.records[id], p.start = r, r.Start
	p.positioned, p.positionAt = r.Boots.Reporting, math.Inf(1)
	return nil
}

// storeEpoch writes a new epoch. The other records stay those of the life that
// wrote them, until this one is established.
func (c *Coordinator) storeEpoch(out *messages.Output) {
	c.lineage = append(c.lineage[max(0, len(c.lineage)+1-keptLives):], c.life.epoch)
	last := messages.Order{}
	if past := c.life.inheritance; past != nil {
		last = past.last
	}
	c.writeEpoch(last, out)
}

func (c *Coordinator) writeEpoch(last messages.Order, out *messages.Output) {
	if c.config.Stored != nil {
		value := messages.Marshal(&epochRecord{Version: recordVersion, Epoch: c.life.epoch, Last: &last, Lineage: c.lineage})
		out.Records = append(out.Records, messages.Record{Key: epochKey, Value: value})
	}
}

// establish makes the store this life's. All its records are written anew in this step.
func (c *Coordinator) establish(out *messages.Output) {
	c.life.established, c.life.written = true, false
	c.write(floorKey, nil, out)
	c.instructions.floorUnsaved = c.instructions.floorHeard || c.life.floorInherited
	for _, key := range slices.Sorted(maps.Keys(c.config.Stored)) {
		if strings.HasPrefix(key, vehiclePrefix) {
			c.write(key, nil, out)
		}
	}
	for _, p := range c.life.participants {
		c.write(vehiclePrefix+p.id, nil, out)
	}
}

// write stores a value, or deletes a key. Messages that are numbered after it lie in a new block.
func (c *Coordinator) write(key string, value []byte, out *messages.Output) {
	if c.storing() {
		c.reserve(out)
		out.Records = append(out.Records, messages.Record{Key: key, Value: value})
	}
}

func (c *Coordinator) storing() bool { return c.config.Stored != nil && c.life.established }

func (c *Coordinator) reserve(out *messages.Output) {
	life := c.life
	if life.written {
		return
	}
	life.seq = max(life.seq, life.reserved)
	life.reserved, life.written = life.seq+seqBlock, true
	c.writeEpoch(messages.Order{Epoch: life.epoch, Seq: life.reserved}, out)
}

// storeLife writes the floor if it has changed, and reserves numbers before they run out.
func (c *Coordinator) storeLife(out *messages.Output) {
	if !c.storing() {
		return
	}
	if c.instructions.floorUnsaved {
		c.instructions.floorUnsaved = false
		c.write(floorKey, messages.Marshal(&c.instructions.floor), out)
	}
	if life := c.life; life.reserved-life.seq < seqBlock/2 {
		c.reserve(out)
	}
}

// storeVehicle writes a vehicle's record if that no longer covers its region, or if its
// controller or its removal has changed. With a heartbeat it also does what can wait until then.
func (c *Coordinator) storeVehicle(now float64, p *participant, out *messages.Output) {
	if !c.storing() || !p.accounted {
		return
	}
	next := record{written: true}
	if p.admitted {
		next.Admitted = p.state.Boot
	}
	if p.gone() {
		next.removal = p.word
		if now-p.positionAt <= p.patience() {
			next.Reporting = p.positioned
		}
	}
	held, was := c.life.held(p), &p.record
	hasLeft := len(held) == 0 && len(was.shapes) > 0
	outdated := !was.written || hasLeft || !covers(was.shapes, held) || was.boots != next.boots || was.removal != next.removal
	if !outdated && !(c.life.beatIsDue(now) && p.worthRenewing(c.life)) {
		return
	}
	next.shapes = slices.Concat(held, p.spaceAhead(c.life, storedAhead))
	p.record = next
	region := messages.ForbiddenOf(p.id, merged(next.shapes))
	c.write(vehiclePrefix+p.id, messages.Marshal(&vehicleRecord{Region: region, Start: p.start, Removal: next.removal, Boots: next.boots}), out)
}

// staysPut reports whether a vehicle holds no more than the place where it rests, and is not about to end its work there.
func (p *participant) staysPut(life *life) bool {
	held := life.held(p)
	resting := len(held) == 0 || (len(held) == 1 && held[0].A == held[0].B)
	leavesSoon := p.lease.Phase == lease.Leased && p.state.Work.Running() && p.state.Work.Left < renewedWithin
	return resting && !leavesSoon
}

// spaceAhead returns what a vehicle is to be granted within so many seconds of driving on.
func (p *participant) spaceAhead(life *life, seconds float64) (shapes []geom.Shape) {
	if !p.isListed() || p.staysPut(life) {
		return nil
	}
	_, _, rest := life.ledger.Steps(p.index)
	for i := range traffic.Within(rest, seconds) {
		shapes = append(shapes, rest[i].Shape(p.spec.Reach()))
	}
	return shapes
}

// worthRenewing reports whether a vehicle's record will soon run out, or holds more than the place where it has come to rest.
func (p *participant) worthRenewing(life *life) bool {
	if p.staysPut(life) {
		return len(p.record.shapes) != len(life.held(p))
	}
	return !covers(p.record.shapes, p.spaceAhead(life, renewedWithin))
}

func covers(stored, held []geom.Shape) bool {
	return !slices.ContainsFunc(held, func(s geom.Shape) bool { return !slices.Contains(stored, s) })
}
