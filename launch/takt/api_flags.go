package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/takt-fleet/takt/launch/internal/serve/api"
	"github.com/takt-fleet/takt/launch/internal/serve/web"
	"github.com/takt-fleet/takt/launch/internal/show/prose"
)

// apiFlags are the flags of a command that asks an edge over HTTP.
type apiFlags struct {
	HTTP         string `name:"http" default:"127.0.0.1:8080" placeholder:"ADDR" help:"The edge's --http, or a URL (default: ${default})."`
	User         string `placeholder:"NAME" help:"Log in as this user."`
	PasswordFile string `placeholder:"FILE" help:"Read the password from this file, and not from TAKT_PASSWORD."`
	TLSCA        string `name:"tls-ca" placeholder:"FILE" help:"For an https URL: trust only this certificate authority (PEM)."`
}

// getFunc returns the body of a route's answer, or the error that it answers with.
type getFunc func(route string, query url.Values) (io.ReadCloser, error)

func (f apiFlags) connect(c *console) (getFunc, error) {
	const patience = time.Minute // until an answer begins
	health, err := web.HealthURL(f.HTTP)
	if err != nil {
		return nil, badInput(fmt.Errorf("--http: %w", err))
	}
	root := strings.TrimSuffix(health, "/healthz") + api.Root
	password, passwordErr := fleetPassword.of(f.User, f.PasswordFile)
	trust, trustErr := trusting("--tls-ca", f.TLSCA)
	if err := cmp.Or(passwordErr, trustErr); err != nil {
		return nil, err
	}
	if trust != nil && !strings.HasPrefix(root, "https:") {
		return nil, badInput(errors.New("--tls-ca needs --http to be an https URL"))
	}
	// A transport of its own follows no redirect and uses no proxy.
	transport := &http.Transport{TLSClientConfig: trust, ResponseHeaderTimeout: patience}
	return func(route string, query url.Values) (io.ReadCloser, error) {
		request, err := http.NewRequestWithContext(c.ctx, http.MethodGet, root+route+"?"+query.Encode(), nil)
		if err != nil {
			return nil, err
		}
		if f.User != "" {
			request.SetBasicAuth(f.User, password)
		}
		response, err := transport.RoundTrip(request)
		if err != nil {
			return nil, fmt.Errorf("no answer from %s (%w); does the edge run with that --http?", f.HTTP, err)
		}
		if response.StatusCode != http.StatusOK {
			defer response.Body.Close()
			return nil, refusalOf(response)
		}
		return response.Body, nil
	}, nil
}

func refusalOf(response *http.Response) error {
	const longest = 4096 // bytes
	var refusal web.Refusal
	_ = json.NewDecoder(io.LimitReader(response.Body, longest)).Decode(&refusal) // without it, the status must do
	err := errors.New("refused: " + prose.Plain(cmp.Or(refusal.Error, response.Status)))
	if response.StatusCode == http.StatusBadRequest {
		return badInput(err)
	}
	return err
}
