package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/nodes/vda5050"
)

type bridgeCommands struct {
	VDA5050 bridgeCommand `cmd:"" name:"vda5050" help:"Stand in for the controller of a vehicle that speaks VDA 5050."`
}

type bridgeCommand struct {
	Manufacturer string `required:"" placeholder:"M" help:"The manufacturer in the vehicle's topics."`
	Serial       string `required:"" placeholder:"S" help:"The serial number in the vehicle's topics."`
	TopicPrefix  string `default:"uagv/v2" placeholder:"PREFIX" help:"What comes before the manufacturer in its topics (default: ${default})."`
	MapID        string `name:"map-id" placeholder:"ID" help:"The vehicle's name for the site's map; by default the first that it reports."`

	WorkAction string   `default:"waitForTrigger" placeholder:"TYPE" help:"The action for a task that carries nothing (default: ${default})."`
	WorkParam  []string `sep:"none" placeholder:"KEY=VALUE" help:"A parameter of that action; may be repeated. {task} and {seconds} are filled in, and no value removes a default."`
	PickParam  []string `sep:"none" placeholder:"KEY=VALUE" help:"The same for pick, whose defaults are stationType=floor and loadType=EPAL."`
	DropParam  []string `sep:"none" placeholder:"KEY=VALUE" help:"The same for drop."`

	Vehicle vehicleFlags   `embed:""`
	Far     vdaBrokerFlags `embed:""`
}

// vdaBrokerFlags say how to reach the vehicle, if not through the fleet's connection.
type vdaBrokerFlags struct {
	Broker       []string `name:"vda-broker" placeholder:"URL" help:"The vehicle's broker, if that is not the fleet's."`
	User         string   `name:"vda-user" placeholder:"NAME" help:"Log in to the vehicle's broker as this user."`
	PasswordFile string   `name:"vda-password-file" placeholder:"FILE" help:"Read that user's password from this file, and not from TAKT_VDA_PASSWORD."`
	TLSCA        string   `name:"vda-tls-ca" placeholder:"FILE" help:"Trust only this certificate authority (PEM) for the vehicle's broker."`
}

func (*bridgeCommand) Help() string {
	return `It speaks version 2.1, and 2.0 to a vehicle that does. It learns the vehicle's limits from the edge, and needs no file.

Examples:

	takt vda5050 --vehicle agv-1 --manufacturer acme --serial 0042
	takt vda5050 --vehicle agv-1 --manufacturer acme --serial 0042 --map-id hall \
	    --vda-broker tls://agv.local:8883 --vda-user takt --vda-password-file agv.password \
	    --work-action scan --work-param shelf={task} --pick-param loadType=KLT`
}

func (cmd *bridgeCommand) Run(c *console) error {
	node, err := cmd.bridge()
	if err != nil {
		return badInput(err)
	}
	far, err := cmd.Far.bus(c)
	if err != nil {
		return badInput(err)
	}
	config := runner.Config{Name: "vda5050:", Node: node}
	if far != nil {
		if config.Foreign, err = far.Connect(config.Name + cmd.Vehicle.Vehicle); err != nil {
			return fmt.Errorf("the vehicle's broker: %w", err)
		}
		defer config.Foreign.Close()
	}
	return cmd.Vehicle.serve(c, config)
}

func (cmd *bridgeCommand) bridge() (*vda5050.Bridge, error) {
	if cmd.Vehicle.Vehicle == "" || cmd.TopicPrefix == "" || cmd.WorkAction == "" {
		return nil, errors.New("--vehicle, --topic-prefix and --work-action may not be empty")
	}
	work, workErr := parameters("--work-param", cmd.WorkParam)
	pick, pickErr := parameters("--pick-param", cmd.PickParam)
	drop, dropErr := parameters("--drop-param", cmd.DropParam)
	if err := errors.Join(workErr, pickErr, dropErr, checkSpeed(cmd.Vehicle.Node.Speed)); err != nil {
		return nil, err
	}
	return vda5050.New(vda5050.Config{
		Vehicle: cmd.Vehicle.Vehicle, Boot: runner.NewBoot(),
		Prefix: strings.TrimSuffix(cmd.TopicPrefix, "/"), Manufacturer: cmd.Manufacturer, Serial: cmd.Serial, MapID: cmd.MapID,
		Work: vda5050.Action{Type: cmd.WorkAction, Parameters: work}, Pick: vda5050.Action{Parameters: pick}, Drop: vda5050.Action{Parameters: drop},
		Date: func(float64) time.Time { return time.Now() },
	})
}

func parameters(flag string, pairs []string) (map[string]string, error) {
	values := map[string]string{}
	for _, pair := range pairs {
		key, value, found := strings.Cut(pair, "=")
		if key = strings.TrimSpace(key); !found || key == "" {
			return nil, fmt.Errorf("%s %q: write KEY=VALUE", flag, pair)
		}
		if _, twice := values[key]; twice {
			return nil, fmt.Errorf("%s gives %q twice", flag, key)
		}
		values[key] = strings.TrimSpace(value)
	}
	return values, nil
}

// bus returns the vehicle's broker, or nil if it is the fleet's. The fleet's
// login is never offered to it.
func (f vdaBrokerFlags) bus(c *console) (broker.Bus, error) {
	if len(f.Broker) == 0 {
		if f.User != "" || f.PasswordFile != "" || f.TLSCA != "" {
			return nil, errors.New("--vda-user, --vda-password-file and --vda-tls-ca need --vda-broker")
		}
		return nil, nil
	}
	// A vehicle may say nothing for 30 s, and one state may be lost.
	config := broker.RemoteConfig{URLs: f.Broker, Username: f.User, Silence: 75 * time.Second, Log: connectionLog(c)}
	var err error
	if config.Password, err = vdaPassword.of(f.User, f.PasswordFile); err != nil {
		return nil, err
	}
	if config.TLS, err = trusting("--vda-tls-ca", f.TLSCA); err != nil {
		return nil, err
	}
	bus, err := broker.NewRemote(config)
	if err != nil {
		return nil, fmt.Errorf("--vda-broker: %w", err)
	}
	return bus, nil
}
