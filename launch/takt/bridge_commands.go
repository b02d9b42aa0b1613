package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/launch/internal/files/vdafile"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/nodes/vda5050"
)

type bridgeCommands struct {
	VDA5050 bridgeCommand `cmd:"" name:"vda5050" help:"Stand in for the controller of a vehicle that speaks VDA 5050."`
}

// bridgeCommand holds the flags of the bridge, which its subcommands share.
type bridgeCommand struct {
	Serve       bridgeServeCommand `cmd:"" default:"1" hidden:"" help:"Run the bridge."`
	Probe       probeCommand       `cmd:"" help:"Listen to a vehicle, say what does not fit, and print its entry for a scenario."`
	ShowProfile profileCommand     `cmd:"" name:"profile" help:"Print a built-in profile, or check one of your own."`

	Vehicle      string   `placeholder:"ID" help:"The vehicle's id in the edge's scenario."`
	Vehicles     string   `placeholder:"FILE" help:"Serve all the vehicles of this file, in place of --vehicle and --serial. Other flags are defaults for its entries."`
	Manufacturer string   `placeholder:"M" help:"The manufacturer in the vehicle's topics."`
	Serial       string   `placeholder:"S" help:"The serial number in the vehicle's topics."`
	TopicPrefix  *string  `placeholder:"PREFIX" help:"What comes before the manufacturer in its topics: vda5050/v3 for version 3.0 (default: the profile's, or uagv/v2)."`
	MapID        string   `name:"map-id" placeholder:"ID" help:"The vehicle's name for the site's map; by default the first that it reports."`
	LevelMap     []string `sep:"none" placeholder:"LEVEL=ID" help:"The vehicle's name for the map of one of a building's levels, if that is not the level's id; may be repeated."`
	Profile      string   `placeholder:"NAME" help:"Where the vehicle departs from the standard: inorbit, isaac, or a file."`

	WorkAction string   `default:"waitForTrigger" placeholder:"TYPE" help:"The action for a task that carries nothing (default: ${default})."`
	WorkParam  []string `sep:"none" placeholder:"KEY=VALUE" help:"A parameter of that action; may be repeated. {task} and {seconds} are filled in, and no value removes a default."`
	PickParam  []string `sep:"none" placeholder:"KEY=VALUE" help:"The same for pick, whose defaults are stationType=floor and loadType=EPAL."`
	DropParam  []string `sep:"none" placeholder:"KEY=VALUE" help:"The same for drop."`

	Node   nodeFlags      `embed:""`
	Client clientFlags    `embed:""`
	Far    vdaBrokerFlags `embed:""`
}

// vdaBrokerFlags say how to reach the vehicle, if not through the fleet's connection.
type vdaBrokerFlags struct {
	Broker        []string `name:"vda-broker" placeholder:"URL" help:"The vehicle's broker, if that is not the fleet's."`
	User          string   `name:"vda-user" placeholder:"NAME" help:"Log in to the vehicle's broker as this user."`
	PasswordFile  string   `name:"vda-password-file" placeholder:"FILE" help:"Read that user's password from this file, and not from TAKT_VDA_PASSWORD."`
	TLSCA         string   `name:"vda-tls-ca" placeholder:"FILE" help:"Trust only this certificate authority (PEM) for the vehicle's broker."`
	TLSClientCert string   `name:"vda-tls-client-cert" placeholder:"FILE" help:"Log in to the vehicle's broker with this certificate (PEM)."`
	TLSClientKey  string   `name:"vda-tls-client-key" placeholder:"FILE" help:"That certificate's private key (PEM)."`
}

func (*bridgeCommand) Help() string {
	return `It speaks versions 2.0, 2.1 and 3.0, and keeps to the vehicle's factsheet. It learns the vehicle's size and speed from the edge.

Examples:

	takt vda5050 --vehicle agv-1 --manufacturer acme --serial 0042
	takt vda5050 --vehicle agv-1 --manufacturer acme --serial 0042 --map-id hall \
	    --vda-broker tls://agv.local:8883 --vda-user takt --vda-password-file agv.password \
	    --work-action scan --work-param shelf={task} --pick-param loadType=KLT
	takt vda5050 --vehicles agvs.yaml --topic-prefix vda5050/v3
	takt vda5050 probe --manufacturer acme --serial 0042`
}

type bridgeServeCommand struct{}

func (*bridgeServeCommand) Run(c *console, flags *bridgeCommand) error {
	node, err := flags.node()
	if err != nil {
		return badInput(err)
	}
	// A vehicle may say nothing for 30 s, and one state may be lost.
	far, err := flags.Far.bus(broker.RemoteConfig{Silence: 75 * time.Second, Log: connectionLog(c)})
	if err != nil {
		return badInput(err)
	}
	near, err := flags.Client.nodeBus(c)
	if err != nil {
		return err
	}
	if far != nil {
		if node.Foreign, err = far.Connect(node.Name); err != nil {
			return fmt.Errorf("the vehicle's broker: %w", err)
		}
		defer node.Foreign.Close()
	}
	return flags.Node.serve(c, near, usualTick, node)
}

// node returns the bridge of one vehicle, or those of a list.
func (cmd *bridgeCommand) node() (runner.Config, error) {
	node := runner.Config{Name: "vda5050:" + cmd.Vehicle, Fleet: cmd.Client.Fleet}
	if cmd.Vehicles == "" {
		config, err := cmd.oneVehicle()
		if err == nil {
			node.Node, err = vda5050.New(config)
		}
		return node, err
	}
	if cmd.Vehicle != "" || cmd.Serial != "" {
		return node, errors.New("--vehicles takes the place of --vehicle and --serial: give only one or the other")
	}
	defaults, err := cmd.config()
	if err != nil {
		return node, err
	}
	configs, err := vdafile.LoadVehicles(cmd.Vehicles, defaults)
	if err != nil {
		return node, err
	}
	node.Name = "vda5050"
	node.Node, err = vda5050.NewGroup(configs)
	return node, err
}

// oneVehicle is config for flags that must name a vehicle.
func (cmd *bridgeCommand) oneVehicle() (vda5050.Config, error) {
	var missing []string
	for _, flag := range [][2]string{{"--manufacturer", cmd.Manufacturer}, {"--serial", cmd.Serial}, {"--vehicle", cmd.Vehicle}} {
		if flag[1] == "" {
			missing = append(missing, flag[0])
		}
	}
	if missing != nil {
		return vda5050.Config{}, fmt.Errorf("missing flags: %s", strings.Join(missing, ", "))
	}
	return cmd.config()
}

func (cmd *bridgeCommand) config() (vda5050.Config, error) {
	config := vda5050.Config{
		Vehicle: cmd.Vehicle, Boot: runner.NewBoot(), Manufacturer: cmd.Manufacturer, Serial: cmd.Serial, MapID: cmd.MapID,
		Work: vda5050.Action{Type: cmd.WorkAction},
		Date: func(float64) time.Time { return time.Now() },
	}
	if cmd.WorkAction == "" || cmd.TopicPrefix != nil && *cmd.TopicPrefix == "" {
		return config, errors.New("--topic-prefix and --work-action may not be empty")
	}
	if cmd.TopicPrefix != nil {
		config.Prefix = strings.TrimSuffix(*cmd.TopicPrefix, "/")
	}
	var workErr, pickErr, dropErr, profileErr, levelErr error
	config.LevelMaps, levelErr = parameters("--level-map", cmd.LevelMap)
	config.Work.Parameters, workErr = parameters("--work-param", cmd.WorkParam)
	config.Pick.Parameters, pickErr = parameters("--pick-param", cmd.PickParam)
	config.Drop.Parameters, dropErr = parameters("--drop-param", cmd.DropParam)
	if cmd.Profile != "" {
		config.Profile, profileErr = vdafile.LoadProfile(cmd.Profile)
	}
	return config, errors.Join(workErr, pickErr, dropErr, profileErr, levelErr, checkSpeed(cmd.Node.Speed))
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
func (f vdaBrokerFlags) bus(config broker.RemoteConfig) (broker.Bus, error) {
	if len(f.Broker) == 0 {
		if f.User != "" || f.PasswordFile != "" || f.TLSCA != "" || f.TLSClientCert != "" || f.TLSClientKey != "" {
			return nil, errors.New("--vda-user, --vda-password-file and the --vda-tls flags need --vda-broker")
		}
		return nil, nil
	}
	config.URLs, config.Username = f.Broker, f.User
	var err error
	if config.Password, err = vdaPassword.of(f.User, f.PasswordFile); err != nil {
		return nil, err
	}
	if config.TLS, err = clientTLS("--vda-tls", f.TLSCA, f.TLSClientCert, f.TLSClientKey); err != nil {
		return nil, err
	}
	bus, err := broker.NewRemote(config)
	if err != nil {
		return nil, fmt.Errorf("--vda-broker: %w", err)
	}
	return bus, nil
}
