package edge

import (
	"bytes"
	"context"
	"fmt"
	"time"

	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/launch/internal/store"
	"github.com/takt-fleet/takt/launch/internal/store/history"
)

// Logs are where several edges share what one alone keeps in its data folder.
type Logs struct {
	Planner, Coordinator, History store.Log
	// Site is a store with the applied site, and with a note while the others are not to be used.
	Site store.Log
}

// The keys in Logs.Site.
const (
	appliedKey = "applied"
	unusedKey  = "unused" // why, for people
)

// LogsOf opens each log by its name.
func LogsOf(open func(name string) store.Log) Logs {
	return Logs{Planner: open(Planner), Coordinator: open(Coordinator), History: open("history"), Site: open("site")}
}

// Standby is one of several edges that share their stores. To the fleet a takeover
// is a restart of the planner and the coordinator on their stores. A standby does
// ahead of time what is slow about that: it copies the history, and reads the site.
//
// A site that has been applied holds until another is, whatever this edge's own
// scenario says. The edges' files cannot all be edited at once, and it must not
// depend on who leads which site is run.
//
// Only one goroutine may use it, and not while an Edge that it has returned runs.
type Standby struct {
	config  Config // with the edge's own scenario
	data    Data
	history *history.History

	site        *store.Store // nil until it is read
	appliedText []byte
	applied     *appliedSite       // nil if none has been
	scenario    *scenario.Scenario // the one that holds
	expired     time.Time          // when the history's copy was last rid of what is old
}

// OpenStandby returns an edge that does not lead yet. Its data folder, if it has
// one, holds only its copy of the history. It must be closed.
func (c Config) OpenStandby(data Data) (*Standby, error) {
	if file := embeddedFile(data.Folder); data.Folder != "" && file != "" {
		return nil, StateError{fmt.Errorf("%s is an embedded store, which --store would leave unused; move it to etcd with takt store move, or give another --data", file)}
	}
	past, err := history.OpenCopy(data.Folder, data.History)
	if err != nil {
		return nil, markLasting(err)
	}
	return &Standby{config: c, data: data, history: past}, nil
}

// Close lets another process use the data folder.
func (s *Standby) Close() { s.history.Close() }

// Follow takes in what the leader has written. It is quicker when given the same logs again.
func (s *Standby) Follow(logs Logs) error {
	const expiryPause = time.Minute
	err := s.readSite(logs.Site)
	if err == nil {
		err = s.history.Follow(logs.History)
	}
	if err == nil && time.Since(s.expired) > expiryPause {
		var more bool
		if more, err = s.history.Expire(); !more {
			s.expired = time.Now()
		}
	}
	return markLasting(err)
}

// Check finds now what would keep this edge from taking over. Follow must have come first.
func (s *Standby) Check(logs Logs) error {
	stored, err := store.Replay(logs.Coordinator)
	if err == nil && !s.adopts() {
		err = stored.CheckSite(Fingerprint(s.scenario.Site))
	}
	return markLasting(err)
}

// adopts reports whether stores of another site are taken over. A leader may
// have ended between storing an applied site and telling the stores.
func (s *Standby) adopts() bool { return s.data.SiteChanged || s.applied != nil }

func (s *Standby) readSite(log store.Log) error {
	if s.site != nil {
		if current, err := s.site.Current(log); current || err != nil {
			return err
		}
	}
	site, records, err := replaySite(log)
	if err != nil {
		return err
	}
	if why := records[unusedKey]; why != nil {
		return StateError{fmt.Errorf("the store %s is not in use: %s. Move a store in with takt store move, or delete the fleet's keys to start without one", log, why)}
	}
	if text := records[appliedKey]; s.scenario == nil || !bytes.Equal(text, s.appliedText) {
		if err := s.prepare(text, log.String()); err != nil {
			return err
		}
	}
	s.site = site
	return nil
}

func replaySite(log store.Log) (*store.Store, map[string][]byte, error) {
	site, err := store.Replay(log)
	if err != nil {
		return nil, nil, err
	}
	records, err := site.Load()
	return site, records, err
}

// prepare reads the scenario that holds, and builds its roadmaps.
func (s *Standby) prepare(appliedText []byte, where string) error {
	holding := s.config.Scenario
	applied, err := decodeApplied(appliedText, where)
	if applied != nil {
		holding, err = applied.scenario(s.data.Folder, holding.Name)
	}
	if err != nil {
		return err
	}
	for v := range holding.Vehicles {
		holding.Atlas.Map(v)
	}
	s.appliedText, s.applied, s.scenario = appliedText, applied, holding
	return nil
}

// Lead makes the planner and the coordinator from logs that this edge holds.
// The edge must be closed once they have stopped. name is this edge's, for the history.
func (s *Standby) Lead(ctx context.Context, fleet, name string, logs Logs) (*Edge, error) {
	e, err := s.openStores(ctx, logs)
	if err != nil {
		return nil, markLasting(err)
	}
	e.Notice = name + " leads"
	if s.applied != nil {
		e.Notice += ", with the site that was applied at " + s.applied.Time.String()
	}
	if err := e.makeNodes(fleet, []string{Planner, Coordinator}); err != nil {
		return nil, markLasting(err)
	}
	return e, nil
}

func (s *Standby) openStores(ctx context.Context, logs Logs) (*Edge, error) {
	s.site = nil // it is read anew, whichever logs were followed
	err := s.readSite(logs.Site)
	if err != nil {
		return nil, err
	}
	e := s.config.newEdge(ctx, s.data)
	e.standby, e.sharedSite, e.config.Scenario = s, s.site, s.scenario
	for name, log := range map[string]store.Log{Planner: logs.Planner, Coordinator: logs.Coordinator} {
		if e.stores[name], err = store.OpenLog(log, Fingerprint(s.scenario.Site), s.adopts()); err != nil {
			return nil, err
		}
	}
	return e, s.history.Lead(logs.History)
}
