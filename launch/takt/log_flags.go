package main

import (
	"io"
	"log/slog"
)

// logFlags are the flags of every command, since any may log.
type logFlags struct {
	LogFormat string `default:"text" enum:"text,json" help:"Write the log on standard error as text or as json (default: ${default})."`
}

// jsonStream is a standard error on which the log is written as JSON.
type jsonStream struct{ io.Writer }

// applyTo returns a console that logs as the flags say.
func (f logFlags) applyTo(c *console) *console {
	changed := *c
	if f.LogFormat == "json" {
		changed.err = jsonStream{c.err}
	}
	return &changed
}

// connectionLog is where brokers, clients and nodes report, on standard error.
func connectionLog(c *console) *slog.Logger {
	if c.logsJSON() {
		return slog.New(slog.NewJSONHandler(c.err, nil))
	}
	return slog.New(slog.NewTextHandler(c.err, nil))
}

func (c *console) logsJSON() bool {
	_, isJSON := c.err.(jsonStream)
	return isJSON
}
