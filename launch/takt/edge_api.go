package main

import (
	"io"
	"log/slog"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/launch/internal/serve/api"
	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
)

const (
	followerName = "history"
	// temporaryKeep is short, since a temporary file may lie in memory.
	temporaryKeep = 24 * time.Hour
)

// service is what the API of a process answers from.
type service struct {
	fleet    string
	recorder *history.Recorder
	follower *api.Follower
	backup   func(io.Writer) error // nil if the process keeps no data
}

func newService(fleet string, recorder *history.Recorder, backup func(io.Writer) error) *service {
	return &service{fleet, recorder, api.NewFollower(recorder), backup}
}

// temporaryService is for a process without a data folder. Its history must be closed.
func temporaryService(fleet string, speed float64) (*service, error) {
	past, err := history.OpenTemporary(history.Config{Keep: temporaryKeep})
	if err != nil {
		return nil, err
	}
	recorder, err := history.NewRecorder(past, speed)
	if err != nil {
		past.Close()
		return nil, err
	}
	return newService(fleet, recorder, nil), nil
}

// node returns the follower, which must run for as long as the service is used.
func (s *service) node() runner.Config {
	return runner.Config{Name: followerName, Fleet: s.fleet, Node: s.follower}
}

func (s *service) apiConfig(bus broker.Bus, log *slog.Logger) api.Config {
	return api.Config{Fleet: s.fleet, Bus: bus, Follower: s.follower, Backup: s.backup, Log: log}
}

// published notes who has sent a request to the embedded broker.
func (s *service) published(user, path string) {
	if fleet, topic, id, _ := messages.Parse(path); topic == messages.RequestTopic && fleet == s.fleet {
		s.recorder.SentBy(id, user)
	}
}
