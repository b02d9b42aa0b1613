package store

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// A replicated store is kept in memory, and in a Log as one entry for each Apply.
// So a step costs one small write however many records it has, and no limit on
// the size of a transaction applies. Once the changes outweigh the records, an
// entry holds all records anew, and the entries before it are deleted.
const (
	changeVersion = 1
	// leastLog is how many bytes of changes may always pile up, so that a small store is seldom written whole.
	leastLog = 1 << 20
	// entryWeight stands for the bytes that a log needs for an entry beside its data.
	entryWeight = 256
)

// change is the data of an entry.
type change struct {
	Version int64 `json:"version"`
	Whole   bool  `json:"whole,omitempty"` // earlier entries no longer count
	// Origin is that of the log to which the last record was applied. If it is another, the store is a copy.
	Origin  string          `json:"origin"`
	Site    string          `json:"site"`
	Records []changedRecord `json:"records,omitempty"`
}

type changedRecord struct {
	Key     string `json:"key"`
	Value   []byte `json:"value,omitempty"`
	Deleted bool   `json:"deleted,omitempty"`
}

// replica is the end of a store's log.
type replica struct {
	log    Log
	last   int64 // the number of the last entry; 0 if there is none
	origin string
	site   string

	wholeWeight, changesWeight int // of the last whole entry, and of those after it
}

// Replay reads the store in a log, whichever site it was made for. An empty log gives an empty store.
func Replay(log Log) (*Store, error) {
	r := &replica{log: log, origin: log.Origin()}
	s := &Store{memory: map[string][]byte{}, replica: r}
	complete := true
	for {
		entries, err := log.Read(r.last + 1)
		if err != nil {
			return nil, err
		}
		if len(entries) == 0 {
			break
		}
		for _, e := range entries {
			c, err := r.decode(e)
			if err != nil {
				return nil, err
			}
			// The leader may trim the log while a standby reads it. A whole entry then follows the gap.
			complete = c.Whole || complete && r.last != 0 && e.Number == r.last+1
			s.take(e, c)
		}
	}
	if !complete {
		return nil, r.damaged(errors.New("some of its entries are missing"))
	}
	s.copied = r.last != 0 && r.origin != log.Origin()
	return s, nil
}

// OpenLog is [Open] for a store in a log. With adopt it is [Adopt].
func OpenLog(log Log, siteFingerprint string, adopt bool) (*Store, error) {
	s, err := Replay(log)
	if err != nil {
		return nil, err
	}
	if err = s.CheckSite(siteFingerprint); err != nil && adopt {
		err = s.SetSite(siteFingerprint)
	}
	if err != nil {
		return nil, err
	}
	s.replica.site = siteFingerprint
	return s, nil
}

// Current reports whether a store in a log has been read from the given one, and has all that is there.
func (s *Store) Current(log Log) (bool, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.replica.log != log {
		return false, nil
	}
	later, err := log.Read(s.replica.last + 1)
	return len(later) == 0, err
}

// CheckSite returns the error that OpenLog would, unless told to adopt.
func (s *Store) CheckSite(fingerprint string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r := s.replica; r.last != 0 && r.site != fingerprint {
		return &otherSite{r.log.String(), r.site, "--fleet"}
	}
	return nil
}

func (r *replica) decode(e Entry) (*change, error) {
	var head struct {
		Version int64 `json:"version"`
	}
	if err := messages.Unmarshal(e.Data, &head); err == nil && head.Version > changeVersion {
		return nil, fmt.Errorf("the store %s %w (format %d; this one reads %d); use that takt", r.log, errNewer, head.Version, changeVersion)
	}
	c := new(change)
	if err := messages.Unmarshal(e.Data, c); err != nil || c.Version < 1 {
		return nil, r.damaged(fmt.Errorf("entry %d cannot be read", e.Number))
	}
	return c, nil
}

func (r *replica) damaged(cause error) error { return Damaged(r.log, cause) }

// Damaged returns the error for a log that does not hold what was appended to it.
func Damaged(log Log, cause error) error {
	return fmt.Errorf("the store %s %w (%v) and was left as it is; delete the fleet's keys, and move a backup in or start without what they held",
		log, errDamaged, cause)
}

// take brings the store up to an entry of its log.
func (s *Store) take(e Entry, c *change) {
	r := s.replica
	r.last, r.origin, r.site = e.Number, c.Origin, c.Site
	r.changesWeight += len(e.Data) + entryWeight
	if c.Whole {
		clear(s.memory)
		r.wholeWeight, r.changesWeight = len(e.Data), 0
	}
	for _, record := range c.Records {
		if record.Deleted {
			delete(s.memory, record.Key)
		} else {
			s.memory[record.Key] = append([]byte{}, record.Value...)
		}
	}
}

// replicate appends records to the log, and takes them in once they are there.
func (s *Store) replicate(origin, site string, records []messages.Record) error {
	r := s.replica
	c := &change{Version: changeVersion, Origin: origin, Site: site}
	if r.last == 0 || r.changesWeight > max(leastLog, r.wholeWeight) {
		c.Whole = true
		records = append(sortedRecords(s.memory), records...)
	}
	for _, record := range records {
		c.Records = append(c.Records, changedRecord{record.Key, record.Value, record.Value == nil})
	}
	e := Entry{r.last + 1, messages.Marshal(c)}
	if err := r.log.Append(e); err != nil {
		return err
	}
	s.take(e, c)
	if c.Whole && e.Number > 1 {
		if err := r.log.Trim(e.Number); err != nil {
			return err
		}
	}
	return r.log.Held() // the write may have taken long
}

func sortedRecords(values map[string][]byte) (records []messages.Record) {
	for _, key := range slices.Sorted(maps.Keys(values)) {
		records = append(records, messages.Record{Key: key, Value: values[key]})
	}
	return records
}

// WriteLog puts a snapshot in a log that is empty. The store there is a copy only if the snapshot's was.
func (s Snapshot) WriteLog(log Log) error {
	origin := log.Origin()
	if s.copied {
		origin = string(backupOrigin)
	}
	empty := &Store{memory: map[string][]byte{}, replica: &replica{log: log}}
	return empty.replicate(origin, s.site, sortedRecords(s.records))
}

// WriteFile puts a snapshot in a new store on disk, which is a copy only if the snapshot's was.
func (s Snapshot) WriteFile(dir, name string) error {
	f, err := openFile(dir, name, s.site)
	if err != nil {
		return err
	}
	// bbolt is slow to take many keys in any other order.
	if err = f.apply(sortedRecords(s.records)); err == nil && s.copied {
		err = f.markAsCopy()
	}
	return cmp.Or(err, f.close())
}
